"""Turns each cell's share of the residual into numbers of bisections."""

from dataclasses import dataclass

import numpy as np

from positivity_cli.guess.triangles.space import MeshSpace
from positivity_cli.proof.balls.array import Floats, Indices, Mask

_MOST_AT_ONCE = 4  # bisections of a cell in the smooth part
_RING_RATE = 3.5  # to the power p: a corner's share over that of a cell in the ring about it
_CAUTION = 4.0  # a share, over what the decay of û suggests
_MOST_AT_A_CORNER = 150  # bisections in one round; for γ = ½ they gain eleven digits
_CORNER_SHARE = 8  # empirical: a corner's share over the cell's energy times strength/p^(2γ)
_CORNERS_DOMINATE = 3  # where their error is so many times the rest, the shares no longer show the rest
_LEAST_DEGREE_FOR_DECAY = 4  # the decay is read from the terms beyond the degrees p − 3 and p − 1
_FIRST_THRESHOLD = 1.5  # the largest share over this is the first threshold, so that some cell is marked
_THRESHOLD_STEP = 1.25  # small, so that the mesh ends near the goal or the cap
_CLOSURE = 1.3  # cells made for each that is asked for, to keep the mesh conforming


@dataclass(frozen=True)
class Marking:
    cell_counts: Indices
    point_counts: Indices
    rings: tuple[Floats, Floats]  # see `grading.refine`
    cells: float  # predicted
    residual: float  # predicted


class ErrorModel:
    """Splits each cell's share into that of a corner and that of the smooth part.

    After k bisections a squared share falls by 2^(−kp) where û is smooth, at the price of 2ᵏ cells. At a
    corner it falls by 2^(−kγ), at the price of a few cells for each k. With a `source`, f(0) > 0, a right
    angle is singular too.
    """

    def __init__(self, space: MeshSpace, u: Floats, shares: Floats, source: bool) -> None:
        cells, p = space.mesh.cells, space.degree
        self._cells, self._degree = cells, p
        self._exponents, strengths = space.corners(space.mesh, source)
        energies = np.sqrt(np.abs((space.on_cells(u) * space.local_stiffness(u)).sum(1)))
        expected = energies[:, None] * (_CORNER_SHARE * strengths / p ** (2 * self._exponents))[cells]
        singular = np.minimum(shares, expected.max(1))
        corners = cells[np.arange(len(cells)), expected.argmax(1)]
        self._largest, self._smooth = float(shares.max()), shares - singular
        self._at_points = np.sqrt(np.bincount(corners, singular**2, len(strengths)))
        # A corner's error pollutes the cells around it. They wait until it is gone.
        nearby = np.zeros(len(strengths))
        np.maximum.at(nearby, cells, self._at_points[cells].max(1)[:, None])
        self._pollution = nearby[cells].max(1) / 2
        self._rings = np.zeros(len(strengths))
        corners_dominate = np.linalg.norm(self._at_points) > _CORNERS_DOMINATE * np.linalg.norm(self._smooth)
        if p >= _LEAST_DEGREE_FOR_DECAY and corners_dominate:
            self._estimate_from_decay(
                space, u, (self._at_points > 0)[cells].any(1) & (singular > self._smooth)
            )

    def _estimate_from_decay(self, space: MeshSpace, u: Floats, at_corner: Mask) -> None:
        """Where the corners' errors drown all shares, the decay of û tells those of the smooth part."""
        p = self._degree
        last, earlier = space.beyond(u, p - 1), space.beyond(u, p - 3)
        own = np.minimum(self._smooth, _CAUTION * last * np.sqrt(last / (earlier + 1e-300)))
        self._smooth, self._pollution = np.where(at_corner, 0, own), 0 * own
        self._rings = self._at_points / _RING_RATE**p

    def mark(self, goal: float, most_cells: float) -> Marking:
        """Evens out the shares, to meet the goal or to use up the cells, whichever comes first."""
        threshold = self._largest / _FIRST_THRESHOLD
        marking = self._down_to(threshold)
        while marking.residual > goal and threshold > goal / np.sqrt(marking.cells) / 2:
            threshold /= _THRESHOLD_STEP
            if (finer := self._down_to(threshold)).cells > most_cells:
                break
            marking = finer
        return marking

    def _down_to(self, threshold: float) -> Marking:
        smooth, p = self._smooth, self._degree
        excess = np.maximum(smooth / np.maximum(threshold, self._pollution), 1)
        counts = np.minimum(np.ceil(2 * np.log2(excess) / (p + 1)), _MOST_AT_ONCE)
        deep = np.minimum(
            np.ceil(2 * np.log2(np.maximum(self._at_points / threshold, 1)) / self._exponents),
            _MOST_AT_A_CORNER,
        )
        unpolluted = np.where(smooth > self._pollution, smooth, np.minimum(smooth, threshold))
        left = (unpolluted**2 * 2 ** (-counts * p)).sum() + (
            self._at_points**2 * 2 ** (-deep * self._exponents)
        ).sum()
        rings = 2 * np.log2(np.maximum(self._rings / threshold, 1)) / (p + 1)
        decay = self._exponents / (p + 1)
        added = deep + (2**rings - 1) / decay
        cells = len(smooth) + _CLOSURE * (2**counts - 1).sum() + _CLOSURE * added[self._cells].sum()
        return Marking(
            counts.astype(np.int64), deep.astype(np.int64), (rings, decay), cells, float(np.sqrt(left))
        )
