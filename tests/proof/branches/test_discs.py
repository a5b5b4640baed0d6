from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from positivity_cli import check
from positivity_cli.proof.branches.discs import discs_by_place
from positivity_cli.proof.branches.family import DerivativeTable
from positivity_cli.proof.branches.piece import TrialCurve
from positivity_cli.proof.branches.series import combined
from tests.diagrams import INTERVAL, Sines, diagram, family_of, folded, piece_of

RATIOS = [fmpq(5, 4), fmpq(2), fmpq(6)]


def saturated():
    """The cut of f is at −1, and u reaches 40."""
    return diagram(INTERVAL, "lambda*log(1 + u)", 70, 110, tolerance=1e-4)


def scaled(weights):
    curve = piece_of(folded(), "fold").curve
    first, *higher = (combined(curve.first, [fmpq(n, 4)], [curve.first.coefficients]) for n in weights)
    curve = replace(curve, first=first, higher=tuple(c.coefficients for c in higher))
    return TrialCurve(family_of(folded()), curve).u


def of_a_branch():
    return TrialCurve(family_of(saturated()), piece_of(saturated(), "regular").curve).u


@pytest.mark.parametrize(
    "make", [of_a_branch, lambda: scaled((4, -1, -1)), lambda: scaled((-4, 1)), lambda: scaled((0, 1))]
)
def test_each_place_has_a_disc_that_holds_its_values_on_the_ellipses(make):
    u = make()
    intervals, radii = discs_by_place(u, RATIOS)
    terms = np.array([Sines.values(term) for term in u.functions])
    holds = (intervals.lower()[:, None] <= terms[0] + 1e-12) & (
        terms[0] - 1e-12 <= intervals.upper()[:, None]
    )
    for ratio, own in zip(RATIOS, radii.T, strict=True):
        z = float(ratio) * np.exp(1j * np.linspace(0, np.pi, 9))
        moves = np.polynomial.chebyshev.chebval((z + 1 / z) / 2, np.vstack([0 * terms[0], terms[1:]]))
        holds &= np.abs(moves).max(1) <= own[:, None] + 1e-12
    assert holds.any(0).all()


def test_the_discs_shrink_toward_the_boundary():
    intervals, radii = discs_by_place(scaled((4, 1)), RATIOS)
    assert radii[intervals.upper().argmin(), 0] < radii[:, 0].max() / 100


def test_a_cut_just_below_0_leaves_the_pieces_long():
    (branch,) = saturated().branches
    assert branch.stretches == (((70, 110), 0),)
    assert len(branch.pieces) <= 2
    assert check(saturated())


@pytest.mark.parametrize(("lower", "is_graded"), [(fmpq(-1, 2), False), (fmpq(-1, 8), True)])
def test_the_cells_of_a_window_cover_it_and_are_graded_if_it_ends_just_below_0(lower, is_graded):
    """f_uu = −λ/(1 + u)² is largest at the lower end."""
    table = DerivativeTable(family_of(saturated()), (lower, fmpq(400)))
    bottoms, tops = table.heights.lower()[:, 0], table.heights.upper()[:, 0]
    assert bottoms[0] <= float(lower)
    assert tops[-1] >= 400
    assert np.all(bottoms[1:] <= tops[:-1])
    assert np.all(np.diff(bottoms) > 0)
    excess = table.largest(2, (fmpq(1), fmpq(1))) * (1 + lower) ** 2
    assert excess >= 1
    assert (excess < fmpq(101, 100)) if is_graded else len(tops) == 512
