from math import pi

import numpy as np
import pytest
from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.piecewise.hints import GridHints
from positivity_cli.proof.piecewise.inverse import (
    Linearisation,
    graded,
    verify_first_eigenvalue,
    verify_layer,
)
from positivity_cli.proof.piecewise.sturm import Grid, negative_pivots
from tests.proof.piecewise.cases import CENTRE, LINES, Plain, fitted, line, source, wave

NEAR = 2e-5  # ten times the error of the plain solver


def test_pivots_count_the_negative_eigenvalues():
    generator = np.random.default_rng(1)
    for _ in range(50):
        springs, masses, free = (
            generator.normal(1, 1, 11),
            generator.normal(size=12),
            generator.random(12) < 0.8,
        )
        differences = np.diff(np.eye(12), axis=0)
        matrix = (differences.T * springs @ differences + np.diag(masses))[free][:, free]
        expected = np.sum(np.linalg.eigvalsh(matrix) < 0)
        assert [negative_pivots(springs, masses, free, side) for side in (arb.lower, arb.upper)] == [
            expected
        ] * 2


def test_a_singular_form_is_refused():
    with pytest.raises(UnprovedError, match="pivot"):
        negative_pivots(np.ones(2), np.zeros(3), np.ones(3, bool), arb.lower)


def grid_of(own, halvings, steps):
    return Grid(own, graded([own.lower, own.upper], halvings), steps)


@pytest.mark.parametrize("name", LINES)
def test_counts_for_a_constant_hold_on_coarse_grids_and_are_sharp_on_fine_ones(name):
    own = LINES[name]
    coarse = [grid_of(own, *hints) for hints in ((5, 8), (5, 11), (9, 16))]
    fine = grid_of(own, 11 if own.has_centre else 2, 64)
    for harmonic in (0,) if own.dimension == 1 else (0, 2):
        for k, value in enumerate(Plain(own).eigenvalues(1, harmonic, 2, shifted=False).tolist()):
            margin = value + 1
            for grid in *coarse, fine:
                assert grid.at_most(grid.constant(rational(value + NEAR * margin)), harmonic) >= k + 1
                assert grid.at_least(grid.constant(rational(value - NEAR * margin)), harmonic) <= k
            assert fine.at_most(fine.constant(rational(value - margin / 100)), harmonic) == k
            assert fine.at_least(fine.constant(rational(value + margin / 100)), harmonic) == k + 1


@pytest.mark.parametrize(("dimension", "value"), [(2, 5.783185962946783), (3, pi**2)])
def test_a_large_core_is_paid_for(dimension, value):
    grid = grid_of(line(dimension, CENTRE, (1, None, 0)), 2, 256)
    assert grid.at_most(grid.constant(rational(value * 1.0001)), 0) == 1
    assert grid.at_least(grid.constant(rational(value * 0.9999)), 0) == 0


def test_each_hypothesis_of_a_count_fails_alone():
    ball = LINES["disc"]
    with pytest.raises(UnprovedError, match="core"):
        (grid := grid_of(ball, 1, 64)).at_most(grid.constant(fmpq(2)), 0)
    with pytest.raises(UnprovedError, match="π/h"):
        (grid := grid_of(LINES["walls"], 0, 2)).at_most(grid.constant(fmpq(10)), 0)
    with pytest.raises(UnprovedError, match="steps"):
        grid_of(ball, 0, 8)


@pytest.mark.parametrize("name", LINES)
def test_the_counts_of_a_function(name):
    own = LINES[name]
    plain, function, f = Plain(own), fitted(own, wave), source("4*exp(u)*(2 + sin(9*R))", own)
    slope = f.derivative().approx_values(plain.values(function), {0: plain.r}) + float(own.shift)
    halvings = 8 if own.has_centre else 0
    coarse, fine = (Linearisation(function, f, GridHints(halvings, steps)) for steps in (12, 64))
    for k, value in enumerate((1 / plain.eigenvalues(slope, count=2)).tolist()):
        s, t = (rational(value * factor) for factor in (1 - NEAR, 1 + NEAR))
        above, not_below = coarse.counts(s, t, radial=True).total
        assert above <= k < not_below
        s, t = (rational(value * factor) for factor in (0.99, 1.01))
        assert fine.counts(s, t, radial=True).total == (k, k + 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_potential_may_bend_between_the_nodes(sign):
    """At the nodes c is 10, and between them it is on one side of that."""
    own = line(1, (0, 0, 0), (1, 0, 0), shift=1)
    f, plain = source(f"u*(10 + {sign}*8*sin(8*pi*R)^2)", own), Plain(own)
    value = 1 / plain.eigenvalues(11 + sign * 8 * np.sin(8 * pi * plain.r) ** 2, count=1)[0]
    for degree in 2, 24:  # the error of the interpolant, and its curvature
        found = Linearisation(
            fitted(own, np.ones_like, np.linspace(0, 8, 9).astype(int) * fmpq(1, 8), degree),
            f,
            GridHints(0, 1),
        )
        above, not_below = found.counts(rational(value * 0.999), rational(value * 1.001)).total
        assert above == 0 < not_below


def test_all_harmonics_are_counted_with_their_multiplicities():
    """On the unit ball, the eigenvalues below 40 are π² and 4π², 20.2 thrice, and 33.2 five times."""
    own = line(3, CENTRE, (1, None, 0))
    found = Linearisation(fitted(own, wave), source("42*u", own), GridHints(8, 32))
    assert found.counts(fmpq(99, 100), fmpq(101, 100)) == {(0,): (2, 2), (1,): (3, 3), (2,): (5, 5)}


@pytest.mark.parametrize("name", LINES)
def test_a_false_enclosure_of_the_first_eigenvalue_is_refused(name):
    own, hints = LINES[name], GridHints(10, 64)
    value = rational(max(float(Plain(own).eigenvalues(1, count=1, shifted=False)[0]), 0))
    below, above = value - (value + 1) / 100, value + (value + 1) / 100
    verify_first_eigenvalue(own, below, above, hints)
    with pytest.raises(UnprovedError, match="lower bound"):
        verify_first_eigenvalue(own, above, above, hints)
    with pytest.raises(UnprovedError, match="upper bound"):
        verify_first_eigenvalue(own, below, below, hints)


def test_the_first_eigenvalue_of_a_layer():
    """û = x is below ½ on (0, ½), which has a wall at 0 and so the eigenvalue π²."""
    function, hints = fitted(line(1, (0, 0, 0), (1, 0, 0), shift=1), lambda x: x), GridHints(0, 256)
    verify_layer(function, fmpq(1, 2), fmpq(97, 10), hints)
    with pytest.raises(UnprovedError, match="layer"):
        verify_layer(function, fmpq(1, 2), fmpq(99, 10), hints)


def test_what_the_interpolant_misses_counts():
    """c is 0 at the nine points of the rule, and its mean is far above 1."""
    own = line(1, (-1, 0, 0), (1, 0, 0), shift=1)
    f = source("u*100*((1 - R^2)*(16*R^7 - 24*R^5 + 10*R^3 - R))^2", own)
    found = Linearisation(fitted(own, np.ones_like, (0, 1), 2), f, GridHints(0, 2048))
    assert (
        Plain(own).eigenvalues(1 + f.derivative().approx_values(Plain(own).r, {0: Plain(own).r}))[0] < 2 / 3
    )
    assert found.counts(fmpq(3, 2), fmpq(2)).total.not_below >= 1
