from decimal import Decimal
from math import exp, pi

import pytest
from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.rounding import SHARP
from positivity_cli.proof.steps.window import Window
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from positivity_cli.proof.theory.pointwise import pointwise_error
from positivity_cli.reading.formula.nonlinearity import parse_f

SQUARE, REGION = Box((fmpq(1), fmpq(1))), DirichletRegion(2, fmpq(1), fmpq(19))
C3 = 0.2799110468


def window(f, lower="-1", upper="4"):
    ends = (fmpq(*Decimal(end).as_integer_ratio()) for end in (lower, upper))
    return Window(parse_f(f, {}, SQUARE).source, SQUARE, *ends, SHARP)


@pytest.mark.parametrize(
    ("f", "lipschitz", "hoelder"),
    [
        ("exp(u)", exp(4), 0),
        ("exp(-2*u)", 4 * exp(2), 0),
        ("(1 + x)*u^3", 48, 0),
        ("2 - exp(u)", exp(4), 0),
        ("u^2 + 3*y*u^1.5", 2, 4.5),
        ("u^2 - u^2.5", 2 + 2.5 * 1.5 * 2, 0),
    ],
)
def test_the_modulus(f, lipschitz, hoelder):
    terms = {float(power): float(factor) for factor, power in window(f).modulus(REGION).terms}
    assert lipschitz * C3**3 * (1 - 1e-9) <= terms.pop(1) <= lipschitz * C3**3 * 1.01
    expected = hoelder * float(REGION.embedding(fmpq(5, 2))) ** 2.5
    assert expected * (1 - 1e-9) <= terms.get(0.5, 0) <= expected * 1.01
    assert float(REGION.embedding(4)) == pytest.approx(1 / pi)


def test_the_pointwise_error_takes_the_size_and_the_steepness_of_f():
    found = window("30*u^2 - 500*u").error(REGION, fmpq(1, 10), fmpq(1, 100))
    expected = pointwise_error(REGION, fmpq(1, 10), fmpq(1, 100), fmpq(1520), fmpq(560))
    assert float(expected) * (1 - 1e-6) <= float(found) <= float(expected) * 1.01


@pytest.mark.parametrize(
    "f", ["1/(4 - u)", "1/(3.9 + x - u)^2", "sqrt(1 + u)", "log(0.9 + u) + 1", "1 + tan(u)"]
)
def test_a_pole_or_a_cut_in_the_window_is_refused(f):
    with pytest.raises(UnprovedError):
        window(f).modulus(REGION)
    assert window(f, "-0.5", "1").modulus(REGION).terms


@pytest.mark.parametrize(("lower", "upper"), [("0", "1"), ("-1", "0"), ("1", "-1")])
def test_a_window_holds_zero_inside(lower, upper):
    with pytest.raises(UnprovedError, match="interior"):
        window("exp(u)", lower, upper)
