"""Ranges on simplices, from Bernstein coefficients."""

from collections.abc import Callable

import numpy as np

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.limits import MAX_RANGE_CELLS

_MANY = 10_000  # cells of one generation, beyond which only those nearest to zero are halved


def subdivided_ranges(
    coefficients: Ball, volumes: Ball, halves: Callable[[Ball], Ball], dimension: int, level: int
) -> CellRanges:
    """Encloses û on the given cells, halved again and again where û comes near zero.

    Needs each cell's Bernstein coefficients, and a `halves` that gives them on the two halves of equal
    volume. Which cells are halved is a matter of sharpness alone. The odd factor 0.7 avoids ties, which
    rounding could break differently on another machine. Stored certificates rely on what a level means.
    """
    smallest = 0.7 * volumes.mid.sum() / 2 ** (dimension * (5 + level))
    negligible = 0.7 * np.abs(coefficients.mid).max() / 2 ** (16 + level)
    budget = 4 * MAX_RANGE_CELLS // coefficients.shape[1]
    parts = []
    while volumes.shape[0]:
        lower, upper = coefficients.lower().min(1), coefficients.upper().max(1)
        spread = upper - lower
        reach = 2 + level if len(spread) < _MANY else 2
        split = (lower < 0.7 * reach * spread) & (spread > negligible) & (volumes.mid > smallest)
        budget -= 2 * split.sum()
        split &= budget >= 0
        parts.append(CellRanges(volumes[~split], lower[~split], upper[~split]))
        coefficients = halves(coefficients[split])
        volumes = Ball.concatenate([volumes[split] * Ball.exact(0.5)] * 2)
    return CellRanges(
        Ball.concatenate([part.volumes for part in parts]),
        np.concatenate([part.lower for part in parts]),
        np.concatenate([part.upper for part in parts]),
    )
