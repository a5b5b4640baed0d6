import re

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.source.at_zero import is_zero_at_zero, verify_nonnegative_at_zero
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.triangles.polygon import Polygon, l_shape
from positivity_cli.reading.formula.nonlinearity import parse_f, parse_guess, plain_formula
from positivity_cli.reading.formula.numbers import IrrationalNumberError, exact_number

ONE = fmpq(1)
SQUARE, CUBE, DISC = Box((ONE,) * 2), Box((ONE,) * 3), BallDomain(2, ONE)
TRIANGLE = Polygon((((fmpq(0), fmpq(0)), (ONE, fmpq(0)), (fmpq(0), ONE)),))
S = "(sin(pi*x)*sin(pi*y))"


@pytest.mark.parametrize(
    ("text", "kind", "equals_source"),
    [
        ("u^7", Nonlinearity, True),
        ("sqrt(4)*u*sqrt(u^2)", Nonlinearity, False),
        ("u*abs(u)^1.5", Formula, False),
        ("u*sqrt(u)", Formula, False),
        ("u^1.5*u^1.5", Formula, False),
        ("abs(1 - exp(u))", Formula, False),
        ("abs(z)*u^3", Formula, True),
        ("(1 + u)^pi", Formula, True),
        ("u^20/(1 + u^20)", Formula, True),
    ],
)
def test_kinds(text, kind, equals_source):
    f = parse_f(text, {}, CUBE)
    assert (type(f), f.equals_source, f.needs_window(3)) == (
        kind,
        equals_source,
        text != "sqrt(4)*u*sqrt(u^2)",
    )


def test_abs_keeps_the_values_for_positive_u():
    values = parse_f("abs(1 - exp(u)) + abs(x - 1)", {}, SQUARE).source.approx_values(
        np.ones(1), {0: np.zeros(1)}
    )
    assert values == pytest.approx(np.e)


def test_an_assumed_rho_needs_a_sum_of_powers():
    assert isinstance(parse_f("u*abs(u)^1.5", {}, CUBE, conditional=True), Nonlinearity)
    for text, cause in ("exp(u)", "sum of powers"), ("u^5", "critical"), ("u^(4/3)", "u*abs(u)^(1/3)"):
        with pytest.raises(ValueError, match=re.escape(cause)):
            parse_f(text, {}, CUBE, conditional=True)


@pytest.mark.parametrize("name", ["x", "y", "r", "e", "pi", "x1", "X", "E", "Pi"])
def test_a_parameter_wins(name):
    assert parse_f(f"{name.lower()}*u", {name: fmpq(3)}, SQUARE).polynomial.coeffs() == [0, 3]


def test_a_capital_parameter_does_not_hide_a_name_in_other_formulas():
    parameters = {"E": fmpq(3), "R": fmpq(2)}
    assert parse_f("E*e^u", parameters, SQUARE) == parse_f("3exp(u)", {}, SQUARE)
    assert parse_f("r*u", parameters, DISC).source.axes == {0}
    assert plain_formula("Sin(π x_1)e^u", parameters, SQUARE) == "sin(pi*x1)*e^u"


@pytest.mark.parametrize(
    ("text", "domain"),
    [
        ("x*(1 - x)", SQUARE),
        ("x + u^3", SQUARE),
        ("x^2 - 2x/3 + 1/9", SQUARE),
        ("(x - y)^2", SQUARE),
        ("sin(pi*x)*sin(pi*y)*sin(pi*z)", CUBE),
        (f"u^3 + 2pi^2*{S} - {S}^3", SQUARE),
        (f"exp(u) + 2pi^2*{S} - exp({S})", SQUARE),
        ("exp(u) + 2x(1 - x) + 2y(1 - y) - exp(x(1 - x)y(1 - y))", SQUARE),
        ("u^3 + 2(x + y) - (x*y*(1 - x - y))^3", TRIANGLE),
        ("x*y - x^2*y - x*y^2", TRIANGLE),
        ("sin(pi*(x + y))", TRIANGLE),
        ("x - y + 1/2", l_shape()),
        ("1 - r^2", DISC),
        ("cos(pi*r/2) + r^2", DISC),
        ("1 - cos(x)", SQUARE),
    ],
)
def test_f_may_vanish_at_zero(text, domain):
    assert not is_zero_at_zero(parse_f(text, {}, domain).source)


