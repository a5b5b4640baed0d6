"""Sine modes, cosine moments and Gram matrices against integration by parts."""

from itertools import combinations
from math import factorial

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.guess.box import orders as choices
from positivity_cli.proof.box import sines, slope
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.polynomial import Polynomial
from tests.choosing import moments_of
from tests.exact import box as exact
from tests.proof.balls.containment import exactly, hugs, span
from tests.proof.box.cases import SETTINGS, case, make


def slope_of(name):
    """c = f′(û), and a bound of |c| from |φₙ| ≤ ¼."""
    function, field, f = case(name)
    height = np.abs(function.coefficients.integers).sum() * fmpq(2) ** (
        function.coefficients.exponent - 2 * len(field.sides)
    )
    return field.compose(f.derivative(), field.u), sum(
        abs(a) * height**k for k, a in enumerate(f.derivative().coeffs())
    )


def cosine_moments(function, f, highest):
    moments = moments_of(slope.Slope(function, Polynomial.of(f.derivative())), highest, 0.01)
    assert moments.distance == 0
    return moments.first, moments.second


@pytest.mark.parametrize(
    "sides", [(1, 1), ("3/2", "5/7"), (1, 100), (1, 1, 1), (3, "1/2", 2), (1, 2, 1, 3)], ids=str
)
def test_no_low_mode_is_missed_or_repeated(sides):
    sides = tuple(map(fmpq, sides))
    assert sines.lowest_modes(sides, 60) == [
        (exact.mode_value(sides, m), m) for m in exact.lowest_modes(sides, 60)
    ]


@pytest.mark.parametrize("name", SETTINGS)
def test_cosine_moments(name):
    function, _, f = case(name)
    (c, size), highest = slope_of(name), [12, 2, 6, 4][: function.box.dimension]
    frequencies = [range(0, m + 1, stride) for m, stride in zip(highest, function.strides, strict=True)]
    for k, moments in enumerate(cosine_moments(function, f, highest), 1):
        assert hugs(moments, exact.cosine_means(c**k, frequencies), 1e-12 * float(size) ** k)


@pytest.mark.parametrize(
    "name", ["plane", "plane, symmetric", "plane, half symmetric", "space", "space, half symmetric"]
)
def test_gram_matrices_are_right_within_classes_and_zero_between_them(name):
    function, field, f = case(name)
    (c, size), modes = slope_of(name), sines.lowest_modes(field.sides, 14)
    frequencies = np.array([m for _, m in modes])
    expected = np.array(exact.sine_gram(c, frequencies.tolist()).tolist())
    moments, _ = cosine_moments(function, f, (2 * frequencies.max(0)).tolist())
    classes = [
        [modes.index(m) for m in members] for members in sines.symmetry_classes(modes, function.strides)
    ]
    assert sorted(np.concatenate(classes)) == list(range(14))
    for rows in classes:
        gram = sines.gram_matrix(moments, frequencies[rows], function.strides)
        assert hugs(gram, expected[np.ix_(rows, rows)], 1e-11 * float(size))
    for rows, columns in combinations(classes, 2):
        assert np.abs(expected[np.ix_(rows, columns)]).max() < fmpq(1, 10**50)


@pytest.mark.parametrize("highest", [2, 4, 6, 8, 40])
def test_the_cosines_have_the_degree_that_their_error_bound_needs(highest):
    terms, error = slope._cosine_order(highest)
    assert 2 * (highest * exact.PI / 4) ** terms / factorial(terms) <= span(error)[1] < fmpq(1, 2**45)


@pytest.mark.parametrize("highest", [2, 4, 6, 8, 40])
def test_the_rule_is_exact_for_the_square_of_c_times_the_polynomial_of_a_cosine(highest, monkeypatch):
    function, _, f = case("line")
    calls = {}
    monkeypatch.setattr(slope, "rule", lambda *given, real=slope.rule: calls.setdefault("rule", real(*given)))
    monkeypatch.setattr(slope.Composition, "analytic_error", lambda _, a, n: 0 * calls.setdefault("c", n))
    cosine_moments(function, f, [highest])
    assert 2 * calls["c"] + slope._cosine_order(highest)[0] - 1 <= 2 * calls["rule"].order + 1


def test_the_moments_of_a_square_of_high_degree():
    function, field, f = make((1, 1), (1, 2), [[0]] * 9 + [[200]], [0, 0, 0, 0, 0, 1])
    _, moments = cosine_moments(function, f, [2, 2])
    square = field.compose(f.derivative(), field.u) ** 2
    assert hugs(moments[::2], exact.cosine_means(square, [[0, 2], [0, 2]]), 1e-13)
    assert hugs(moments[1], fmpq(0), 1e-13)  # by symmetry; the oracle's π is too short for that entry


@pytest.mark.parametrize("bounds", [(-(10**20), 1), (-1, 10**20)])
def test_the_error_of_the_cosines_is_added(bounds, monkeypatch):
    """It is as small as the rounding errors, so a huge bound of |c| has to bring it out."""
    function, _, f = case("plane")
    size, highest = fmpq(10**20), [4, 8]
    monkeypatch.setattr(slope.Slope, "bounds", tuple(map(fmpq, bounds)))
    monkeypatch.setattr(choices, "_MOMENT_ERROR_OF_POLYNOMIALS", 2.0**-200)
    errors = [span(slope._cosine_order(m)[1])[0] for m in highest]
    for k, moments in enumerate(cosine_moments(function, f, highest), 1):
        assert np.all(exactly(moments.rad) >= 2 * sum(errors) * size**k)


def test_too_high_frequencies_are_refused():
    function, _, f = case("plane")
    with pytest.raises(UnprovedError, match="frequencies"):
        cosine_moments(function, f, [2, 2002])
