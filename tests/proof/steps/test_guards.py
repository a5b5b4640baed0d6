"""What only a wrong guess, or a problem that no file can state, would bring to light."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import arb, fmpq, fmpq_poly

from positivity_cli import Status
from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import ALL_BOUNDED
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.radial.space import RadialSpace
from positivity_cli.proof.rounding import PUBLISHED
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.steps import sign
from positivity_cli.proof.steps.pointwise import least_value
from positivity_cli.proof.theory import plum
from tests.exact import claims
from tests.exact.bridge import near_solution


def f(x, u):
    return 8 * np.exp(u / 5)


def enclosed(dented=True):
    case = near_solution("radial", "8*exp(u/5)", f, dented)
    proof = case.derivation()
    return proof, claims.enclosed(case, proof, f, (-3, 4))


def test_a_radius_of_existence_that_is_guessed_too_small_is_not_claimed(monkeypatch):
    monkeypatch.setattr(plum, "approx_least_radius", lambda k, delta, _: k * delta)
    _, solution = enclosed()
    assert (solution.status, solution.bounds.rho) == (Status.INCONCLUSIVE, None)


def test_a_radius_of_uniqueness_that_is_guessed_too_large_is_not_claimed(monkeypatch):
    monkeypatch.setattr(plum, "approx_largest_radius", lambda *_: fmpq(1000))
    _, solution = enclosed()
    assert (solution.status, solution.bounds.uniqueness_radius) == (Status.EXISTS, None)


def test_two_approximations_of_one_solution_are_not_told_apart():
    """Not even after values of the same û with a smaller E were."""
    (proof, coarse), (_, fine) = enclosed(), enclosed(dented=False)
    assert proof.are_distinct(replace(coarse, bounds=replace(coarse.bounds, pointwise=Decimal("1e-9"))), fine)
    assert not proof.are_distinct(coarse, fine)
    assert proof.statements([fine, coarse], ALL_BOUNDED).distinct_solutions == 1


def test_the_growth_below_zero_needs_f_nonnegative_at_zero():
    proof, solution = enclosed()
    problem = replace(proof.problem, f=Nonlinearity.from_polynomial(fmpq_poly([-1, 1])))
    with pytest.raises(UnprovedError, match="0"):
        sign.linear_growth(problem, solution, proof.ranges(solution.approximation, 0), PUBLISHED)


@pytest.mark.parametrize(("linear", "status"), [("3332/1000", Status.POSITIVE), ("3333/1000", Status.EXISTS)])
def test_the_layer_needs_its_rounded_eigenvalue_above_the_growth(linear, status):
    proof, solution = enclosed()
    found = sign.decide_by_layer(proof.facts, solution, fmpq(linear), fmpq(10, 3), PUBLISHED)
    assert (found.status, found.bounds.support_eigenvalue) == (status, Decimal("3.333"))


@pytest.mark.parametrize(("lower", "least"), [(-2.0, -2), (1.0, 0)])
def test_the_least_value_is_a_floor_and_at_most_zero(lower, least):
    assert least_value(CellRanges(Ball.exact([1, 1]), np.array([2, lower]), np.array([3.0, 3]))) == least


def test_the_window_must_hold_the_upper_end_of_a_rough_maximum(monkeypatch):
    monkeypatch.setattr(RadialSpace, "maximum", lambda *_: arb(0).union(arb(5)))
    assert "does not close" in enclosed()[1].reason
