"""For û = 6·(1 − r)¹⁶ on the unit ball in ℝ³, and g = eᵘ, which is 400 in a spike and near 1 elsewhere."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from flint import fmpq
from scipy.linalg import eigh

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.branches.envelope import Envelope
from positivity_cli.proof.branches.family import hull
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.theory.dirichlet import DirichletRegion

EDGES = np.linspace(0, 1, 601)
VOLUMES = 4 * np.pi / 3 * np.diff(EDGES**3)
HEIGHTS = 6 * (1 - EDGES) ** 16
WANDER = fmpq(1, 2)


def bounds():
    ranges = CellRanges(Ball.exact(VOLUMES), HEIGHTS[1:], HEIGHTS[:-1])
    space = SimpleNamespace(ranges=lambda function, level: ranges)
    u = SimpleNamespace(space=space, functions=[None], heights=(fmpq(6), WANDER))
    rows = hull(list(pairwise(fmpq(n, 50) for n in range(-25, 326))))
    envelope, sizes = (
        Envelope(DirichletRegion(3, fmpq(419, 100), fmpq(986, 100)), u, rows),
        np.exp(rows.upper()),
    )
    return float(envelope.functional(sizes)), float(envelope.form(sizes))


def truth():
    """By linear elements, for the highest v."""
    g, differences = np.exp(HEIGHTS[1:] + float(WANDER)), np.diff(np.eye(len(EDGES))[:, :-1], axis=0)
    stiffness = differences.T * (VOLUMES / np.diff(EDGES) ** 2) @ differences
    means = np.abs(differences) / 2
    load = (g * VOLUMES) @ means
    form = eigh(means.T * (g * VOLUMES) @ means, stiffness, eigvals_only=True)[-1]
    return np.sqrt(load @ np.linalg.solve(stiffness, load)), form


@pytest.mark.parametrize(("which", "slack"), [(0, 1.5), (1, 5)])
def test_the_bounds_hold_and_are_near_the_truth(which, slack):
    """The largest value of g alone would give 350 times the form."""
    assert truth()[which] <= bounds()[which] <= slack * truth()[which]
