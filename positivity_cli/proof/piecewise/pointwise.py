"""A piecewise polynomial û, point by point: its ranges, its values, its extremes and its slope."""

from heapq import heappop, heappush
from itertools import count

import numpy as np
from flint import arb, arb_poly, ctx, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.scalars import ends, rational, root
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.domain import Point
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_RANGE_CELLS
from positivity_cli.proof.piecewise.cells import profile_of
from positivity_cli.proof.piecewise.chebyshev import to_extrema
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.interpolation import radius_series, step_ranges

_FIRST_STEPS = 128  # in each cell
_MOST_CUTS = 3000


def ranges(function: PiecewiseFunction, level: int) -> CellRanges:
    """On steps that are short at both ends of each cell."""
    profile, steps, line = profile_of(function), _FIRST_STEPS << level, function.line
    if steps * max(len(function.nodes), function.degree) > MAX_RANGE_CELLS:
        raise UnprovedError("the range of û would need too many cells")
    radii = powers = radius_series(profile.edges) @ to_extrema(1, steps)
    for _ in range(line.dimension - 1):
        powers = powers * radii
    volumes = (powers[:, 1:] - powers[:, :-1]) * (line.area() / line.dimension)
    least, greatest = step_ranges(profile.balls, steps)
    return CellRanges(volumes.reshape(-1), least.ravel(), greatest.ravel())


def gradient_bound(function: PiecewiseFunction) -> fmpq:
    """|Tₖ′| ≤ k² (Markov)."""
    profile = profile_of(function)
    slopes = (Ball.exact(profile.balls.magnitude()) * Ball.exact(np.arange(function.degree + 1) ** 2)).sum(1)
    return rational(float((slopes * radius_series(profile.edges)[:, 1].reciprocal()).upper().max()))


def value(function: PiecewiseFunction, point: Point) -> arb:
    """Contains û at a point of the closure of Ω. Off an interval, cells are compared by r²."""
    profile, dimension = profile_of(function), function.line.dimension
    if len(point) != dimension:
        raise UnprovedError("a point lies outside Ω")
    power = min(dimension, 2)
    place = sum((x**power for x in point), fmpq(0))
    for cell in profile.cells:
        if cell.lower**power <= place <= cell.upper**power:
            with ctx.workprec(profile.precision):
                radius = arb(place) if dimension == 1 else root(arb(place))
                return arb_poly(cell.height)((radius - cell.radius[0]) / cell.half)
    raise UnprovedError("a point lies outside Ω")


def maximum(function: PiecewiseFunction, accuracy: fmpq) -> arb:
    """Between a value that û takes and the highest bound on the parts of its cells; that part is halved."""
    profile, order = profile_of(function), count()
    parts: list[tuple[fmpq, int, arb_poly]] = []

    def add(part: arb_poly) -> fmpq:
        """Notes a bound of it on [−1, 1], and returns a lower bound of its maximum."""
        ceiling = sum((c.abs_upper() for c in part.coeffs()[1:]), part(arb(0)))
        heappush(parts, (-ends(ceiling)[1], next(order), part))
        return ends(part(arb(-1)).max(part(arb(1))))[0]

    with ctx.workprec(profile.precision):
        attained = max(add(arb_poly(cell.height)) for cell in profile.cells)
        halves = arb_poly([-0.5, 0.5]), arb_poly([0.5, 0.5])
        for _ in range(_MOST_CUTS):
            if -parts[0][0] - attained <= accuracy:
                break
            part = heappop(parts)[2]
            attained = max(attained, *(add(part(half)) for half in halves))
        return arb(attained).union(arb(-parts[0][0]))
