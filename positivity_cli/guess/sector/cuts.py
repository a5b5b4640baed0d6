"""Half-spaces that hold the coordinates of every function between 0 and the height."""

import numpy as np

from positivity_cli.proof.balls.array import Ball, Floats, Indices
from positivity_cli.proof.counts.sector.cover import Boxes
from positivity_cli.proof.counts.sector.leaves import Reduction

_SHIFTS = 0, 4, 256  # over λ₁: from the range of f to that of u
_DIRECTIONS = 24  # times the square of the number of modes that are bisected, less one
_MARGIN = 1e-3
CUT_BITS = 8  # after the binary point


class Cuts:
    """A fixed stock of directions in the first modes."""

    def __init__(self, reduction: Reduction, bisected: int) -> None:
        eigenvalues = reduction.modes.eigenvalues.mid
        drawn = np.random.default_rng(0).normal(size=(_DIRECTIONS * (bisected - 1) ** 2, bisected))
        drawn[:, 0] *= np.sqrt(bisected)
        directions = np.vstack([np.eye(bisected), -np.eye(bisected), drawn])
        directions = np.pad(directions, ((0, 0), (0, len(eigenvalues) - bisected)))
        rows = [np.insert(directions, 0, shift / eigenvalues[0], axis=1) for shift in _SHIFTS]
        self.rows: Floats = np.ldexp(np.rint(np.ldexp(np.vstack(rows), CUT_BITS)), -CUT_BITS)
        self._factors = self.rows[:, 1:] * (1 + self.rows[:, :1] * eigenvalues)
        blocks = np.array_split(self.rows, len(self.rows) // 32 + 1)
        self._bounds = np.concatenate(
            [reduction.support(Ball.exact(b[:, 0]), Ball.exact(b[:, 1:])) for b in blocks]
        )

    def removing(self, boxes: Boxes) -> Indices:
        """For each box, a row that cuts it off, or −1."""
        centres, radii = (boxes.lower + boxes.upper) / 2, (boxes.upper - boxes.lower) / 2
        excess = centres @ self._factors.T - (1 + _MARGIN) * radii @ np.abs(self._factors.T) - self._bounds
        return np.where(excess.max(1) > 0, excess.argmax(1), -1)
