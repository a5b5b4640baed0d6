"""The candidates on a polygon with walls, and the wider search for spikes that sit on them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.cost import SpentError
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Findings, Formula, Layout
from positivity_cli.guess.known import is_stable
from positivity_cli.guess.piecewise.shift import shifted
from positivity_cli.guess.search import looks_positive, mountain_pass, working_power
from positivity_cli.guess.symmetry import Isometry, of_outline
from positivity_cli.guess.triangles import reference
from positivity_cli.guess.triangles.starts import has_many_sites, search_meshes
from positivity_cli.guess.walls.candidate import WallCandidate
from positivity_cli.guess.walls.corners import wall_exponents
from positivity_cli.guess.walls.space import Elements, wall_space
from positivity_cli.guess.walls.starts import first_solutions, relaxed
from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.walls.conditions import Walls

_MOST_SITES = 12  # corners and middles of sides; each costs a mountain pass
_SPIKE_WIDTH = 0.2  # of a start, over √|Ω|
_NEWTON_SOON = 0.05  # the relative gradient at which a pass ends, before a spike drifts to a corner
_AT_THE_WALL = 0.98  # a solution with this share of its height on the boundary peaks there


class WallFindings(Findings[WallCandidate]):
    def __init__(self, task: Task) -> None:
        problem = task.problem
        walls = Walls.of(problem.equation, problem.basis.shift)
        source, power = shifted(problem.source, walls.shift), working_power(problem.source)
        for mesh, degree in search_meshes(task, walls.outline, partial(wall_exponents, walls=walls)):
            space = wall_space(mesh, max(degree, walls.data_degree), power, walls)
            equation = Equation(space, source, space.lift)
            if found := first_solutions(equation, space, task):
                break
        self._elements, self._sides = space, Ball.of_rationals(walls.outline.sides).mid
        many_sites = partial(has_many_sites, task, walls.outline, self._sides, space)
        layout = Layout(2, many_sites, partial(_isometries, walls, self._sides))
        super().__init__(equation, found, partial(WallCandidate, task, space), layout)

    def follow(self, formula: Formula) -> str | None:
        if not self._elements.walls.has_data:
            return super().follow(formula)
        start = self._elements.fitted(
            np.nan_to_num(_interpolant(self._elements, formula), posinf=0, neginf=0)
        )
        u = self._equation.newton(start)
        if (u := relaxed(self._equation, start) if u is None else u) is None:
            return "led to no solution"
        if not (self.any_sign or looks_positive(self._elements.values(u))):
            return 'led to a solution that takes negative values, which is left out without sign = "any"'
        with suppress(SpentError):
            self._known.add(u)
        return None

    def widen(self, in_doubt: bool) -> None:
        with self._searching():
            if any(map(self._is_spike_at_a_wall, self._found)):
                self._spikes()
        if not self.is_cut_short:
            super().widen(in_doubt)

    def _is_spike_at_a_wall(self, u: Floats) -> bool:
        space = self._elements
        at_vertices = space.on_cells(u)[:, :3][space.mesh.boundary_points[space.mesh.cells]]
        return at_vertices.max() > _AT_THE_WALL * space.values(u).max() and not is_stable(self._equation, u)

    def _spikes(self) -> None:
        """From the lowest stable solution, toward the ends and the middles of the sides in Γ."""
        space, equation = self._elements, self._equation
        bases = [equation.origin] if equation.zero_solves else []
        base = next((u for u in [*bases, *self._found] if is_stable(equation, u)), None)
        free = self._sides[[wall.beta is not None for wall in space.walls.sides]]
        sites = list(dict.fromkeys(map(tuple, [*free.reshape(-1, 2), *free.mean(1)])))
        width = _SPIKE_WIDTH * np.sqrt(space.weights.sum())
        for site in sites[:_MOST_SITES] if base is not None else ():
            assert base is not None
            bell = _interpolant(space, partial(_bell, site, width))
            self._known.add(mountain_pass(equation, base, space.from_cells(bell), _NEWTON_SOON))


def _bell(site: tuple[float, float], width: float, x: Mapping[int, Floats]) -> Floats:
    bell: Floats = np.exp(-((x[0] - site[0]) ** 2 + (x[1] - site[1]) ** 2) / width**2)
    return bell


def _interpolant(space: Elements, formula: Formula) -> Floats:
    """Its coefficients on each cell."""
    points = reference.lattice(space.degree) @ space.mesh.corners.mid
    values = formula({0: points[..., 0], 1: points[..., 1]}) + 0 * points[..., 0]
    return np.linalg.solve(reference.at_lattice(space.degree, space.degree).T, values.T).T.astype(np.float64)


def _isometries(walls: Walls, sides: Floats) -> Iterator[Isometry]:
    """Those of the outline that keep the conditions. Data that vary along a side are taken to have none."""
    middles = sides.mean(1)
    varies = any(wall.g.degree() > 0 for wall in walls.sides)
    for isometry in () if varies else of_outline(sides[:, 0], sides[:, 1]):
        images = np.linalg.norm(isometry(middles)[:, None] - middles, axis=2).argmin(1)
        if all(wall == walls.sides[image] for wall, image in zip(walls.sides, images.tolist(), strict=True)):
            yield isometry
