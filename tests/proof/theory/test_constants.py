"""The constants against the tables of Tanaka and Asai, closed forms, and exact series."""

from decimal import Decimal

import pytest
from flint import arb, ctx, fmpq
from scipy.special import jn_zeros

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.theory import constants
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from tests.exact.box import PI, Field
from tests.proof.balls.containment import hugs, is_near, span


def rounds_up_to(ball, text):
    lower, upper = span(ball)
    printed = Decimal(text)
    return rational(printed) - fmpq(10) ** printed.as_tuple().exponent <= lower <= upper <= rational(printed)


@pytest.mark.parametrize(
    ("dimension", "volume", "zero", "best"),
    [
        (2, "3.1415926536", "2.4048255577", "18.1684145356"),
        (3, "4.1887902048", "3.1415926536", "25.6463452795"),
        (4, "4.9348022006", "3.8317059703", "32.6151384323"),
        (5, "5.2637890140", "4.4934094580", "39.2347942530"),
    ],
)
def test_the_table_of_faber_krahn_constants(dimension, volume, zero, best):
    assert rounds_up_to(constants.unit_ball_volume(dimension), volume)
    assert rounds_up_to(constants.first_bessel_zero(dimension), zero)
    assert rounds_up_to(constants.faber_krahn(dimension), best)
    cube = constants.box_eigenvalue((fmpq(1),) * dimension)
    assert constants.li_yau(dimension) < constants.faber_krahn(dimension) < cube


@pytest.mark.parametrize(
    ("dimension", "p", "talenti", "at_volume_two"),
    [
        (2, 3, "0.27991105", "0.35266582"),
        (2, 4, "0.31830989", "0.37853639"),
        (2, 5, "0.35780389", "0.41100874"),
        (2, 6, "0.39585400", "0.44433110"),
        (3, 3, "0.26053089", "0.29243603"),
        (3, 4, "0.31800758", "0.33691730"),
        (3, 5, "0.37366932", "0.38240342"),
        (3, 6, "0.42726055", "0.42726055"),
    ],
)
def test_the_tables_of_embedding_constants(dimension, p, talenti, at_volume_two):
    assert rounds_up_to(constants.talenti(fmpq(p), dimension), talenti)
    assert rounds_up_to(DirichletRegion(dimension, fmpq(2), fmpq(1)).embedding(p), at_volume_two)


@pytest.mark.parametrize("number", [fmpq, int])
def test_closed_forms_of_talenti(number):
    assert hugs(constants.talenti(number(4), 2), 1 / PI, 1e-33)
    assert hugs(constants.talenti(number(6), 3) ** 6, 16 / (27 * PI**4), 1e-33)


def test_other_closed_forms():
    assert hugs(constants.first_bessel_zero(3), PI, 1e-18)
    assert hugs(constants.li_yau(2), 2 * PI, 1e-33)
    assert hugs(constants.box_eigenvalue((fmpq(2), fmpq(1, 3))), PI * PI * fmpq(37, 4), 1e-33)
    assert hugs(DirichletRegion(2, fmpq(1), fmpq(9)).embedding(2), fmpq(1, 3), 1e-33)


def bessel_series(dimension, x):
    """A positive multiple of J_ν(x). For x < 10 the terms left out are below 10⁻⁶⁰."""
    total = term = fmpq(1)
    for k in range(1, 60):
        term *= -x * x / (2 * k * (2 * k + dimension - 2))
        total += term
    return total


@pytest.mark.parametrize("dimension", range(2, 11))
def test_the_bessel_function_changes_sign_in_the_ball_and_not_before(dimension):
    lower, upper = span(constants.first_bessel_zero(dimension))
    assert bessel_series(dimension, lower) > 0 > bessel_series(dimension, upper)
    assert all(bessel_series(dimension, fmpq(k, 4)) > 0 for k in range(int((4 * lower).floor())))


@pytest.mark.parametrize("order", [0, 1, 2, 7, 30])
def test_the_zero_is_the_first(order):
    with ctx.workprec(10):
        zero = constants.first_bessel_zero(2 * order + 2)
    assert is_near(zero, rational(float(jn_zeros(order, 1)[0])), 1e-12)


@pytest.mark.parametrize(
    ("p", "dimension"), [("2", 2), ("3/2", 3), ("601/100", 3), ("5", 4), ("3", 1), ("0", 2)]
)
def test_talenti_needs_its_range(p, dimension):
    with pytest.raises(ValueError, match="formula needs"):
        constants.talenti(fmpq(p), dimension)


def test_a_bessel_zero_needs_two_dimensions():
    with pytest.raises(ValueError, match="at least 2"):
        constants.first_bessel_zero(1)


@pytest.mark.parametrize("side", [fmpq(1, 100), fmpq(1), fmpq(100)], ids=str)
@pytest.mark.parametrize(("dimension", "p"), [(2, 2), (2, 4), (2, 6), (3, 2), (3, 4), (3, 6)])
def test_the_embedding_holds_for_a_bubble_and_is_not_idle(dimension, p, side):
    field = Field((side,) * dimension, {(1,) * dimension: 1})
    constant = DirichletRegion(dimension, field.volume, dimension * fmpq(986, 100) / side**2).embedding(p)
    ratio = arb(field.integral(field.u**p)) ** fmpq(1, p) / arb(field.dirichlet).sqrt()
    assert ratio < constant < 2 * ratio


@pytest.mark.parametrize("length", [fmpq(1, 3), fmpq(5)])
@pytest.mark.parametrize("p", [fmpq(2), fmpq(5, 2), fmpq(3), fmpq(40)])
def test_the_embedding_on_a_line_is_near_the_best(p, length):
    """The best constant has a closed form: length/π at p = 2, and √length/2 in the limit."""
    q, half = arb(1 / p), arb(1) / 2
    beta = q.gamma() * half.gamma() / (q + half).gamma()
    best = arb(p) * (1 + 2 * q).sqrt() / (2 * (1 + arb(p) / 2) ** q * beta) * arb(length) ** (half + q)
    assert 0.999999 * best < constants.talenti_embedding(p, 1, length) < 1.1 * best
    assert constants.faber_krahn(1).overlaps(constants.box_eigenvalue((fmpq(1),)))
