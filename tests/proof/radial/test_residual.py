from decimal import Decimal
from math import prod

import pytest
from flint import arb, fmpq, fmpq_poly

from positivity_cli.guess.radial.orders import _partition
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.radial.pieces import Partitions
from positivity_cli.proof.radial.profile import profile_of
from tests.choosing import measured_radial
from tests.proof.radial.cases import (
    BALLS,
    DISC,
    XI,
    callable_of,
    close,
    exact_integral,
    height,
    integral,
    radial,
    source,
    sphere,
    wavy,
)


def laplacian(function):
    slope, ball = height(function).derivative(), function.ball
    return (slope.derivative() + (ball.dimension - 1) * (slope // XI)) / ball.radius**2


@pytest.mark.parametrize("ball", BALLS)
def test_the_integrals_of_a_polynomial_are_exact(ball):
    function = wavy(ball)
    u, measured = height(function), measured_radial(function, source("1 - 2*u + u^3", ball), None)
    dirichlet = exact_integral(ball, u.derivative() ** 2) / ball.radius**2
    assert profile_of(function).height == u
    assert close(measured.integrals.dirichlet, dirichlet)
    assert len(measured.integrals.powers) == 6
    assert all(close(x, exact_integral(ball, u**k)) for k, x in enumerate(measured.integrals.powers))
    assert close(measured.energy(), dirichlet / 2 - exact_integral(ball, u - u**2 + u**4 / 4))


@pytest.mark.parametrize("ball", BALLS)
def test_the_residual_is_hardys_bound_and_exceeds_the_dual_norm(ball):
    function, a, power = wavy(ball, 1), ball.radius, XI ** (ball.dimension - 1)
    defect = laplacian(function) + a * XI * height(function) ** 3
    flux = (defect * power).integral() // power * a
    bound = measured_radial(function, source("r*u^3", ball), None).residual(arb(1))
    assert close(bound, 2 * a * exact_integral(ball, ((1 - XI) * defect) ** 2).sqrt())
    assert bound > exact_integral(ball, flux**2).sqrt()


@pytest.mark.parametrize("accuracy", ["1e30", "1", "1e-15"])
@pytest.mark.parametrize("ball", BALLS[::3])
def test_a_rule_that_misses_the_waves_of_f_still_bounds(ball, accuracy):
    function, a = radial(ball, [3, 1]), ball.radius
    u, curvature = callable_of(height(function)), callable_of(laplacian(function))
    measured = measured_radial(function, source("sinh(u)*cos(150*r)", ball), Decimal(accuracy))
    squares = integral(ball, lambda x: ((1 - x) * (curvature(x) + u(x).sinh() * (150 * a * x).cos())) ** 2)
    potential = integral(ball, lambda x: (u(x).cosh() - 1) * (150 * a * x).cos())
    assert -1e-25 < measured.residual(arb(1)).upper() - 2 * a * squares.sqrt() < float(accuracy)
    assert measured.energy().overlaps(measured.integrals.dirichlet / 2 - potential)
    assert measured.energy().rad() < float(accuracy)


@pytest.mark.parametrize("accuracy", ["1000", "1e-3", "1e-9"])
@pytest.mark.parametrize("ball", BALLS[:2])
def test_a_fractional_power_against_the_beta_function(ball, accuracy):
    def moment(p, k):  # of (1 − ξ²)ᵖ·ξᵏ
        a, b = arb(ball.dimension + k) / 2, arb(p) + 1
        return sphere(ball) * a.gamma() * b.gamma() / (a + b).gamma() / 2

    def weighted(p):
        return moment(p, 0) - 2 * moment(p, 1) + moment(p, 2)

    measured = measured_radial(radial(ball, [2]), source("9*u^1.25", ball), Decimal(accuracy))
    curvature = -2 * ball.dimension / ball.radius**2
    squares = curvature**2 * weighted(0) + 18 * curvature * weighted(1.25) + 81 * weighted(2.5)
    assert 0 < measured.residual(arb(1)).upper() - 2 * ball.radius * squares.sqrt() < float(accuracy)
    assert measured.energy().contains(measured.integrals.dirichlet / 2 - 4 * moment(2.25, 0))


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("exp(5*u)", lambda r, u: (5 * u).exp()),
        ("1/(1/1000 + r)", lambda r, u: 1 / (r + fmpq(1, 1000))),
        ("1/(11/10 - u)", lambda r, u: 1 / (fmpq(11, 10) - u)),
        ("(3 + r)*u^1.5", lambda r, u: (3 + r) * u * u.sqrt()),
        ("u^9", lambda r, u: u**9),
    ],
)
@pytest.mark.parametrize("goal", [fmpq(10**6), fmpq(1, 100)])
def test_no_error_of_a_piece_is_below_the_best_possible(text, exact, goal):
    """A divided difference of order n + 1 is blind to the polynomial (de la Vallée Poussin)."""
    ball, degree = BALLS[0], 5
    partitions = Partitions(profile_of(radial(ball, [2])), source(text, ball))
    _, pieces = partitions.pieces(_partition(partitions, degree, lambda a, b: fmpq(1), arb(goal)))
    assert [piece.lower for piece in pieces] + [1] == [0] + [piece.upper for piece in pieces]
    for a, b, error in pieces:
        points = [a + (b - a) * fmpq(k, 100) for k in (0, 7, 25, 50, 75, 93, 100)]
        weights = [1 / prod((x - y for y in points if y != x), start=fmpq(1)) for x in points]
        values = [exact(arb(ball.radius * x), arb(1 - x * x)) for x in points]
        least = abs(sum(w * v for w, v in zip(weights, values, strict=True))) / sum(map(abs, weights))
        assert least < error < goal


def test_a_pole_among_the_values_is_refused():
    with pytest.raises(UnprovedError, match="not proved analytic"):
        measured_radial(radial(DISC, [3]), source("1/(1 - u)", DISC), None)


def test_a_chebyshev_series_on_a_part():
    function, lower, upper = wavy(BALLS[1], size=20), fmpq(1, 3), fmpq(3, 4)
    series = profile_of(function).chebyshev(height(function), lower, upper)
    for z in (fmpq(-1), fmpq(2, 7), fmpq(1)):
        value = sum(c * arb(z).chebyshev_t(k) for k, c in enumerate(series))
        assert close(value, arb(height(function)(fmpq_poly([upper + lower, upper - lower])(z) / 2)), 1e-20)
