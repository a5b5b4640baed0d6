"""Chooses the size of the radial basis, and the number of bits."""

from decimal import Decimal
from math import ceil, log, log2
from typing import cast

import numpy as np

from positivity_cli.guess import cost
from positivity_cli.guess.candidate import SPENT, Limit, Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.radial import levels
from positivity_cli.guess.radial.space import JacobiSpace
from positivity_cli.guess.radial.starts import tail
from positivity_cli.guess.search import settle
from positivity_cli.proof import stages
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.limits import MAX_RADIAL_SIZE
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.radial.function import RadialFunction
from positivity_cli.proof.radial.residual import MeasuredRadial

_FLOAT_BITS = 60
_FLOAT_FLOOR = 1e-14  # the relative size below which a coefficient from a float solve is noise


class RadialCandidate:
    def __init__(self, task: Task, space: JacobiSpace, u: Floats) -> None:
        self._task, self._source, self._fixed = task, task.problem.source, task.problem.basis.size
        self._space, self._u = space, u
        self._exact: Dyadic | None = None  # û, once it has more bits than a float
        self._measured: MeasuredRadial | None = None
        self._accuracy: Decimal | None = None
        self.limit: Limit | None = None

    @property
    def orders(self) -> Orders:
        assert self._measured is not None
        return self._measured.orders

    def release(self) -> None:
        self._measured = None

    def approx_norm(self) -> float:
        return float(np.linalg.norm(self._u))

    def approx_inverse_norm(self) -> float:
        """It only sets the first goal: that among radial functions, with a margin for the others."""
        solve = self._space.solver(Equation(self._space, self._source).slope(self._u))
        radial = float(np.linalg.norm(solve(np.eye(self._space.size)), 2))
        return radial * (2 if self._source.powers else 10)

    def inverse_hints(self, *, symmetric: bool = False) -> Hints:
        assert self._measured is not None
        return levels.inverse_hints(self._measured, symmetric=symmetric)

    def improve(self, goal: float, effort: int) -> RadialFunction:
        norm = self.approx_norm()
        if self._fixed:
            self._resize(self._fixed[0])
            self.limit = Limit("`size` is fixed")
            return self._corrected(goal, tail(self._u)).function
        most = MAX_RADIAL_SIZE // (2 if self._source.powers and not effort else 1)
        if not cost.allows_refinement():
            most = self._space.size
        while self._exact is None and self._space.size < most:  # cheap rounds, by the last coefficients
            if tail(self._u) < max(goal / self._space.size, _FLOAT_FLOOR * norm):
                break
            self._resize(min(self._space.size * 5 // 4, most))
        self.limit, previous, expected = None, np.inf, tail(self._u)
        while True:
            measured = self._corrected(goal, expected)
            residual, size = self._residual(measured), self._space.size
            if residual > goal and not cost.allows_refinement():
                self.limit = SPENT
            elif residual > goal and size >= most:
                self.limit = Limit('it needs a larger `size` than "auto" takes')
            elif residual > max(goal, previous * 0.9):
                self.limit = Limit("a larger `size` no longer reduces the residual", is_final=True)
            if residual <= goal or self.limit:
                return measured.function
            growth = np.clip(1.04 * log(goal / norm) / log(min(residual / norm, 0.1)), 1.2, 2)
            self._resize(min(ceil(size * growth), most))
            previous = residual
            expected = residual * (1e-3 if self._source.powers else min(residual / norm, 1) ** (growth - 1))

    def _resize(self, size: int) -> None:
        old = self._space
        if size == old.size:
            return
        stages.begin("solve")
        self._space, self._measured = JacobiSpace(old.ball, size, old.power), None
        self._u = self._space.padded(self._u)
        if self._exact is None:
            self._u = settle(Equation(self._space, self._source), self._u, 1e-12, False)
        else:
            integers = np.array([*self._exact.integers, *[0] * (size - old.size)], dtype=object)
            self._exact = Dyadic(integers, self._exact.exponent)

    def _residual(self, measured: MeasuredRadial) -> float:
        return approx_float(measured.residual(self._task.region.embedding(2)).upper())

    def _measure(self, wanted: float) -> MeasuredRadial:
        """With an error of quadrature far below a residual of that size."""
        accuracy = None if self._source.degrees else round_up(rational(wanted / 32), 1)
        if self._measured is None or (accuracy and self._accuracy and accuracy < self._accuracy):
            stages.begin("residual")
            exact = self._exact or Dyadic.approx_of(self._u * self._space.scales, _FLOAT_BITS)
            self._accuracy, function = accuracy, RadialFunction(self._space.ball, exact)
            self._measured = cast(MeasuredRadial, self._task.measure(function, accuracy))
        return self._measured

    def _corrected(self, goal: float, expected: float) -> MeasuredRadial:
        """Defect correction: the residual from Arb, the step from the float solver."""
        space, norm, wanted = self._space, self.approx_norm(), max(goal, expected / 1000)
        measured, previous = self._measure(wanted), np.inf
        noise = 1e3 * _FLOAT_FLOOR * space.size * norm
        if self._exact is None and not goal < self._residual(measured) < noise:
            return measured
        bits = max(ceil(log2(norm / goal)) + 40, _FLOAT_BITS)
        solve = space.solver(Equation(space, self._source).slope(self._u))
        while (residual := self._residual(measured)) > goal:
            stages.begin("solve")
            nodes, weights = (a.astype(np.float64) for a in (measured.rule.nodes, measured.rule.weights))
            step = solve((measured.defects.approx_floats() * weights * space.area) @ space.basis(nodes))
            length = float(np.linalg.norm(step / residual)) * residual  # its squares could underflow
            if not residual / (10 * space.size**2) < length < previous / 4:
                break
            self._exact = measured.function.coefficients.approx_plus(step * space.scales, bits)
            self._u, self._measured, previous = self._exact.balls.mid / space.scales, None, length
            measured = self._measure(wanted)
        return measured
