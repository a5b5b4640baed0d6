"""Chooses the degree and the mesh."""

from decimal import Decimal
from functools import cached_property
from math import ceil, log2, log10
from typing import cast

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.candidate import SPENT, Limit, Task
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
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.triangles.bisection import Bisection
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.residual import MeasuredMesh

_MOST_UNKNOWNS = 160_000  # for "auto"; with the next, it keeps a proof within an ordinary memory
_MOST_CELLS = 10_000
_FLOOR = 3e-13  # the relative residual that the rounding errors of the bound allow
_RESERVE = 3  # times as many cells are allowed after a failed proof
ESTIMATE_BITS = 40  # of the û from which K is estimated; far more than an estimate needs

# One round of refinement.
_MARGIN = 1.5  # it aims this far below the goal, as the error model is rough
_OVERDRAFT = 1.4  # times the cap on cells is allowed for a mesh that is predicted to reach the goal
_MOST_GROWTH = 5  # times the cells; the error model is not trusted further
_FREE_CELLS = 2000  # more than that, since so few cost little

# When to stop.
_NEAR_FLOOR = 2  # within this factor of the floor, rounding errors hide any gain
_NEAR_CAP = 0.7  # with this share of the cells used, a round must reach the goal or be a large gain:
_LARGE_GAIN = 3  # by this factor
_LEAST_GAIN = 1.5  # over two rounds; with less, the residual has stalled
_MOST_ROUNDS = 12  # a goal that is in reach takes only a few

# The degree.
_EXTRA_DEGREE = 1.5  # above the digits wanted
_LEAST_DEGREE, _MOST_DEGREE = (
    4,
    12,
)  # a lower one needs too many cells, and a higher one loses digits to rounding
_HIGH_DEGREE = 5  # above it, the cells at the corners are many enough to count

# Solving and measuring.
_NEWTON_MARGIN = 10  # Newton's method goes this far below the goal,
_LOOSEST_NEWTON = 1e-6  # and at least this far, which costs about one more step
_GUARD_BITS = 14  # of û beyond those of the goal, since small cells amplify its rounding
_LEAST_BITS, _MOST_BITS = 32, 56  # fewer make a smaller certificate; a float has no more
_GOAL_OVER_QUADRATURE = 64  # for an analytic f, where accuracy is cheap
_GOAL_OVER_FRACTIONAL_QUADRATURE = 4  # for a fractional power, where it is dear


def _most_cells(degree: int) -> float:
    return min(_MOST_CELLS, 2 * _MOST_UNKNOWNS / degree**2)