def test_zero_at_zero():
    assert is_zero_at_zero(parse_f("x*(exp(u) - 1) + log(1 + u) + u^1.5", {}, SQUARE).source)


@pytest.mark.parametrize(
    ("text", "domain", "cause"),
    [
        ("1/(x - 1/3)", SQUARE, "pole near x = 0.3333"),
        ("1/r", DISC, "pole near r = 0"),
        ("sin(u)/u", SQUARE, "pole near u = 0"),
        ("u*log(u)", SQUARE, "logarithm of a number ≤ 0 (a cut) near u = 0"),
        ("sqrt(x)*u", SQUARE, "(a cut) near x = 0"),
        ("(u + u^2)^1.5", SQUARE, "(a cut)"),
        ("(-u)^1.5", SQUARE, "negative number"),
        ("u^0.5", SQUARE, "the power 0.5 of u is below 1"),
        ("exp(u) + x*sqrt(u)", SQUARE, "the power 0.5 of u is below 1"),
        ("exp(u^1.5)", SQUARE, "multiplied by a polynomial"),
        ("exp(x)*u^1.5", SQUARE, "multiplied by a polynomial"),
        ("u*v", SQUARE, "only unknown"),
        ("u_x^2", SQUARE, "derivatives of u"),
        ("|∇u|^2", SQUARE, "derivatives of u"),
        ("u'", SQUARE, "derivatives of u"),
        ("abs(u - 1)", SQUARE, "may change sign"),
        ("abs(sin(u))", SQUARE, "may change sign"),
        ("abs(x - 1/2)*u", SQUARE, "may change sign"),
        ("exp(exp(exp(u + 9)))", SQUARE, "too large for floating point"),
        ("1e400*exp(u)", SQUARE, "too large for floating point"),
        ("z*u", SQUARE, "z is no coordinate here"),
        ("r*u", SQUARE, "those are x, y"),
        ("x*u", DISC, "the only coordinate is r"),
        ("arctan(u)", SQUARE, "not among the functions"),
    ],
)
def test_refusals_in_one_line(text, domain, cause):
    with pytest.raises(ValueError, match=re.escape(cause)) as caught:
        parse_f(text, {}, domain)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "domain", "cause"),
    [
        ("exp(u) - 2", SQUARE, "f(0) is negative"),
        ("(x - 1/3)^2 + (y - 1/3)^2 - 1e-12", SQUARE, "f(x, 0) is negative near x = 0.3333, y = 0.3333"),
        ("x*(0.999999 - x)", SQUARE, "is negative near x = 1"),
        ("sin(3.1416x)", SQUARE, "is negative"),
        ("x - 1e-40", SQUARE, "negative"),
        ("0.999 - x - y", TRIANGLE, "negative"),
        ("sin(3.2(x + y))", TRIANGLE, "negative"),
    ],
)
def test_a_negative_value_at_zero_is_read_and_not_overlooked(text, domain, cause):
    with pytest.raises(UnprovedError, match=re.escape(cause)):
        verify_nonnegative_at_zero(parse_f(text, {}, domain).source, domain)


@pytest.mark.parametrize("text", ["e^2u", "2^x u", "u(x)^3", "e^-u(1 + u)"])
def test_ambiguous(text):
    with pytest.raises(ValueError, match="ambiguous"):
        parse_f(text, {}, SQUARE)


def test_irrational_numbers():
    for text, value in ("2π", 2 * np.pi), ("sqrt(2)", 2**0.5), ("2^0.5", 2**0.5):
        with pytest.raises(IrrationalNumberError) as caught:
            exact_number(text)
        assert caught.value.approximately == pytest.approx(value)
    assert exact_number("sqrt(9/4) + cos(pi)") == fmpq(1, 2)


def test_guesses():
    guess = parse_guess("-a*abs(x - 1)*ln(e)/2 + sqrt(y - 1/2)^2", {"a": fmpq(4)}, SQUARE)
    assert guess([np.array([0.0, 0.5]), np.array([[1.0], [0.0]])]) == pytest.approx(
        np.array([[-1.5, -0.5], [0, 0]])
    )
    with pytest.raises(ValueError, match="cannot use u"):
        parse_guess("u", {}, SQUARE)
