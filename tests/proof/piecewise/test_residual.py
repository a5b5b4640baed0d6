import numpy as np
import pytest
from flint import arb, fmpq
from numpy.polynomial import chebyshev

from positivity_cli.guess.piecewise.meshes import equation_in
from positivity_cli.guess.piecewise.space import line_space
from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.piecewise.interpolation import interpolation_errors
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from tests.proof.piecewise.cases import LINES, Plain, fitted, line, source, wave


def bound_and_truth(function, f):
    plain = Plain(function.line)
    bound = MeasuredPiecewise(function, f, Orders()).residual(arb(plain.poincare()))
    return float(bound.upper()), plain.residual(plain.values(function), f)


@pytest.mark.parametrize("name", LINES)
def test_the_residual_of_any_function_is_bounded(name):
    own = LINES[name]
    bound, truth = bound_and_truth(fitted(own, wave, degree=6), source("exp(u/2) + R^2*u", own))
    assert truth <= bound * (1 + 1e-6) <= 12 * truth


@pytest.mark.parametrize("name", LINES)
def test_that_of_a_galerkin_solution_is_bounded_sharply(name):
    own, nodes = LINES[name], tuple(fmpq(n, 4) for n in range(5))
    f, space = source("2 + cos(3*R) - u^3", own), line_space(own, nodes, 2)
    u = equation_in(space, f).newton(space.fitted(np.ones_like))
    bound, truth = bound_and_truth(fitted(own, space.curve(u), nodes, 2), f)
    assert truth <= bound * (1 + 1e-4) <= 4 * truth


@pytest.mark.parametrize("ends", [((0, 0, 1), (1, None, 0)), ((0, None, 0), (1, 0, 1))])
def test_data_that_are_missed_count(ends):
    """For û = 0 and f = 0, the residual is the value of v at the end with the flux 1, whose norm is 1."""
    own = line(1, *ends)
    bound, truth = bound_and_truth(fitted(own, np.zeros_like), source("u", own))
    assert truth == pytest.approx(1)
    assert 1 <= bound < 2


def test_what_the_interpolant_misses_counts():
    """f is 0 at each of the nine points of the rule."""
    own = line(1, (-1, None, 0), (1, None, 0))
    f = source("((1 - R^2)*(16*R^7 - 24*R^5 + 10*R^3 - R))^2", own)
    measured = MeasuredPiecewise(fitted(own, np.zeros_like, (0, 1), 2), f, Orders())
    bound, truth = bound_and_truth(measured.function, f)
    assert sum(measured.flux.squares) < 1e-40
    assert 0 < truth <= bound


def test_the_energy_pays_for_the_interpolant():
    own = line(1, (-1, None, 1), (1, None, 1))
    f = source("((1 - R^2)*(16*R^7 - 24*R^5 + 10*R^3 - R))^2", own)
    plain, energy = Plain(own), MeasuredPiecewise(fitted(own, np.ones_like, (0, 1), 2), f, Orders()).energy()
    assert energy.contains(-plain.masses @ f.approx_values(np.ones_like(plain.r), {0: plain.r}))


@pytest.mark.parametrize("name", LINES)
def test_the_integrals(name):
    own = LINES[name]
    plain, function = Plain(own), fitted(own, wave, degree=8)
    u, measured = plain.values(function), MeasuredPiecewise(function, source("1 + u^2", own), Orders())
    sides, integrals = plain.betas @ u**2 / 2 - plain.data @ u, measured.integrals
    expected = plain.dirichlet(u) / 2 + sides - plain.masses @ (u + u**3 / 3)
    assert float(measured.energy()) == pytest.approx(expected, 1e-3)
    assert measured.energy().rad() < 1e-6
    assert float(integrals.boundary_energy) == pytest.approx(sides)
    assert float(integrals.dirichlet) == pytest.approx(plain.dirichlet(u), 1e-3)
    assert float(integrals.dirichlet + integrals.rest_of_norm) == pytest.approx(plain.squared_norm(u), 1e-3)
    assert list(map(float, integrals.powers)) == pytest.approx([plain.masses @ u**k for k in range(5)], 1e-3)


@pytest.mark.parametrize(
    ("formula", "series", "slack"),
    [
        ("exp(3*u)", [1, 1, 0.25], 3000),
        ("1/(2 - u)", [0.5, 1, 0], 3000),
        ("exp(4*R)*u", [1, 0, 0], 3000),
        ("(2 + R)*u^1.5", [1, 1, 0], 1e5),
        ("u^1.5", [2, 1, 0], 1e5),
        ("u^1.5", [0, 9, 0], 1e4),
    ],
)
def test_the_error_of_an_interpolant(formula, series, slack):
    g, order, z = source(formula, line(1, (-1, None, 0), (1, None, 0))), 6, np.linspace(-1, 1, 999)

    def values(x):
        return g.approx_values(chebyshev.chebval(x, series), {0: x})

    points = np.cos(np.pi * np.arange(order + 1) / order)
    truth = np.abs(chebyshev.chebval(z, chebyshev.chebfit(points, values(points), order)) - values(z)).max()
    (bound,) = interpolation_errors(g, [fmpq(-1), fmpq(1)], Ball.exact([np.array(series, float)]), order)
    assert truth <= bound <= slack * truth


def test_a_pole_among_the_values_is_refused():
    g = source("1/(2 - u)", LINES["walls"])
    with pytest.raises(UnprovedError, match="analytic"):
        interpolation_errors(g, [fmpq(0), fmpq(2)], Ball.exact([[1.5, 1.0]]), 6)


def test_the_bound_is_bernsteins_times_one_more_than_lebesgues_constant():
    """For G(z) = z the largest ellipse is the best, and there |z| ≥ 32."""
    g = source("u", LINES["walls"])
    (bound,) = interpolation_errors(g, [fmpq(0), fmpq(2)], Ball.exact([[0.0, 1.0]]), 6)
    assert bound >= (2 + 2 / np.pi * np.log(7)) * 2 * 32 / (64**6 * 63)


def test_the_flux_vanishes_at_the_centre():
    own = LINES["disc"]
    flux = MeasuredPiecewise(fitted(own, wave), source("exp(u)", own), Orders()).flux
    assert abs(flux.parts[0](arb(-1))) < 1e-25