class MeshCandidate:
    def __init__(self, task: Task, space: MeshSpace, u: Floats) -> None:
        problem = task.problem
        self._basis, self._source = problem.basis, problem.source
        self._task, self._region = task, task.region
        self._space, self._u = space, u
        self._measured: MeasuredMesh | None = None
        self.limit: Limit | None = None

    @cached_property
    def _is_forced(self) -> bool:
        return Equation(self._space, self._source).profile.forced

    @property
    def orders(self) -> Orders:
        assert self._measured is not None
        return self._measured.orders

    def release(self) -> None:
        self._measured = None

    def approx_norm(self) -> float:
        return Equation(self._space, self._source).norm(self._u)

    def approx_inverse_norm(self) -> float:
        return unstable_directions(self._function(ESTIMATE_BITS), self._source)[1]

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
        most_cells = _most_cells(self._space.degree) * (_RESERVE if effort else 1)
        while True:
            residual = self._approx_residual(measured)
            cells = len(self._space.mesh.cells)
            if residual <= goal:
                return measured
            model = ErrorModel(self._space, self._u, measured.shares.mid, source=self._is_forced)
            aim = max(goal, floor) / _MARGIN
            in_one_round = _MOST_GROWTH * cells + _FREE_CELLS
            marking = model.mark(aim, min(_OVERDRAFT * most_cells, in_one_round))
            if marking.residual > goal:  # the cap may be passed only to reach the goal
                marking = model.mark(aim, min(most_cells, in_one_round))
            if residual < _NEAR_FLOOR * floor:
                self.limit = Limit("on triangles the residual is computed in 64-bit floats", is_final=True)
            elif cells > _NEAR_CAP * most_cells and marking.residual > max(goal, residual / _LARGE_GAIN):
                self.limit = Limit(f'degree {self._space.degree} needs more triangles than "auto" takes')
            elif residual > history[-2] / _LEAST_GAIN or len(history) > _MOST_ROUNDS + 2:
                self.limit = Limit("a finer mesh no longer reduces the residual", is_final=True)
            elif not cost.allows_refinement():
                self.limit = SPENT
            if self.limit:
                return measured
            history.append(residual)
            steps = grading.refine(self._space.mesh, marking.cell_counts, marking.point_counts, marking.rings)
            measured = self._advance(steps, self._space.degree, max(goal, floor))

    def _approx_residual(self, measured: MeasuredMesh) -> float:
        return approx_float(measured.residual(self._region.embedding(2)).upper())

    def _begin(self, goal: float) -> MeasuredMesh:
        """Leaves the space of the search for one with the user's choices."""
        mesh, basis = self._space.mesh, self._basis
        steps = grading.narrowed(mesh, approx_float(basis.mesh_size)) if basis.mesh_size else []
        mesh = steps[-1].mesh if steps else mesh
        degree = basis.degree or self._automatic_degree(len(mesh.cells), goal)
        if basis.degree and basis.mesh_size:
            steps += grading.toward_corners(mesh, degree, int(_most_cells(degree)), self._space.corners)
        return self._advance(steps, degree, goal)

    def _automatic_degree(self, cells: int, goal: float) -> int:
        """About two more than the digits wanted; less when the corners alone would use up the cells."""
        digits = log10(self.approx_norm() / goal)
        degree = int(np.clip(round(digits + _EXTRA_DEGREE), _LEAST_DEGREE, _MOST_DEGREE))
        while degree > 2:
            bisections = grading.corner_counts(self._space.mesh, degree, np.inf, self._space.corners).sum()
            needed = cells + (grading.CELLS_PER_BISECTION * bisections if degree > _HIGH_DEGREE else 0)
            if needed < _NEAR_CAP * 2 * _MOST_UNKNOWNS / degree**2:
                break
            degree -= 1
        return degree

    def _advance(self, steps: list[Bisection], degree: int, goal: float) -> MeasuredMesh:
        stages.begin("solve")
        relative = goal / self.approx_norm()
        may_restart = self._may_restart(degree)
        self._space, self._u = self._space.transfer(self._u, steps, degree)
        self._measured = None
        if self._space.size == 0:
            raise UnprovedError("û = 0, as the mesh has no node off the boundary")
        tolerance = min(relative / _NEWTON_MARGIN, _LOOSEST_NEWTON)
        self._u = settle(Equation(self._space, self._source), self._u, tolerance, may_restart)
        stages.begin("residual")
        cost.spend(rates.MESH_RESIDUAL.of(self._space.size))
        function = self._function(min(max(ceil(-log2(relative)) + _GUARD_BITS, _LEAST_BITS), _MOST_BITS))
        self._measured = cast(MeasuredMesh, self._task.measure(function, self._accuracy(goal)))
        return self._measured

    def _may_restart(self, degree: int) -> bool:
        return degree >= self._space.degree

    def _accuracy(self, goal: float) -> Decimal | None:
        """None leaves it to the proof: exact for a polynomial, and else far below the residual.

        That costs too much for a fractional power, whose error falls slowly with the order of the rule.
        """
        fixed = self._basis.degree and self._basis.mesh_size
        if self._source.polynomial is not None or (fixed and not self._source.powers):
            return None
        divisor = _GOAL_OVER_FRACTIONAL_QUADRATURE if self._source.powers else _GOAL_OVER_QUADRATURE
        return round_down(rational(goal / divisor), 2)

    def _function(self, bits: int) -> MeshFunction:
        return self._space.function(Dyadic.approx_of(self._space.coefficients(self._u), bits))
