"""The first search on a polygon with walls: constants, descent from them, and passes."""

from collections.abc import Iterator

import numpy as np

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.known import is_stable
from positivity_cli.guess.profile import Profile
from positivity_cli.guess.search import find_solutions, first_eigenfunction, looks_positive, mountain_pass
from positivity_cli.guess.walls.space import Elements
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.source.interface import Source

_HEIGHTS = np.geomspace(1e-9, 1e9, 18 * 60) * 1.000123  # at which the sign of f is read; no round number
_MOST_ROOTS = 8
_MOST_RELAXATIONS = 300
_SETTLED = 1e-3  # the relative step at which relaxation hands over to Newton's method
_DIVERGED = 1e30
_SAME = 1e-4  # the relative distance below which two results of Newton's method are one


def first_solutions(equation: Equation, space: Elements, task: Task) -> list[Floats]:
    """Those of the sign that is sought, by increasing norm. The equation has σu on both sides."""
    source, unique, any_sign = task.problem.source, task.unique, task.problem.sign == "any"
    found = [] if space.walls.has_data else find_solutions(equation, unique)
    starts = _with_data if space.walls.has_data else _constants
    for u in () if unique and found else starts(equation, space, source, found):
        if u is not None and (any_sign or looks_positive(space.values(u))):
            if all(equation.norm(u - v) > _SAME * equation.norm(u) for v in found):
                found.append(u)
            if unique:
                break
    return sorted(found, key=equation.norm)


def _roots(source: Source, space: Elements) -> list[float]:
    """Roughly, the values at which the greatest f(x, ·) changes its sign."""
    profile = Profile.over(source, space.walls.outline.extent)
    heights = _HEIGHTS[profile.ceiling > _HEIGHTS]
    signs = np.sign(profile.table(heights).max(1))
    return list(heights[:-1][signs[:-1] * signs[1:] < 0][:_MOST_ROOTS].tolist())


def _constants(
    equation: Equation, space: Elements, source: Source, found: list[Floats]
) -> Iterator[Floats | None]:
    """Between Neumann sides a root of f is a solution, whatever its index."""
    if all(wall.beta is not None for wall in space.walls.sides) and not source.axes:
        for height in _roots(source, space):
            solution = equation.newton(space.constant(height))
            if solution is not None and space.values(solution).max() > height / 100:  # else it is 0
                yield solution


def _with_data(
    equation: Equation, space: Elements, source: Source, found: list[Floats]
) -> Iterator[Floats | None]:
    """Descent from constants, and then passes from each stable solution: to the next, up and down."""
    held = (wall.g for wall in space.walls.sides if wall.beta is None)
    data = [approx_float(g(t)) for g in held for t in (0, 1)]
    for height in dict.fromkeys([0.0, max(data, default=0.0), *_roots(source, space)]):
        yield relaxed(equation, space.constant(height))
    yield from _constants(equation, space, source, found)
    minima = sorted((u for u in found if is_stable(equation, u)), key=lambda u: float(space.values(u).mean()))
    shape = first_eigenfunction(equation)[0]
    for n, base in enumerate(minima):
        yield mountain_pass(equation, base, minima[n + 1] - base if minima[n + 1 :] else shape)
    if minima:
        yield mountain_pass(equation, minima[0], -shape)


def relaxed(equation: Equation, u: Floats) -> Floats | None:
    """Steps of the heat equation, implicit where f falls, until u moves little; then Newton's method."""
    for _ in range(_MOST_RELAXATIONS):
        slope = equation.slope(u)
        if not (np.isfinite(slope).all() and equation.norm(u) < _DIVERGED):
            return None
        step = equation.space.solver(np.minimum(slope, 0) + min(float(slope.min()), 0) / 4)(
            equation.residual(u)
        )
        u = u - step
        if not equation.norm(step) > _SETTLED * equation.norm(u):
            break
    return equation.newton(u)
