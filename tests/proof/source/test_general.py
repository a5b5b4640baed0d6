"""Each formula stands beside the same function in Arb's complex arithmetic."""

import pickle

import numpy as np
import pytest
from flint import acb, acb_series, arb, ctx, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.precise import PreciseBall
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.pencil import affine_parts, combination
from positivity_cli.proof.source.polynomial import Polynomial
from positivity_cli.proof.source.ranges import span
from positivity_cli.proof.triangles.polygon import l_shape
from positivity_cli.reading.formula.nonlinearity import parse_f
from positivity_cli.reading.formula.parser import parse
from positivity_cli.reading.formula.scope import Scope

SQUARE = Box((fmpq(1), fmpq(1)))
ONE, NONE = fmpq(1), np.zeros(())


def cosh(z):
    return (z.exp() + (-z).exp()) / 2


ANALYTIC = {
    "a*e^u": lambda u, x: 2 * u.exp(),
    "2^u + ln(1 + u)": lambda u, x: (u * acb(2).log()).exp() + (1 + u).log(),
    "exp(u/(1 + u/5))": lambda u, x: (u / (1 + u / 5)).exp(),
    "1/(1 - u)^2 + x/(u - 2 - x) + 1": lambda u, x: 1 / ((1 - u) * (1 - u)) + x / (u - 2 - x) + 1,
    "(1 + 2u)^1.5 + sqrt(2)*(1 + x*u)^(-1/3)": lambda u, x: (
        (1.5 * (1 + 2 * u).log()).exp() + acb(2).sqrt() * (-(1 + x * u).log() / 3).exp()
    ),
    "sin(pi*(1/2 - 3u)) + cos(x - 2u - pi)^2": lambda u, x: (3 * acb.pi() * u).cos() + (x - 2 * u).cos() ** 2,
    "tan(u) - sin(-u) + cosh(-2u) + sinh(x - u)*tanh(u)": lambda u, x: (
        u.tan() + u.sin() + cosh(2 * u) + ((x - u).exp() - cosh(x - u)) * (u.exp() / cosh(u) - 1)
    ),
    "x*exp(-u^2) + (1 + x)*(1 + u)": lambda u, x: x * (-u * u).exp() + (1 + x) * (1 + u),
    "x*sqrt(3e^u)*sqrt(3e^u)": lambda u, x: 3 * x * u.exp(),
    "(x - 1/2)^2*u*(1 - u)^2 + pi": lambda u, x: (x - 0.5) ** 2 * u * (1 - u) * (1 - u) + acb.pi(),
}


def source(text, domain=SQUARE):
    return parse_f(text, {"a": fmpq(2)}, domain).source


def between(lower, upper):
    return Ball.between(np.array(lower, dtype=float), np.array(upper, dtype=float))


def assert_hugs(g, t, x, truth):
    """In floats and in Arb."""
    for kind, width in (Ball, 2e-13), (PreciseBall, 1e-38):
        found = g.values(kind.exact(np.array([t])), {0: kind.exact(np.array([x]))})
        value = found.entries[0] if kind is PreciseBall else arb(found.mid[0], found.rad[0])
        assert value.overlaps(truth.real)
        assert value.rad() + truth.real.rad() < width * (1 + abs(truth.real))
    assert abs(g.approx_values(np.array([t]), {0: np.array([x])})[0] - truth.real) < 1e-11 * (
        1 + abs(truth.real)
    )


@pytest.mark.parametrize("text", ANALYTIC)
def test_values_derivatives_and_primitive(text):
    g, function = source(text), ANALYTIC[text]
    with ctx.workprec(160):
        for t, x in (0.6, 0.25), (-0.1, 1.0):
            series = function(acb_series([t, 1], prec=3), acb(x))
            assert_hugs(g, t, x, series[0])
            assert_hugs(g.derivative(), t, x, series[1])
            assert_hugs(g.derivative().derivative(), t, x, 2 * series[2])
            nodes = [arb.legendre_p_root(70, k, weight=True) for k in range(70)]
            integral = sum(w * function(acb(t * (1 + s) / 2), acb(x)) for s, w in nodes) * t / 2
            assert_hugs(g.primitive(), t, x, integral + acb(arb(0, 1e-42)))


@pytest.mark.parametrize("text", ANALYTIC)
def test_complex_bounds_and_spans(text):
    g, function = source(text), ANALYTIC[text]
    bound = float(g.complex_bound((between(0, 0.6), np.array(0.2)), {0: (between(0, 1), np.array(0.1))}))
    turns = [acb(k / 2).exp_pi_i() for k in range(4)]
    grid = [(acb(t), acb(x)) for t in np.linspace(0, 0.6, 25) for x in np.linspace(0, 1, 5)]
    seen = max(
        float(abs(function(t + 0.2 * v, x + 0.1 * w))) for t, x in grid[::2] for v in turns for w in turns
    )
    assert seen <= bound < 4 * seen
    values = [float(function(t, x).real) for t, x in grid]
    lower, upper = map(float, span(g, fmpq(0), fmpq(3, 5), SQUARE))
    slack = 0.02 * max(map(abs, values))
    assert min(values) - slack < lower <= min(values) + 1e-15
    assert max(values) - 1e-14 <= upper < max(values) + slack


