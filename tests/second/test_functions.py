"""f, ball arithmetic and Chebyshev series, against floats and exact values."""

import math

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq
from numpy.polynomial import chebyshev

from positivity_cli.second.arithmetic import Range, each, gauss_rule, hull, positive_eigenvalues, root
from positivity_cli.second.chebyshev import Series, compose, nodes_needed
from positivity_cli.second.errors import BadInputError, NotCoveredError, UnprovedError
from positivity_cli.second.formula import Formula, parse, rational

UNIT = Range(arb(-1), arb(1))


def series(coefficients):
    return Series(each(arb, np.array(coefficients, dtype=float)))


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("-u^2 + 2^3^2 - 1 - u", lambda u: -(u**2) + 511 - u),
        ("u^3/2/lambda", lambda u: u**3 / 6),
        ("(1 + u)^-2*1.5e-1", lambda u: 0.15 / (1 + u) ** 2),
        ("(1 + u)^1.5 + 2^u + e^u*pi", lambda u: (1 + u) ** 1.5 + 2**u + math.exp(u) * math.pi),
        ("sin(u) - cos(u)*tan(u/2)", lambda u: math.sin(u) - math.cos(u) * math.tan(u / 2)),
        ("sinh(u) + 2*cosh(u) + 4*tanh(u)", lambda u: math.sinh(u) + 2 * math.cosh(u) + 4 * math.tanh(u)),
        ("log(1 + u)*ln(2 + u)/sqrt(3 + u)", lambda u: math.log(1 + u) * math.log(2 + u) / (3 + u) ** 0.5),
        ("u*abs(u)^(lambda - 1)", lambda u: u**3),
        ("7", lambda u: 7),
    ],
)
def test_values_and_derivatives(text, plain):
    f, u, h = parse(text, {"lambda": fmpq(3)}), 0.375, 2**-10
    assert float(f(arb(u))) == pytest.approx(plain(u), rel=1e-14)
    slope = (plain(u + h) - plain(u - h)) / (2 * h)
    assert float(f.derivative()(arb(u))) == pytest.approx(slope, rel=1e-4)
    assert float(f.derivative()(acb(u)).real) == pytest.approx(slope, rel=1e-4)
    curvature = (plain(u + h) - 2 * plain(u) + plain(u - h)) / h**2
    assert float(f.derivative().derivative()(arb(u))) == pytest.approx(curvature, rel=1e-4)


def test_a_parameter_wins_over_a_constant():
    assert parse("e*pi*x", {"e": fmpq(2), "pi": fmpq(3), "x": fmpq(5)})(arb(0)) == 30


@pytest.mark.parametrize("text", ["x*u", "abs(u - 1)", "erf(u)", "2 u", "u//2", "u(1 - u)", "exp()"])
def test_what_is_no_function_of_u_is_not_covered(text):
    with pytest.raises(NotCoveredError):
        parse(text, {})


@pytest.mark.parametrize("text", ["u; 1", "u'", "u.real", "u\n+ 1", "u # 1", "[u]"])
def test_unknown_signs_are_bad_input(text):
    with pytest.raises(BadInputError):
        parse(text, {})


@pytest.mark.parametrize("text", ["nan", "1/0", "1e99999", " 1", ""])
def test_only_rationals_are_numbers(text):
    with pytest.raises(BadInputError):
        rational(text)


@pytest.mark.parametrize("text", ["1/(1 - u)", "0/(1 - u)", "log(1 - u)", "(1 - u)^1.5", "tan(2*u)"])
@pytest.mark.parametrize("order", [0, 1])
def test_a_pole_or_a_cut_gives_no_bound(text, order):
    f = parse(text, {}).derivative() if order else parse(text, {})
    with pytest.raises(UnprovedError, match="may meet"):
        f.range_on(Range(arb(0), arb(1.5)))
    with pytest.raises(UnprovedError, match="may meet"):
        f.modulus_on(Range(arb(0), arb(1.25)), arb(0.125))


def test_the_complex_bound_sees_all_directions():
    assert parse("cos(u)", {}).modulus_on(Range(arb(0), arb(0)), arb(3)) > math.cosh(3)
    assert parse("exp(u)", {}).modulus_on(UNIT, arb(3)) > math.e


def test_a_short_series_is_no_zero_derivative(monkeypatch):
    monkeypatch.setattr(ctx, "cap", 2)
    with pytest.raises(UnprovedError):
        parse("exp(u)", {}).derivative().derivative()(arb(0))


def test_nan_is_no_bound():
    with pytest.raises(UnprovedError):
        hull([arb(1), arb.nan(), arb(2)])
    with pytest.raises(UnprovedError):
        root(arb.nan())


