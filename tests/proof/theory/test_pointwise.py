"""The bound against radial functions that nearly attain it."""

from math import gamma, log, pi, sqrt

import pytest
from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from positivity_cli.proof.theory.pointwise import error_at, pointwise_error


def unit_ball(n):
    return DirichletRegion(n, rational(pi ** (n / 2) / gamma(n / 2 + 1) * (1 + 1e-14)), fmpq(1))


def potential(n, r):
    """The height at r of the harmonic function that vanishes at 1 and has the slope −r^(1−N)."""
    return -log(r) if n == 2 else (r ** (2 - n) - 1) / (n - 2)


@pytest.mark.parametrize("n", [2, 3, 4, 5])
@pytest.mark.parametrize("r", [1e-2, 1e-5])
@pytest.mark.parametrize("steep", [False, True])
def test_a_truncated_fundamental_solution(n, r, steep):
    """Inside r, e is a cone that û cancels, or the cap of a u with a constant Laplacian."""
    area, slope = n * float(unit_ball(n).volume), r ** (1 - n)
    energy = area * potential(n, r) + area * slope**2 * r**n / (n if steep else n + 2)
    height = potential(n, r) + slope * r / (1 if steep else 2)
    gradient, size = (slope, 0.0) if steep else (0.0, n * slope / r)
    found = pointwise_error(unit_ball(n), *map(rational, (sqrt(energy), gradient, size, 0.0)))
    assert height <= float(found.upper()) < 1.35 * height


@pytest.mark.parametrize(("n", "kappa"), [(2, sqrt(log(4) / (2 * pi))), (3, sqrt(3 / (4 * pi)))])
def test_the_formula(n, kappa):
    found = error_at(unit_ball(n), fmpq(2), fmpq(3), fmpq(5), fmpq(7), arb(0.25))
    assert float(found) == pytest.approx((2 * kappa + 3 / 4 + 5 / 32 / n) / (1 - 7 / 32 / n))


@pytest.mark.parametrize(("ratio", "steepness"), [(0.5, 17), (1.5, 0), (0, 0)])
def test_each_hypothesis_fails_alone(ratio, steepness):
    assert not error_at(unit_ball(2), fmpq(1), fmpq(1), fmpq(1), fmpq(steepness), arb(ratio)).is_finite()


def test_on_an_interval_the_hat_attains_it():
    found = pointwise_error(DirichletRegion(1, fmpq(9), fmpq(1, 10)), fmpq(3), fmpq(1), fmpq(1), fmpq(1))
    assert float(found) == pytest.approx(4.5)
