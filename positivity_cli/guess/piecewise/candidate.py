"""Chooses the mesh and the degree of one solution, and the number of bits."""

from math import ceil, log2, log10
from typing import cast

import numpy as np
from flint import arb, ctx, fmpq

from positivity_cli.guess import cost, rates
from positivity_cli.guess.candidate import SPENT, Limit, Task
from positivity_cli.guess.piecewise import levels, meshes
from positivity_cli.guess.piecewise.meshes import Found, equation_in
from positivity_cli.guess.piecewise.space import LineSpace, line_space
from positivity_cli.guess.spectrum import inverse_norm_of
from positivity_cli.proof import stages
from positivity_cli.proof.balls.array import Floats, Mask
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.limits import MAX_LINE_DEGREE
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from positivity_cli.proof.problem import Basis

_FLOAT_BITS = 60
_CORRECTED_BELOW = 1e-11  # the relative residual under which rounding errors may rule
_MOST_ROUNDS = 60  # of refinement; a fractional power halves the cell at the boundary in each
_STALLS = 3  # rounds without progress


def chosen_space(space: LineSpace, choices: Basis, digits: float) -> LineSpace:
    """With what the user has fixed, and otherwise with a degree that suits so many digits."""
    degree = choices.degree or min(max(space.degree, 4 * ceil(digits / 4)), MAX_LINE_DEGREE)
    if choices.size is None:
        return line_space(space.line, space.nodes, degree)
    return line_space(space.line, tuple(fmpq(n, choices.size[0]) for n in range(choices.size[0] + 1)), degree)


class PiecewiseCandidate:
    def __init__(self, task: Task, found: Found) -> None:
        self._task, self._source, self.found = task, task.problem.source, found
        self._measured: MeasuredPiecewise | None = None
        self._poincare = task.region.embedding(2)
        self.limit: Limit | None = None

    @property
    def orders(self) -> Orders:
        return self._measure().orders

    def release(self) -> None:
        self._measured = None

    def approx_norm(self) -> float:
        return self.found.norm

    def _slope(self) -> Floats:
        return equation_in(self.found.space, self._source).slope(self.found.u)

    def approx_inverse_norm(self) -> float:
        return inverse_norm_of(levels.spectrum(self.found.space, self._slope()))

    def inverse_hints(self, *, symmetric: bool = False) -> Hints:
        radial = symmetric and self.found.space.line.dimension > 1
        norm, grid = levels.provable_norm(self._measure(), self.found.space, self._slope(), radial=radial)
        return Hints(norm, own=grid, symmetric=radial)

    def improve(self, goal: float, effort: int) -> PiecewiseFunction:
        choices, norm, self.limit = self._task.problem.basis, self.approx_norm(), None
        space = chosen_space(self.found.space, choices, log10(norm / goal))
        if self._measured is None or space is not self.found.space:
            self._solve_in(space)
        if choices.size:
            self.limit = Limit("`size` is fixed")
            return self._corrected(goal).function
        for _ in range(_MOST_ROUNDS):  # cheap rounds, by the last terms
            least = max(goal * 4, meshes.FLOAT_FLOOR * norm * self.found.space.degree)
            marked = (self.found.space.tails(self.found.u) > least) | meshes.too_near_a_pole(
                self.found, self._source
            )
            if not (marked.any() and self._refine(marked)):
                break
        best, stalls = np.inf, 0
        for _ in range(_MOST_ROUNDS):
            residual = self._residual(measured := self._corrected(goal))
            best, stalls = min(best, residual), stalls + 1 if residual > 0.8 * best else 0
            if residual <= goal:
                break
            if stalls == _STALLS:
                self.limit = Limit("a finer mesh no longer reduces the residual", is_final=True)
                break
            if not cost.allows_refinement():
                self.limit = SPENT
                break
            if not self._refine(meshes.too_inexact(measured, approx_float(self._poincare), goal)):
                self.limit = Limit("the mesh has reached its cap", is_final=True)
                break
        return self._measure().function

    def _refine(self, marked: Mask) -> bool:
        if (finer := meshes.refined(self.found.space, marked)) is not None:
            self._solve_in(finer)
        return finer is not None

    def _solve_in(self, space: LineSpace) -> None:
        """If Newton's method fails, the proof will say what is wrong with the function that was moved."""
        stages.begin("solve")
        start, self._measured = self.found.moved(space), None
        u = equation_in(space, self._source).newton(start.u, 1e-13)
        self.found = start if u is None else Found(space, u)

    def _residual(self, measured: MeasuredPiecewise) -> float:
        stages.begin("residual")
        return approx_float(measured.residual(self._poincare).upper())

    def _measure(self, exact: Dyadic | None = None) -> MeasuredPiecewise:
        if self._measured is None or exact is not None:
            space, u = self.found
            cost.spend(rates.LINE_RESIDUAL.of(space.size))
            exact = exact or exact_coefficients(space.coefficients(u), _FLOAT_BITS)
            function = PiecewiseFunction(space.line, space.nodes, space.degree, exact)
            self._measured = cast(MeasuredPiecewise, self._task.measure(function, None))
        return self._measured

    def _corrected(self, goal: float) -> MeasuredPiecewise:
        """Defect correction: the residual from Arb, the step from the float solver."""
        space, norm, measured, previous = self.found.space, self.approx_norm(), self._measure(), np.inf
        if not goal < self._residual(measured) < _CORRECTED_BELOW * norm:
            return measured
        bits, solve = max(ceil(log2(norm / goal)) + 40, _FLOAT_BITS), space.solver(self._slope())
        while goal < (residual := self._residual(measured)) < previous / 4:
            with ctx.workprec(measured.precision):
                nodes = [arb(z) for z in space.element.nodes.tolist()]
                fluxes = np.array([[approx_float(part(z)) for z in nodes] for part in measured.flux.parts])
            first, last = map(approx_float, measured.flux.misses)
            step = solve(space.flux_load(fluxes, (first, last)))
            measured, previous = (
                self._measure(measured.function.coefficients.approx_plus(-step, bits)),
                residual,
            )
        return measured


def exact_coefficients(values: Floats, bits: int) -> Dyadic:
    """With that many bits below the largest value. The first is 0 or 1, and is kept so."""
    if not values[0]:
        return Dyadic.approx_of(values, bits)
    return Dyadic.approx_of(values, bits + abs(int(np.frexp(np.abs(values[1:]).max())[1])))