def test_ranges():
    assert hull([arb(1, 1), arb(3, 1)]).widened(arb(1)).low <= -1
    assert hull([arb(1, 1), arb(3, 1)]).widened(arb(1)).high >= 5
    assert Range(arb(-3), arb(2)).magnitude() == 3
    assert parse("u", {}).range_on(UNIT).high >= 1


@pytest.mark.parametrize("degree", [0, 1, 6, 7])
def test_the_rule_is_exact(degree):
    nodes, weights = gauss_rule(degree)
    assert (weights * nodes**degree).sum().contains(fmpq(1, degree + 1))


def test_positive_eigenvalues_hold_for_each_matrix_in_the_balls():
    assert positive_eigenvalues(each(arb, np.array([[1, 2], [2, 1]]))) == 1
    assert positive_eigenvalues(each(arb, np.array([[1, 1], [1, 1]]))) == 1
    assert positive_eigenvalues(np.array([[arb(1), arb(0, 1.5)], [arb(0, 1.5), arb(2)]])) == 1


def test_extremes_between_the_points_of_the_grid():
    coefficients = np.random.default_rng(1).normal(size=(5, 4))
    x, y = np.linspace(-0.5, 0.75, 1500), np.linspace(-1, 1, 1500)
    values = chebyshev.chebgrid2d(x, y, coefficients)
    span, peak = series(coefficients).extremes([arb(0.75), arb(1)], [arb(-0.5), arb(-1)])
    assert values.min() - 0.05 < span.low < values.min()
    assert values.max() - 0.05 < peak < values.max() + 1e-4
    assert values.max() < span.high < values.max() + 0.05


def test_the_slack_of_the_grid_is_sharp_for_one_cosine():
    for top in np.linspace(0.3, 1, 15):
        assert series([0, 0, 1]).extremes([arb(top)], [arb(-top / 2)])[0].low <= -1


@pytest.mark.parametrize(
    ("text", "plain"), [("exp(3*u)", lambda u: np.exp(3 * u)), ("1/(1.2 - u)", lambda u: 1 / (1.2 - u))]
)
@pytest.mark.parametrize(
    "coefficients", [[[0, 0], [1, 0]], [[0, 1], [0, 0]], [[0, 0.25, 0.25], [0.25, 0, 0.25]]]
)
def test_a_composition_is_within_its_error(text, plain, coefficients):
    result, error = compose(parse(text, {}), series(coefficients), UNIT, arb(2) ** -10)
    x = np.linspace(-1, 1, 101)
    true = plain(chebyshev.chebgrid2d(x, x, coefficients))
    assert np.abs(chebyshev.chebgrid2d(x, x, result.coefficients.astype(float)) - true).max() < error < 2**-10


def test_the_error_of_interpolation_is_twice_the_tail_of_cauchys_bounds():
    count, error = nodes_needed(parse("1", {}), each(arb, np.array([1])), UNIT, arb(2) ** -10)
    r = 1 + 2 ** (20 / 2) if error > 2**-40 else 2.0**50
    assert float(error) == pytest.approx(4 * r ** (1 - count) / (r - 1), rel=1e-6, abs=0)


def test_a_pole_in_the_range_stops_a_composition():
    with pytest.raises(UnprovedError):
        compose(parse("1/(1 - u)", {}), series([0, 1]), UNIT, arb(1))


def test_shortening():
    short, error = series([1, 1, 0.125, 0.125]).shortened(arb(0.5))
    assert (short.shape, error) == ((2,), 0.25)


def test_a_power_of_a_ball_about_0():
    assert parse("u^2 + u^3", {})(arb(0, 1)).upper() >= 2


def test_the_ellipse_is_covered(monkeypatch):
    """On the ellipse of parameter 2, T₂ reaches ±17/8 and ±15i/8."""
    asked = []
    monkeypatch.setattr("positivity_cli.second.chebyshev.ELLIPSES", [2])
    monkeypatch.setattr(Formula, "modulus_on", lambda _, *rectangle: asked.append(rectangle) or arb(1))
    nodes_needed(parse("u", {}), each(arb, np.array([0, 0, 1])), UNIT, arb(1))
    ((span, height),) = asked
    assert [float(x) for x in (*span, height)] == pytest.approx([-17 / 8, 17 / 8, 15 / 8])


def test_each_axis_magnifies_the_errors_so_far(monkeypatch):
    """The Lebesgue constant of three Chebyshev nodes is 5/3."""
    monkeypatch.setattr("positivity_cli.second.chebyshev.nodes_needed", lambda *_: (3, arb(1)))
    assert compose(parse("u", {}), series([[0]]), UNIT, arb(1))[1] > 1 + 5 / 3
