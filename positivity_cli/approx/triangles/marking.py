"""Turns each cell's share of the residual into numbers of bisections."""

from dataclasses import dataclass

import numpy as np

from positivity_cli.approx.triangles.mesher import corner_exponents
from positivity_cli.approx.triangles.space import MeshSpace
from positivity_cli.balls.array import Floats
from positivity_cli.spaces.mesh import Indices

_MOST_AT_ONCE = 4  # bisections of a cell in the smooth part


@dataclass(frozen=True)
class Marking:
    cell_counts: Indices
    point_counts: Indices
    cells: float  # predicted
    residual: float  # predicted


def mark(space: MeshSpace, u: Floats, shares: Floats, goal: float, most_cells: float) -> Marking:
    """Evens out the shares, to meet the goal or to use up the cells, whichever comes first.

    After k bisections a squared share falls by 2^(−kp) where û is smooth, at the price of 2ᵏ cells. At a
    corner it falls by 2^(−kγ), at the price of a few cells for each k.
    """
    mesh, p = space.mesh, space.degree
    exponents, strengths = corner_exponents(mesh)
    energies = np.sqrt(np.abs((space.on_cells(u) * space.local_stiffness(u)).sum(1)))
    expected = energies[:, None] * (8 * strengths / p ** (2 * exponents))[mesh.cells]
    corners = mesh.cells[np.arange(len(shares)), expected.argmax(1)]
    singular = np.minimum(shares, expected.max(1))
    smooth = shares - singular
    at_points = np.sqrt(np.bincount(corners, singular**2, len(mesh.points)))
    # A corner's error pollutes the cells around it. They wait until it is gone.
    nearby = np.zeros(len(mesh.points))
    np.maximum.at(nearby, mesh.cells, at_points[mesh.cells].max(1)[:, None])
    pollution = nearby[mesh.cells].max(1) / 2

    def at(threshold: float) -> Marking:
        counts = np.ceil(2 * np.log2(np.maximum(smooth / np.maximum(threshold, pollution), 1)) / (p + 1))
        counts = np.minimum(counts, _MOST_AT_ONCE)
        deep = np.minimum(np.ceil(2 * np.log2(np.maximum(at_points / threshold, 1)) / exponents), 150)
        left = (
            np.where(smooth > pollution, smooth, np.minimum(smooth, threshold)) ** 2 * 2 ** (-counts * p)
        ).sum()
        left += (at_points**2 * 2 ** (-deep * exponents)).sum()
        cells = len(shares) + 1.3 * (2**counts - 1).sum() + deep[mesh.cells].sum()
        return Marking(counts.astype(np.int64), deep.astype(np.int64), cells, float(np.sqrt(left)))

    threshold = shares.max() / 1.5
    marking = at(threshold)
    while marking.residual > goal and threshold > goal / np.sqrt(marking.cells) / 2:
        threshold /= 1.25
        if (finer := at(threshold)).cells > most_cells:
            break
        marking = finer
    return marking
