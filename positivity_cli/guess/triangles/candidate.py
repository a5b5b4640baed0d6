"""Chooses the degree and the mesh."""

from decimal import Decimal
from functools import cached_property
from math import ceil, log2, log10
from typing import cast

import numpy as np

from positivity_cli.guess.candidate import Limit, Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.search import settle
from positivity_cli.guess.triangles import grading, levels
from positivity_cli.guess.triangles.eigenfunctions import unstable_directions
from positivity_cli.guess.triangles.marking import ErrorModel
from positivity_cli.guess.triangles.space import MeshSpace
from positivity_cli.proof import stages
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_down
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.bisection import Bisection
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.residual import MeasuredMesh

_MOST_UNKNOWNS = 160_000  # for "auto"; three times as many after a failed proof
_MOST_CELLS = 10_000
_FLOOR = 3e-13  # the relative residual that the rounding errors of the bound allow


def _most_cells(degree: int) -> float:
    return min(_MOST_CELLS, 2 * _MOST_UNKNOWNS / degree**2)


class MeshCandidate:
    accuracy: Decimal | None = None

    def __init__(self, task: Task, space: MeshSpace, u: Floats) -> None:
        problem = task.problem
        self._basis, self._source = problem.basis, problem.source
        self._task, self._region, self._space, self._u = task, task.region, space, u
        self._measured: MeasuredMesh | None = None
        self._first_cells = len(space.mesh.cells)
        self.limit: Limit | None = None

    @cached_property
    def _is_forced(self) -> bool:
        return Equation(self._space, self._source).profile.forced

    def approx_norm(self) -> float:
        return Equation(self._space, self._source).norm(self._u)

    def approx_inverse_norm(self) -> float:
        return unstable_directions(self._function(40), self._source)[1]

    def inverse_hints(self) -> Hints:
        assert self._measured is not None
        return levels.inverse_hints(self._measured)

    def improve(self, goal: float, effort: int) -> MeshFunction:
        return self._improved(goal, effort).function

    def _improved(self, goal: float, effort: int) -> MeasuredMesh:
        floor = _FLOOR * self.approx_norm()
        measured = self._measured or self._begin(max(goal, floor))
        if self._basis.degree and self._basis.mesh_size:
            self.limit = Limit("`degree` and `mesh_size` are fixed")
            return measured
        self.limit, history = None, [np.inf, np.inf]
        has_reserve = effort and not self._is_beyond_help(measured)
        most_cells = _most_cells(self._space.degree) * (3 if has_reserve else 1)
        while True:
            residual = self._approx_residual(measured)
            cells = len(self._space.mesh.cells)
            if residual <= goal:
                return measured
            model = ErrorModel(self._space, self._u, measured.shares.mid, source=self._is_forced)
            marking = model.mark(max(goal, floor) / 1.5, min(1.4 * most_cells, 5 * cells + 2000))
            if marking.residual > goal:  # the cap may be passed only to reach the goal
                marking = model.mark(max(goal, floor) / 1.5, min(most_cells, 5 * cells + 2000))
            if residual < 2 * floor:
                self.limit = Limit("on triangles the residual is computed in 64-bit floats", is_final=True)
            elif cells > 0.7 * most_cells and marking.residual > max(goal, residual / 3):
                self.limit = Limit(f'degree {self._space.degree} needs more triangles than "auto" takes')
            elif residual > history[-2] / 1.5 or len(history) > 14:
                self.limit = Limit("a finer mesh no longer reduces the residual", is_final=True)
            if self.limit:
                return measured
            history.append(residual)
            steps = grading.refine(self._space.mesh, marking.cell_counts, marking.point_counts, marking.rings)
            measured = self._advance(steps, self._space.degree, max(goal, floor))

    def _is_beyond_help(self, measured: MeasuredMesh) -> bool:
        """Whether û is still crude after much refinement. A mesh that an outline fills has had none."""
        is_refined = len(self._space.mesh.cells) > 4 * self._first_cells
        return is_refined and self._approx_residual(measured) > self.approx_norm() / 50

    def _approx_residual(self, measured: MeasuredMesh) -> float:
        return approx_float(measured.residual(self._region.embedding(2)).upper())

    def _begin(self, goal: float) -> MeasuredMesh:
        """Leaves the space of the search for one with the user's choices."""
        mesh, basis = self._space.mesh, self._basis
        steps = grading.narrowed(mesh, approx_float(basis.mesh_size)) if basis.mesh_size else []
        mesh = steps[-1].mesh if steps else mesh
        degree = basis.degree or self._automatic_degree(len(mesh.cells), goal)
        if basis.degree and basis.mesh_size:
            counts = grading.corner_counts(mesh, degree, int(_most_cells(degree)))
            steps += grading.refine(mesh, np.zeros(len(mesh.cells), dtype=np.int64), counts)
        return self._advance(steps, degree, goal)

    def _automatic_degree(self, cells: int, goal: float) -> int:
        """About two more than the digits wanted; less when the corners alone would use up the cells."""
        degree = int(np.clip(round(log10(self.approx_norm() / goal) + 1.5), 4, 12))
        while degree > 2:
            needed = cells + 4 * grading.corner_counts(self._space.mesh, degree, 10**9).sum() * (degree > 5)
            if needed < 0.7 * 2 * _MOST_UNKNOWNS / degree**2:
                break
            degree -= 1
        return degree

    def _advance(self, steps: list[Bisection], degree: int, goal: float) -> MeasuredMesh:
        stages.begin("solve")
        relative, patient = goal / self.approx_norm(), degree >= self._space.degree
        self._space, u = self._space.transfer(self._u, steps, degree)
        if self._space.size == 0:
            raise UnprovedError("û = 0, as the mesh has no node off the boundary")
        self._u = settle(Equation(self._space, self._source), u, min(relative / 10, 1e-6), patient)
        stages.begin("residual")
        function = self._function(min(max(ceil(-log2(relative)) + 14, 32), 56))
        self.accuracy = self._accuracy(goal)
        self._measured = cast(MeasuredMesh, self._task.measure(function, self.accuracy))
        return self._measured

    def _accuracy(self, goal: float) -> Decimal | None:
        """None leaves it to the proof: exact for a polynomial, and else far below the residual.

        That costs too much for a fractional power, whose error falls slowly with the order of the rule.
        """
        fixed = self._basis.degree and self._basis.mesh_size
        if self._source.polynomial is not None or (fixed and not self._source.powers):
            return None
        return round_down(rational(goal / (4 if self._source.powers else 64)), 2)

    def _function(self, bits: int) -> MeshFunction:
        return MeshFunction(self._space.mesh, self._space.degree, Dyadic.approx_of(self._u, bits))
