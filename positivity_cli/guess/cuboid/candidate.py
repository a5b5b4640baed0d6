"""One approximate solution, and the growth of its basis."""

from decimal import Decimal
from typing import cast

import numpy as np

from positivity_cli.guess import cost
from positivity_cli.guess.candidate import SPENT, Limit, Task
from positivity_cli.guess.cuboid import levels, sizes
from positivity_cli.guess.cuboid.space import Polynomials, polynomials
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.piecewise.shift import shifted
from positivity_cli.guess.search import settle
from positivity_cli.guess.spectrum import inverse_norm_of
from positivity_cli.proof import stages
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.cuboid.function import CuboidFunction
from positivity_cli.proof.cuboid.residual import MeasuredCuboid
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.orders import Orders

_FLOAT_BITS = 60  # keep all of a float, also in the coefficients that are somewhat smaller than the largest
_FLOAT_FLOOR = 1e-13  # the relative residual below which a float solve is of no more use
_NEWTON_TOLERANCE = 1e-12  # of the last step, after which the error is at the level of rounding
_ROUGH = 1e-3  # the relative tail of a û that tells K
_CHEAP_UNKNOWNS = (
    0.02  # up to this share of the cap, a û is made more accurate than is asked, for a smaller E
)
_CHEAP_GAIN = 300  # by this factor
_MOST_ROUNDS = 10  # of growth; each may double the size, so more would pass every cap
_STALLED = 0.9  # a residual that keeps this share after a growth is no longer falling
_MARGIN = 1.3  # by which a growth aims below the goal, so that one mostly suffices
_QUADRATURE_SHARE = 1 / 4  # of the goal, or of the tail if that is larger
_USUAL_SHARE = 0.7  # of the cap on unknowns, unless a proof has failed


class CuboidCandidate:
    def __init__(self, task: Task, space: Polynomials, u: Floats) -> None:
        self._task, self.space, self.u = task, space, u
        self._source = shifted(task.problem.source, space.faces.shift)
        self._measured: MeasuredCuboid | None = None
        self._goal = np.inf  # for which it was measured
        self.limit: Limit | None = None

    @property
    def orders(self) -> Orders:
        assert self._measured is not None
        return self._measured.orders

    def release(self) -> None:
        self._measured = None

    def approx_norm(self) -> float:
        """That to which the tolerance is relative."""
        height = float(np.abs(self.space.values(self.u)).max()) if self._task.problem.boundary else 0
        return max(self.space.gradient_norm(self.u), height)

    def spectra(self) -> dict[tuple[int, ...], Floats]:
        """Estimates of the eigenvalues ν, by class of symmetry."""
        return levels.first_spectra(self._measured or self._measure(_ROUGH * self.approx_norm()))

    def approx_inverse_norm(self) -> float:
        if not self._task.problem.basis.size:
            self._grow_by_tails(_ROUGH * self.approx_norm(), _USUAL_SHARE)
        return inverse_norm_of(np.concatenate([*self.spectra().values()]))

    def inverse_hints(self, *, symmetric: bool = False) -> Hints:
        assert self._measured is not None
        if (product := self._approx_product(self._measured)) > 1 / 2:
            raise UnprovedError(f"αβ < ½ fails: whatever K is, αβ is about {product:.2g} or more")
        return levels.inverse_hints(self._measured, symmetric and 2 in self.space.strides)

    def _approx_product(self, measured: MeasuredCuboid) -> float:
        """About Lδ, where L is a supremum over a window. As K ≥ 1, it spares a count that cannot help."""
        problem, region = self._task.problem, self._task.region
        if not problem.needs_window or problem.source.powers:
            return 0
        curvature = float(np.abs(Equation(self.space, problem.source.derivative()).slope(self.u)).max())
        return curvature * approx_float(region.embedding(3) ** 3 * measured.residual(region.embedding(2)))

    def improve(self, goal: float, effort: int) -> CuboidFunction:
        floor, share = _FLOAT_FLOOR * self.approx_norm(), 1 if effort else _USUAL_SHARE
        if fixed := self._task.problem.basis.size:
            self._resize(fixed)
            self.limit = Limit("`size` is fixed")
            return self._measure(max(goal, floor)).function
        goal = max(goal, floor)
        if not self._source.powers:
            self._grow_by_tails(max(goal / _CHEAP_GAIN, floor), _CHEAP_UNKNOWNS)
            self._grow_by_tails(goal, share)
        self.limit, previous = None, np.inf
        for _ in range(_MOST_ROUNDS):
            measured, poincare = self._measure(goal), self._task.region.embedding(2)
            stages.begin("residual")
            residual = approx_float(measured.residual(poincare).upper())
            quadrature = approx_float((poincare * measured.parts.quadrature).upper())
            if residual <= goal:
                break
            if quadrature > residual / 2 and quadrature > self._tail():
                cause = "a fractional power" if self._source.powers else "f"
                self.limit = Limit(f"the quadrature of {cause} has reached its cap on nodes")
            elif residual > previous * _STALLED:
                self.limit = Limit("a larger `size` no longer reduces the residual", is_final=True)
            elif not cost.allows_refinement():
                self.limit = SPENT
            elif not self._grow(self._tail() * goal / residual / _MARGIN, share):
                self.limit = Limit(
                    'u is steep or singular at an edge, and needs a larger `size` than "auto" takes'
                )
            if self.limit:
                break
            previous = residual
        return self._measure(goal).function

    def _tail(self) -> float:
        return float(sizes.tails(self.space, self.u).max())

    def _grow_by_tails(self, wanted: float, share: float) -> None:
        for _ in range(_MOST_ROUNDS):
            if not self._grow(wanted, share):
                break

    def _grow(self, wanted: float, share: float) -> bool:
        """False: no change."""
        larger = sizes.grown(self.space, self.u, wanted, share)
        return larger != self.space.sizes and self._resize(larger)

    def _resize(self, new: tuple[int, ...]) -> bool:
        old = self.space
        if new == old.sizes and self._measured:
            return False
        stages.begin("solve")
        space = polynomials(old.faces, new, old.strides, sizes.MOST_POWER)
        start = space.taken(old, self.u)
        u = Equation(space, self._source, space.lift).newton(start, _NEWTON_TOLERANCE)
        if u is None and space.size > old.size:
            raise UnprovedError("Newton's method does not converge in a finer basis")
        self.space, self.u, self._measured = space, start if u is None else u, None
        return True

    def _measure(self, goal: float) -> MeasuredCuboid:
        """A û that was measured for a much larger goal is solved and measured anew."""
        if self._measured is None or goal < self._goal / 2:
            equation = Equation(self.space, self._source, self.space.lift)
            self.u, self._goal = settle(equation, self.u, _NEWTON_TOLERANCE, False), goal
            function = self.space.function(Dyadic.approx_of(self.space.coefficients(self.u), _FLOAT_BITS))
            self._measured = cast(MeasuredCuboid, self._task.measure(function, self._accuracy(goal)))
        return self._measured

    def _accuracy(self, goal: float) -> Decimal:
        """Where û is better than the goal, quadrature should not spoil it; for a power that is too dear."""
        tail = self._tail()
        aim = max(goal, tail) if self._source.powers else tail if tail < goal else max(goal, tail / 8)
        return round_up(rational(max(aim * _QUADRATURE_SHARE, 1e-300)), 2)