def test_fractional_powers_vanish_below_zero():
    g = source("x*u^1.5*(1 - u) + u*abs(u)")
    assert [power.exponent for power in g.powers] == [fmpq(3, 2), fmpq(5, 2)]
    assert g.analytic.polynomial.coeffs() == [0, 0, 1]
    with ctx.workprec(160):
        assert_hugs(g, 4.0, 0.5, acb(4))
        assert_hugs(g, -2.0, 0.5, acb(4))
        assert_hugs(g.derivative(), 4.0, 0.5, acb(-0.5))
        assert_hugs(g.primitive(), 4.0, 0.5, acb(fmpq(64, 10) - fmpq(128, 7) + fmpq(64, 3)))
    with pytest.raises(UnprovedError, match="below 1"):
        g.derivative().derivative()


def test_many_entries_in_blocks_and_from_anchors():
    t, x = np.linspace(-0.5, 48, 30_000).reshape(3, -1), np.linspace(0, 1, 3)[:, None]
    found = source("x*exp(-u/9) + y").values(Ball.exact(t), {0: Ball.exact(x), 1: Ball.exact(t[0] / 50)})
    assert np.all(np.abs(found.mid - (x * np.exp(-t / 9) + t[0] / 50)) <= found.rad + 4e-16)
    primitive = source("u/(1 + u^2)").primitive()
    found = primitive.values(Ball.exact(t[:, ::10]), {})
    assert np.all(np.abs(found.mid - np.log1p(t[:, ::10] ** 2) / 2) <= found.rad + 1e-15)
    assert found.rad.max() < 1e-11
    assert 1.16 < primitive.complex_bound((between(3, 3), np.array(0.1)), {}) < 3


def test_an_integral_is_bounded_far_from_zero_beyond_the_distance_of_a_pole():
    primitive = source("1/(1 + u^2)").primitive()
    bounds = primitive.complex_bound((between([30, 0], [30, 0]), np.array([5.0, 0.9])), {})
    assert np.all(np.abs(np.arctan(np.array([35, 0.9j]))) <= bounds)
    assert np.all(bounds < 50)
    assert primitive.complex_bound((between(0, 0), np.array(1.1)), {}) == np.inf


def test_an_integral_near_a_pole_has_its_error_in_the_radius():
    found = (
        source("1/(1 - x*u^2)").primitive().values(Ball.exact(np.array([0.99])), {0: Ball.exact(np.ones(1))})
    )
    assert abs(found.mid[0] - np.arctanh(0.99)) <= found.rad[0] < 0.1


def test_too_few_nodes_widen_an_integral(monkeypatch):
    monkeypatch.setattr("positivity_cli.proof.source.integral._MAX_NODES", 2)
    found = source("exp(x*u)").primitive().values(Ball.exact(np.ones(1)), {0: Ball.exact(np.ones(1))})
    assert 1e-5 < abs(found.mid[0] - (np.e - 1)) <= found.rad[0]


def test_wide_balls_stay_tight():
    found = source("1/(1 + u^2)").values(between(-3, 2), {})
    assert 0.099 < found.lower() <= 0.1 < 1 <= found.upper() < 1.001
    distances = np.array([0.3, 0.371])
    assert source("1/(1 - u)^2").complex_bound((between(0, 0.63), distances), {}) == pytest.approx(
        [0.07**-2, np.inf]
    )
    assert 92 < source("exp(u/(1 + u/5))").complex_bound((between(0, 48), np.array(1.0)), {}) < 160


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/(1 - u)^2", "pole near u = 1"),
        ("tanh(1/(1 - u))", "pole near u = 1"),
        ("tan(u)", "pole near u = 1.571"),
        ("sqrt(1 - u)", "cut"),
        ("2 + sin(log(1 - u))", "cut"),
        ("1/(1 - x*u)", "pole"),
    ],
)
def test_a_pole_or_a_cut_is_refused(text, cause):
    g = source(text)
    with pytest.raises(UnprovedError, match=cause):
        span(g, fmpq(0), fmpq(2), SQUARE)
    for ball in between([0.5], [1.75]), PreciseBall.of([arb(1.125, 0.625)]):
        with pytest.raises(UnprovedError, match="pole or a cut"):
            g.values(ball, {0: ball})
    assert g.complex_bound((between(0, 0.5), np.array(1.1)), {0: (between(0, 1), NONE)}) == np.inf
    assert not np.isfinite(g.approx_values(np.array(1.7), {0: np.array(1.0)}))


