"""The pass between two stable solutions, by the string method (E, Ren and Vanden-Eijnden)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from positivity_cli.guess.equation import Equation
from positivity_cli.proof.balls.array import Floats

_SEGMENTS = 10  # of the path; few suffice, as it is cut down to the part around the pass
_ROUNDS = (4, 6, 10, 15, 25, 40, 60)  # steps of descent before each guess; an early guess is often enough
_SHIFT = 0.7  # times the steepest fall of f; a semi-implicit step is stable from ½ on, and slows as it grows


def saddle_guesses(equation: Equation, start: Floats, end: Floats, detour: Floats) -> Iterator[Floats]:
    """Better and better guesses of the first pass on the way from a stable solution to another.

    The points descend, and are spaced evenly again. The first path leads through `detour`. It is cut
    off where the energy falls below that of the start, so that the points gather at the pass.
    """
    space = equation.space
    points = _respaced(equation, [start, detour, end])
    steepest = np.max([-equation.slope(u).min() for u in points])
    if not np.isfinite(steepest):
        return
    solve = space.solver(-_SHIFT * max(float(steepest), 0.0))
    for count in _ROUNDS:
        for _ in range(count):
            moved = [u - solve(equation.residual(u)) for u in points[1:-1]]
            if not np.isfinite(moved).all():
                return
            points = _respaced(equation, [start, *moved, points[-1]])
        energies = np.cumsum([0, *(equation.rise(u, v) for u, v in pairwise(points))])
        top = next((n for n in range(_SEGMENTS) if energies[n + 1] < energies[n]), _SEGMENTS)
        if 0 < top < _SEGMENTS:
            before, here, after = energies[top - 1 : top + 2]
            shift = (before - after) / (2 * (before - 2 * here + after))
            yield points[top] + abs(shift) * (points[top + (1 if shift > 0 else -1)] - points[top])
        lower = [n for n in range(top + 1, _SEGMENTS) if energies[n] < 0]
        if lower:
            points = _respaced(equation, points[: lower[0] + 1])


def _respaced(equation: Equation, points: list[Floats]) -> list[Floats]:
    """At equal distances in H¹₀ along the broken line."""
    lengths = np.cumsum([0, *(equation.norm(v - u) for u, v in pairwise(points))])
    places = np.interp(np.linspace(0, lengths[-1], _SEGMENTS + 1)[1:-1], lengths, np.arange(len(points)))
    inner = [
        points[int(p)] + p % 1 * (points[min(int(p) + 1, len(points) - 1)] - points[int(p)]) for p in places
    ]
    return [points[0], *inner, points[-1]]
