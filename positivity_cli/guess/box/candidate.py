"""Chooses the size of the Legendre basis, and the number of bits."""

from decimal import Decimal
from math import ceil, log2, prod
from typing import cast

import numpy as np

from positivity_cli.guess.box import levels
from positivity_cli.guess.box.sizes import MOST_POWER, falls_slowly, in_reach, larger, needed, tail
from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.candidate import Limit, Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.search import settle, working_power
from positivity_cli.proof import stages
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.proof.box.residual import MeasuredBox
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError

_FLOAT_BITS = 60
_FLOAT_FLOOR = 1e-14  # the relative residual below which a float solve is of no more use
_ROUGH = 1e-5  # the relative error of a û that tells K
_DEAR_MODES = 3000  # with more, a count that looks hopeless is not tried
_RESERVE = 2.3  # times the usual nodes, if a failed proof needs them


class BoxCandidate:
    def __init__(self, task: Task, space: LegendreSpace, u: Floats) -> None:
        self._task, self._fixed, self._source = task, task.problem.basis.size, task.problem.source
        self._power = working_power(self._source)
        self._space, self._u = space, u
        self._forced = self._equation.profile.forced
        self._exact: Dyadic | None = None  # û, once it has more bits than a float
        self._measured: MeasuredBox | None = None
        self._goal: float | None = None
        self._level: levels.Level | None = None  # the last K
        self._searched: LegendreSpace | None = None  # for that K
        self._was_accurate = False  # û, for that K
        self.limit: Limit | None = None

    @property
    def accuracy(self) -> Decimal | None:
        return None if self._measured is None else self._measured.accuracy

    @property
    def _equation(self) -> Equation:
        return Equation(self._space, self._source)

    def approx_norm(self) -> float:
        return self._equation.norm(self._u)

    def approx_inverse_norm(self) -> float:
        """In the space that `inverse_hints` takes. If few modes cannot tell, û is first refined a little."""
        if self._level is None:
            if (rough := levels.rough_inverse_norm(self._measure())) is not None:
                return rough
            if self._fixed:
                self._resize(self._fixed)
            else:
                self._grow_cheaply(_ROUGH * self.approx_norm(), 0)
            stages.begin("inverse norm")
            self._find_level(False)
        assert self._level is not None
        return min(approx_float(self._level.hints.inverse_norm or 1), 8 * self._level.estimate)

    def inverse_hints(self, *, symmetric: bool = False) -> Hints:
        """Among symmetric functions if that is asked for, or if no K looks provable on all of H¹₀."""
        level = self._find_level(symmetric)
        if not level.is_provable and level.hints.modes > _DEAR_MODES:
            raise UnprovedError(
                f"the count of eigenvalues does not close with {level.hints.modes} sine modes"
            )
        return level.hints

    def _find_level(self, symmetric: bool) -> levels.Level:
        """A search that failed is not repeated in the same basis."""
        last = self._level
        if (
            last
            and not last.is_provable
            and self._searched is self._space
            and last.hints.symmetric >= symmetric
        ):
            return last
        start = last.hints if last and last.is_provable else None
        symmetric |= bool(start and start.symmetric and self._was_accurate)  # all of H¹₀ had its chance
        self._level = levels.find_level(self._measure(), symmetric=symmetric, start=start)
        self._was_accurate = self._approx_error() < 10 * _ROUGH * self.approx_norm()
        self._searched = self._space
        return self._level

    def _approx_error(self) -> float:
        return max(map(tail, self._space.shells(self._u)))

    def improve(self, goal: float, effort: int) -> BoxFunction:
        self._goal, old = goal, self._measured
        if old and (
            old.accuracy is None or ((self._accuracy() or 0) < old.accuracy / 2 and _is_blurred(old, goal))
        ):
            self._measured = None
        return self._improved(goal, effort).function

    def _improved(self, goal: float, effort: int) -> MeasuredBox:
        floor = _FLOAT_FLOOR * self.approx_norm()
        if self._fixed:
            self._resize(self._fixed)
            self.limit = Limit("`size` is fixed")
            return self._corrected(goal) if goal < 10 * floor else self._measure()
        self._grow_cheaply(max(goal, floor), effort)
        self.limit, previous = None, np.inf
        for _ in range(12):
            measured = self._corrected(goal) if goal < 10 * floor else self._residual()
            flux, rounding, quadrature = (approx_float(part.upper()) for part in measured.parts[:3])
            residual = flux + rounding + quadrature
            if residual <= goal:
                return measured
            if (rounding > flux or residual < floor) and self._space.box.dimension > 2:
                self.limit = Limit(
                    "above two dimensions the residual is computed in 64-bit floats", is_final=True
                )
            elif quadrature > max(flux, goal * 0.55):
                cause = "a fractional power" if self._source.powers else "f"
                self.limit = Limit(f"the quadrature of {cause} has reached its cap on nodes")
            elif flux > previous * 0.9:
                self.limit = Limit("a larger `size` no longer reduces the residual", is_final=True)
            elif not self._grow(max(goal - rounding - quadrature, goal / 5, quadrature / 4), flux, effort):
                cause = "f(0) > 0 makes u singular at the corners, and " * self._is_singular
                self.limit = Limit(f'{cause}it needs a larger `size` than "auto" takes')
            if self.limit:
                return measured
            previous = flux
        self.limit = Limit("the residual falls too slowly with `size`")
        return self._measure()

    def _grow_cheaply(self, goal: float, effort: int) -> None:
        """With the error read from the last coefficients."""
        for _ in range(12):
            share = goal / 2 if self._source.powers else goal
            if not self._grow(max(share, self._approx_quadrature(goal)), None, effort):
                break

    @property
    def _is_singular(self) -> bool:
        return self._forced and self._space.box.dimension > 1

    def _approx_quadrature(self, goal: float) -> float:
        """For fractional powers, whose error under the cap on nodes grows with the size: a share of it."""
        if not self._source.powers:
            return 0.0
        return approx_float(MeasuredBox(self._function(), self._source, _decimal(goal / 2)).quadrature()) / 2

    def _grow(self, goal: float, residual: float | None, effort: int) -> bool:
        """False: no change. Until the residual is measured, it is taken for a multiple of the tail."""
        shells, sizes = self._space.shells(self._u), tuple(axis.size for axis in self._space.axes)
        tails, order = np.array([tail(shell) for shell in shells]), self._order()
        is_slow = order < np.inf and falls_slowly(shells[tails.argmax()])
        if residual is not None:
            ratio = (1.1 if is_slow else 1.5) * residual / tails.max()
        elif is_slow and order < 5.5:
            ratio = min(sizes) / (50 if self._is_singular else 1.6)
        else:
            ratio = max(self._power * (2 if len(sizes) < 3 else 1), (len(sizes) - 1) * min(sizes) / 13)
        target = needed(sizes, shells, goal / ratio, 0.04 if residual is None else 0.06)
        power = 2 if is_slow else self._power  # small terms of high order hardly raise the degree of f(û)
        whole = prod(axis.stride / 2 for axis in self._space.axes)  # the caps count nodes after symmetry
        share = _RESERVE if effort and in_reach(target, power, whole * _RESERVE) else 1.0
        if is_slow:
            slow = np.array(sizes) * (ratio * tails / goal) ** (1 / order)
            target = np.where(target > sizes, np.clip(slow * 1.02 + 2, target, 4 * np.array(sizes)), sizes)
            if self._is_singular and not effort and not in_reach(slow / 2, power, whole):
                share = 0.05
        return self._resize(larger(sizes, target, power, share * whole))

    def _order(self) -> float:
        """The power of the size like which the residual falls in the end, if u is not smooth."""
        orders = [2 * approx_float(exponent) + 1.5 for _, exponent in self._source.powers]
        return min([*orders, 3.85 if self._is_singular else np.inf])

    def _resize(self, sizes: tuple[int, ...]) -> bool:
        old = self._space
        axes = tuple(Axis(size, axis.stride) for size, axis in zip(sizes, old.axes, strict=True))
        if axes == old.axes:
            return False
        stages.begin("solve")
        power = self._power if max(sizes) <= 24 else min(self._power, MOST_POWER)
        if self._is_singular and falls_slowly(max(old.shells(self._u), key=tail)) and not self._fixed:
            power = 2
        self._space, self._measured = LegendreSpace(old.box, axes, power), None
        shared = tuple(slice(min(a, b)) for a, b in zip(old.shape, self._space.shape, strict=True))
        u = np.zeros(self._space.shape)
        u[shared] = self._u.reshape(old.shape)[shared]
        self._u = u.ravel()
        if self._exact is None:
            self._u = settle(self._equation, self._u, 1e-12, self._space.size > old.size)
        else:
            integers = np.zeros(self._space.shape, dtype=object)
            integers[shared] = self._exact.integers[shared]
            self._exact = Dyadic(integers, self._exact.exponent)
        return True

    def _function(self) -> BoxFunction:
        space = self._space
        exact = self._exact or Dyadic.approx_of(self._u.reshape(space.shape), _FLOAT_BITS)
        sizes, strides = zip(*((axis.size, axis.stride) for axis in space.axes), strict=True)
        return BoxFunction(space.box, sizes, strides, exact)

    def _accuracy(self) -> Decimal | None:
        """A share of the goal, or of the error that the last coefficients show if that is far greater."""
        if self._goal is None:
            return None
        error = self._approx_error()
        coarse = error / 50 if error > 1e-13 * self.approx_norm() else 0
        return _decimal(max(self._goal / (2 if self._source.powers else 3), coarse))

    def _measure(self) -> MeasuredBox:
        if self._measured is None:
            self._measured = cast(MeasuredBox, self._task.measure(self._function(), self._accuracy()))
        return self._measured

    def _residual(self) -> MeasuredBox:
        stages.begin("residual")
        return self._measure()

    def _corrected(self, goal: float) -> MeasuredBox:
        """Defect correction, up to two dimensions: the residual from Arb, the step from the float solver."""
        space, equation = self._space, self._equation
        if space.box.dimension > 2:
            return self._measure()
        bits = max(ceil(log2(self.approx_norm() / goal)) + 24, _FLOAT_BITS)
        solve, previous = space.solver(equation.slope(self._u), 1e-14), np.inf
        for _ in range(bits // 20):
            measured = self._residual()
            residual = approx_float(measured.residual().upper())
            stages.begin("solve")
            step = solve(space.load_of_moments(measured.parts.moments))
            length = equation.norm(step)
            if residual <= goal or not residual / 20 < length < previous / 2:
                break
            self._exact = measured.function.coefficients.approx_plus(step.reshape(space.shape), bits)
            self._u, self._measured, previous = self._exact.balls.mid.ravel(), None, length
        return self._measure()


def _decimal(x: float) -> Decimal | None:
    return round_up(rational(x), 2) if 0 < x < np.inf else None


def _is_blurred(measured: MeasuredBox, goal: float) -> bool:
    """Whether a sharper measurement of the same û would pay."""
    flux, rounding, quadrature = (approx_float(part.upper()) for part in measured.parts[:3])
    is_capped = quadrature > approx_float(measured.accuracy or 0)
    return rounding + quadrature > max(goal / 2, flux / 8) and not is_capped
