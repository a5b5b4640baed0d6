"""Chooses the size of the Legendre basis, and the number of bits."""

from decimal import Decimal
from math import ceil, log2, prod
from typing import cast

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.box import levels, spikes
from positivity_cli.guess.box.orders import ResidualRules
from positivity_cli.guess.box.sizes import MOST_POWER, falls_slowly, in_reach, larger, needed, tail
from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.candidate import SPENT, Limit, Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.orders import Chooser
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
from positivity_cli.proof.orders import Orders

_FLOAT_BITS = 60  # keep all of a float, also in the coefficients that are somewhat smaller than the largest
_FLOAT_FLOOR = 1e-14  # the relative residual below which a float solve is of no more use
_ROUGH = 1e-5  # the relative error of a û that tells K
_RESERVE = 2.3  # times the usual nodes, if a failed proof needs them
_ROUGH_MARGIN = 10  # an error within this factor of _ROUGH still tells K
_LEVEL_EXCESS = 8  # a K that is more than so many times its estimate says little about the residual needed
_NEWTON_TOLERANCE = 1e-12  # of the last step, after which the error is at the level of rounding
_SMALL_SIZE = 24  # up to it, a rule for the full degree of f(û) costs little

# When to stop.
_MOST_ROUNDS = 12  # of growth; each may double the size, so more would pass every cap
_STALLED = 0.9  # a residual that keeps this share after a growth is no longer falling
_QUADRATURE_RULES = 0.55  # quadrature aims at half the goal at most; above this share of it, it is at its cap
_LEAST_SHARE_OF_GOAL = 5  # the flux aims at no less than the goal over this, whatever the other errors take
_LEAST_SHARE_OF_QUADRATURE = 4  # nor far below the error of quadrature, which would hide the gain

# The residual is predicted as a multiple of the tail of û's coefficients. The factors are empirical.
_MARGIN = 1.5  # over the measured multiple, so that one growth mostly suffices
_SLOW_MARGIN = 1.1  # less under algebraic decay, where a margin costs many more terms
_LOW_ORDER = 5.5  # under algebraic decay of a lower order, the multiple grows with the size:
_SIZE_PER_MULTIPLE_AT_CORNERS = 50  # it is the size over this for singular corners,
_SIZE_PER_MULTIPLE_FRACTIONAL = 1.6  # over this for a fractional power,
_SIZE_PER_MULTIPLE_SMOOTH = 13  # and otherwise at least the size over this, for each axis but one
_LEAST_GROWTH = 0.04  # of the size, so that a new solve pays
_LEAST_MEASURED_GROWTH = 0.06  # more once each round also costs a residual
_OVERSHOOT = 1.02  # of the size that algebraic decay predicts
_MOST_SLOW_GROWTH = 4  # times the size; that prediction is not trusted further
_OUT_OF_REACH_SHARE = 0.05  # of the cap on nodes, where corners put the goal far out of reach anyway
_CORNER_ORDER = (
    3.85  # at a corner with f(0) > 0, the residual falls like this power of the size, just below 4
)
_FRACTIONAL_ORDER = 1.5  # for uᵖ, the order is 2p plus this

# Measuring and correcting.
_TAIL_OVER_ACCURACY = 50  # while û is crude, a quadrature error this far below its tail does not show
_NOISE = 1e-13  # a smaller relative tail is rounding error
_FLUX_OVER_ERRORS = 8  # errors of measurement this far below the flux are not worth another measurement
_CORRECT_BELOW = 10  # times the floor of floats; a smaller goal needs defect correction
_GUARD_BITS = 24  # beyond those of the goal, since the residual amplifies the rounding of û
_BITS_PER_CORRECTION = 20  # the least that a float solve gains
_CORRECTION_TOLERANCE = 1e-14  # of the linear solver: all that floats allow
_TRUNCATION_RULES = (
    20  # a correction this much smaller than the residual cannot reduce it: the basis is too small
)