@pytest.mark.parametrize("text", ["sqrt(1 - u)^2", "(1 - u)/(1 - u)", "1 + 0*log(1 - u)", "1/(1/(1 - u))"])
def test_what_cancels_must_still_be_defined(text):
    assert span(source(text), fmpq(0), fmpq(1, 2), SQUARE)[1] < 2
    with pytest.raises(UnprovedError, match="near u = 1"):
        span(source(text).derivative(), fmpq(0), fmpq(2), SQUARE)


def test_overflow_is_named():
    with pytest.raises(UnprovedError, match="too large for floating point"):
        span(source("exp(exp(u))"), fmpq(0), fmpq(9), SQUARE)


def test_a_span_is_over_the_domain_alone():
    text = "1/((x - 1/4)^2 + (y - 3/4)^2)"
    lower, upper = span(source(text, l_shape()), fmpq(0), ONE, l_shape())
    assert 0.8 < float(lower) <= 8 / 9 < 16 <= float(upper) < 16.2
    lower, upper = span(source("u - u^3"), fmpq(-1, 10), ONE, SQUARE)
    assert -0.0995 < float(lower) <= -0.099 < 2 / 27**0.5 - 1e-16 < float(upper) < 0.3853


@pytest.mark.parametrize(
    ("text", "symmetric"),
    [
        ("y*u^3", True),
        ("(x^2 - 2x + 1)*u^1.5", True),
        ("exp(u - (x - 1)^2)", True),
        ("sin(3pi*x/2)*u", True),
        ("cos(pi*x)*u + sin(pi*x)^2", True),
        ("cosh(x - 1) + exp(x) + exp(2 - x)", True),
        ("1/(1 + x*(2 - x))", True),
        ("x^2*u^3", False),
        ("x*u^1.5 + (x - 1)^2", False),
        ("sin(pi*x)*u", False),
        ("cos(pi*x/2)*u", False),
        ("sinh(x - 1)*u", False),
        ("exp(x - 1)", False),
        ("(x - 1 + 1e-30)^2", False),
    ],
)
def test_symmetry_about_one(text, symmetric):
    assert source(text, Box((fmpq(2), ONE))).is_symmetric(0, fmpq(2)) is symmetric


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("pi*x*y*(1 + x*u)^3", (3, 5)),
        ("sqrt(2)*u", (1, 0)),
        ("u/(1 + x)", None),
        ("u^1.5", None),
        ("sin(x)", None),
    ],
)
def test_degrees(text, degrees):
    assert source(text).degrees == degrees


def test_a_formula_is_a_value():
    nested = "u"
    for _ in range(38):
        nested = f"1 + 2/-sin({nested})^2"
    for text in "exp(u)*x", nested:
        f = Formula(parse(text, Scope({}, SQUARE))[0], SQUARE.extent)
        assert pickle.loads(pickle.dumps(f)) in {f}
    assert parse_f("exp(u)", {}, SQUARE) != parse_f("exp(abs(u))", {}, SQUARE)


def test_affine_parts():
    f0, f1 = affine_parts(parse_f("(a + 1)*(u - u^3) + b", {"a": fmpq(5), "b": ONE}, SQUARE), "a")
    assert combination(f0, f1, fmpq(2)) == Polynomial(tuple(map(fmpq, (1, 3, 0, -3))))
    f0, f1 = affine_parts(parse_f("x + a/(1 - u)", {"a": fmpq(0)}, SQUARE), "a")
    with ctx.workprec(160):
        assert_hugs(combination(f0, f1, fmpq(3)), 0.5, 0.25, acb(6.25))
    with pytest.raises(UnprovedError, match="pole"):
        span(combination(f0, f1, fmpq(0)), fmpq(0), fmpq(2), SQUARE)
    pencil = combination(f0, f1, (ONE, fmpq(3)))
    assert list(map(float, span(pencil, fmpq(0), fmpq(1, 2), SQUARE))) == pytest.approx([1, 7])
    found = pencil.derivative().values(between(0.5, 0.5), {})
    assert [found.lower(), found.upper()] == pytest.approx([4, 12])
    assert pencil.complex_bound((between(0, 0), np.array(0.5)), {0: (between(0, 0), NONE)}) == pytest.approx(
        6
    )


@pytest.mark.parametrize("text", ["exp(a*u)", "a^2*u", "u/a", "u^a", "abs(a)*u", "a*a/a", "u^3", "a - a + u"])
def test_what_is_not_affine(text):
    with pytest.raises(ValueError, match=r"not of the form f0 \+ a\*f1|does not (use|change)"):
        affine_parts(parse_f(text, {"a": fmpq(2)}, SQUARE), "a")
