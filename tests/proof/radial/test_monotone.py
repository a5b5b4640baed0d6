from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.equation import Condition, Equation
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.radial.monotone import radial_index_is_full
from positivity_cli.reading.formula.nonlinearity import parse_f

DISC = BallDomain(2, fmpq(1))


def holds(formula, domain=DISC, boundary=()):
    f = parse_f(formula, {}, domain)
    return radial_index_is_full(Equation(domain, f, boundary), [f.source])


def test_it_holds_for_an_autonomous_f_on_a_ball():
    assert holds("exp(u)")


def test_a_weight_can_break_the_symmetry():
    assert not holds("r^2*exp(u)")


def test_it_needs_zero_data():
    assert not holds("exp(u)", boundary=(Condition("outer", fmpq(1), fmpq(0)),))


def test_it_needs_a_ball():
    assert not holds("exp(u)", Box((fmpq(1),)))
