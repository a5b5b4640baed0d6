"""Bounds on the number of nodal domains (K. Tanaka, Japan J. Indust. Appl. Math. 38, 2021).

They are the components of {u > 0} and of {u < 0}. On a cell with û > E we have u > 0, and likewise u < 0.
"""

from collections.abc import Callable

import numpy as np
from flint import fmpq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from positivity_cli.proof.balls.array import Ball, Indices, Mask
from positivity_cli.proof.balls.scalars import ends, rational
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.signs.cells import Cells
from positivity_cli.proof.theory.region import Region

_MOST_DOMAINS = 200


def at_least(cells: Cells, error: fmpq) -> int:
    """Needs |u − û| ≤ error.

    A component of {u > 0} avoids the cells with u < 0, so it lies in one component of the others. Each such
    component that has a cell with u > 0 holds one. Likewise with the signs exchanged.
    """
    positive, negative = _decided(cells, error)
    pairs = (positive, negative), (negative, positive)
    return sum(len(np.unique(_components(cells, ~opposite)[own])) for own, opposite in pairs)


def at_most(cells: Cells, error: fmpq, region: Region, slope: Callable[[fmpq, fmpq], fmpq]) -> int:
    """Needs |u − û| ≤ error, u = 0 on ∂Ω, f(x, 0) = 0, and slope(a, b) ≥ f_u wherever a ≤ u ≤ b. Or refuses.

    Take some components of the cells with u > 0 and of those with u < 0, and let S be the rest of Ω. A nodal
    domain in S would have ∫|∇u|² = ∫f·u ≤ max f_u·∫u². If the first eigenvalue of S is larger, each nodal
    domain meets a component that was taken, and so holds it. The largest are taken first.
    """
    ranges, parts = cells.ranges, list[Mask]()
    for decided in _decided(cells, error):
        labels = _components(cells, decided)
        sizes = np.bincount(labels[decided], ranges.volumes.mid[decided])
        parts += [decided & (labels == n) for n in np.argsort(-sizes)[:_MOST_DOMAINS] if sizes[n] > 0]
    parts.sort(key=lambda part: -ranges.volumes.mid[part].sum())
    rest = np.ones(len(ranges.lower), dtype=bool)
    for count, part in enumerate(parts, 1):
        rest &= ~part
        lower = rational(float(ranges.lower[rest].min(initial=0))) - error
        upper = rational(float(ranges.upper[rest].max(initial=0))) + error
        if slope(lower, upper) < region.support_eigenvalue(ends(ranges.volumes[rest].total())[1]):
            return count
    raise UnprovedError("the set where |û| ≤ E is not proved too small for a nodal domain")


def _decided(cells: Cells, error: fmpq) -> tuple[Mask, Mask]:
    bound = Ball.of_rationals(error).upper()
    return cells.ranges.lower > bound, cells.ranges.upper < -bound


def _components(cells: Cells, chosen: Mask) -> Indices:
    """For each cell a label. Two chosen cells have the same one exactly if chosen cells link them."""
    first, second = cells.neighbours[chosen[cells.neighbours].all(1)].T
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(len(chosen), len(chosen)))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)