class BoxCandidate:
    def __init__(self, task: Task, space: LegendreSpace, u: Floats) -> None:
        self._task = task
        self._fixed = task.problem.basis.size
        self._source = task.problem.source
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
    def orders(self) -> Orders:
        assert self._measured is not None
        return self._measured.orders

    @property
    def _equation(self) -> Equation:
        return Equation(self._space, self._source)

    def release(self) -> None:
        self._measured = None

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
            if spikes.is_costly(self._task, self._space, self._u):
                return spikes.USUAL_INVERSE_NORM
            stages.begin("inverse norm")
            self._find_level(False)
        assert self._level is not None
        return min(approx_float(self._level.hints.inverse_norm or 1), _LEVEL_EXCESS * self._level.estimate)

    def inverse_hints(self, *, symmetric: bool = False) -> Hints:
        """Among symmetric functions if that is asked for, or if no K looks provable on all of H¹₀."""
        if spikes.is_costly(self._task, self._space, self._u):
            residual = approx_float(self._measure().residual().upper())
            product = residual * spikes.approx_lipschitz(self._task, self._space, self._u)
            if product > 1 / 2:
                raise UnprovedError(f"αβ < ½ fails: whatever K is, αβ is about {product:.2g} or more")
        level = self._find_level(symmetric)
        classes = 1 if level.hints.symmetric else prod(axis.stride for axis in self._space.axes)
        count = rates.of_inertia(level.hints.own.modes, classes)
        if not (level.is_provable or cost.may_be_in_vain(count)):
            raise UnprovedError(
                f"the count of eigenvalues does not close with {level.hints.own.modes} sine modes"
            )
        cost.charge(count)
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
        self._was_accurate = self._approx_error() < _ROUGH_MARGIN * _ROUGH * self.approx_norm()
        self._searched = self._space
        return self._level

    def _approx_error(self) -> float:
        return max(map(tail, self._space.shells(self._u)))

    def improve(self, goal: float, effort: int) -> BoxFunction:
        self._goal, old = goal, self._measured
        if old and (
            _aim_of(old) is None
            or ((self._accuracy() or 0) < (_aim_of(old) or 0) / 2 and _is_measured_coarsely(old, goal))
        ):
            self._measured = None
        return self._improved(goal, effort).function

    def _improved(self, goal: float, effort: int) -> MeasuredBox:
        floor = _FLOAT_FLOOR * self.approx_norm()
        if self._fixed:
            self._resize(self._fixed)
            self.limit = Limit("`size` is fixed")
            return self._corrected(goal) if goal < _CORRECT_BELOW * floor else self._measure()
        if cost.allows_refinement():
            self._grow_cheaply(max(goal, floor), effort)
        self.limit, previous = None, np.inf
        for _ in range(_MOST_ROUNDS):
            measured = self._corrected(goal) if goal < _CORRECT_BELOW * floor else self._residual()
            flux, rounding, quadrature = (approx_float(part.upper()) for part in measured.parts[:3])
            residual = flux + rounding + quadrature
            if residual <= goal:
                return measured
            if (rounding > flux or residual < floor) and self._space.box.dimension > 2:
                self.limit = Limit(
                    "above two dimensions the residual is computed in 64-bit floats", is_final=True
                )
            elif quadrature > max(flux, goal * _QUADRATURE_RULES):
                cause = "a fractional power" if self._source.powers else "f"
                self.limit = Limit(f"the quadrature of {cause} has reached its cap on nodes")
            elif flux > previous * _STALLED:
                self.limit = Limit("a larger `size` no longer reduces the residual", is_final=True)
            elif not cost.allows_refinement():
                self.limit = SPENT
            elif not self._grow(_goal_for_flux(goal, rounding, quadrature), flux, effort):
                cause = "f(0) > 0 makes u singular at the corners, and " * self._is_singular
                self.limit = Limit(f'{cause}it needs a larger `size` than "auto" takes')
            if self.limit:
                return measured
            previous = flux
        self.limit = Limit("the residual falls too slowly with `size`")
        return self._measure()

    def _grow_cheaply(self, goal: float, effort: int) -> None:
        """With the error read from the last coefficients."""
        for _ in range(_MOST_ROUNDS):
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
        measured = MeasuredBox(self._function(), self._source, Orders())
        rules = ResidualRules(measured, _decimal(goal / 2)).rules(precise=False)
        return approx_float(measured.quadrature(rules.orders)) / 2

    def _grow(self, goal: float, residual: float | None, effort: int) -> bool:
        """False: no change. Until the residual is measured, it is taken for a multiple of the tail."""
        shells = self._space.shells(self._u)
        sizes = tuple(axis.size for axis in self._space.axes)
        tails = np.array([tail(shell) for shell in shells])
        order = self._order()
        is_slow = order < np.inf and falls_slowly(shells[tails.argmax()])
        if residual is not None:
            ratio = (_SLOW_MARGIN if is_slow else _MARGIN) * residual / tails.max()
        elif is_slow and order < _LOW_ORDER:
            divisor = _SIZE_PER_MULTIPLE_AT_CORNERS if self._is_singular else _SIZE_PER_MULTIPLE_FRACTIONAL
            ratio = min(sizes) / divisor
        else:
            by_power = self._power * (2 if len(sizes) < 3 else 1)
            ratio = max(by_power, (len(sizes) - 1) * min(sizes) / _SIZE_PER_MULTIPLE_SMOOTH)
        least_growth = _LEAST_GROWTH if residual is None else _LEAST_MEASURED_GROWTH
        target = needed(sizes, shells, goal / ratio, least_growth)
        power = 2 if is_slow else self._power  # small terms of high order hardly raise the degree of f(û)
        whole = prod(axis.stride / 2 for axis in self._space.axes)  # the caps count nodes after symmetry
        share = _RESERVE if effort and in_reach(target, power, whole * _RESERVE) else 1.0
        if is_slow:
            slow = np.array(sizes) * (ratio * tails / goal) ** (1 / order)
            clipped = np.clip(slow * _OVERSHOOT + 2, target, _MOST_SLOW_GROWTH * np.array(sizes))
            target = np.where(target > sizes, clipped, sizes)
            if self._is_singular and not effort and not in_reach(slow / 2, power, whole):
                share = _OUT_OF_REACH_SHARE
        return self._resize(larger(sizes, target, power, share * whole))

    def _order(self) -> float:
        """The power of the size like which the residual falls in the end, if u is not smooth."""
        orders = [2 * approx_float(exponent) + _FRACTIONAL_ORDER for _, exponent in self._source.powers]
        return min([*orders, _CORNER_ORDER if self._is_singular else np.inf])

    def _resize(self, sizes: tuple[int, ...]) -> bool:
        old = self._space
        axes = tuple(Axis(size, axis.stride) for size, axis in zip(sizes, old.axes, strict=True))
        if axes == old.axes:
            return False
        stages.begin("solve")
        power = self._power if max(sizes) <= _SMALL_SIZE else min(self._power, MOST_POWER)
        if self._is_singular and falls_slowly(max(old.shells(self._u), key=tail)) and not self._fixed:
            power = 2
        self._space, self._measured = LegendreSpace(old.box, axes, power), None
        shared = tuple(slice(min(a, b)) for a, b in zip(old.shape, self._space.shape, strict=True))
        u = np.zeros(self._space.shape)
        u[shared] = self._u.reshape(old.shape)[shared]
        self._u = u.ravel()
        if self._exact is None:
            self._u = settle(self._equation, self._u, _NEWTON_TOLERANCE, self._space.size > old.size)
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
        coarse = error / _TAIL_OVER_ACCURACY if error > _NOISE * self.approx_norm() else 0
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
        bits = max(ceil(log2(self.approx_norm() / goal)) + _GUARD_BITS, _FLOAT_BITS)
        solve = space.solver(equation.slope(self._u), _CORRECTION_TOLERANCE)
        previous = np.inf
        for _ in range(bits // _BITS_PER_CORRECTION):
            measured = self._residual()
            residual = approx_float(measured.residual().upper())
            stages.begin("solve")
            step = solve(space.load_of_moments(measured.parts.moments))
            length = equation.norm(step)
            if residual <= goal or not residual / _TRUNCATION_RULES < length < previous / 2:
                break
            self._exact = measured.function.coefficients.approx_plus(step.reshape(space.shape), bits)
            self._u, self._measured, previous = self._exact.balls.mid.ravel(), None, length
        return self._measure()


def _goal_for_flux(goal: float, rounding: float, quadrature: float) -> float:
    left = goal - rounding - quadrature
    return max(left, goal / _LEAST_SHARE_OF_GOAL, quadrature / _LEAST_SHARE_OF_QUADRATURE)


def _decimal(x: float) -> Decimal | None:
    return round_up(rational(x), 2) if 0 < x < np.inf else None


def _is_measured_coarsely(measured: MeasuredBox, goal: float) -> bool:
    """Whether a sharper measurement of the same û would pay."""
    flux, rounding, quadrature = (approx_float(part.upper()) for part in measured.parts[:3])
    is_capped = quadrature > approx_float(_aim_of(measured) or 0)
    return rounding + quadrature > max(goal / 2, flux / _FLUX_OVER_ERRORS) and not is_capped


def _aim_of(measured: MeasuredBox) -> Decimal | None:
    """The accuracy with which it was measured."""
    return cast(Chooser, measured.orders).accuracy
