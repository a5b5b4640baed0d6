"""Encloses an expression for all large t at once, as a power of t times an interval."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls import elementary
from positivity_cli.proof.balls.intervals import Intervals
from positivity_cli.proof.domain import Extent
from positivity_cli.proof.source.evaluation import Arithmetic
from positivity_cli.proof.source.expression import Expression
from positivity_cli.proof.source.sign import cell_of

_ZERO = fmpq(0)
_LOG_POWER = fmpq(1, 8)  # a logarithm is bounded by this power of t
_DECAY = 16  # a falling exponential is bounded by at most this negative power of its argument


@dataclass(frozen=True)
class Growth:
    """The functions g with g(t) ∈ t^exponent·factor for all t ≥ start > 0.

    A finite factor proves that each step that led to g was defined there.
    """

    exponent: fmpq
    factor: Intervals
    start: fmpq

    def relative_to(self, exponent: fmpq) -> Intervals:
        """Contains g(t)/t^exponent. It is not finite if that exponent is the smaller one."""
        if exponent == self.exponent:
            return self.factor
        greatest = elementary.power(Intervals.number(self.start), self.exponent - exponent).upper
        return (self.factor * Intervals(0 * greatest, greatest)).where(np.array(exponent > self.exponent))

    def __add__(self, other: Growth) -> Growth:
        exponent = max(self.exponent, other.exponent)
        return Growth(exponent, self.relative_to(exponent) + other.relative_to(exponent), self.start)

    def __mul__(self, other: Growth) -> Growth:
        return Growth(self.exponent + other.exponent, self.factor * other.factor, self.start)

    def power(self, p: fmpq) -> Growth:
        return Growth(self.exponent * p, elementary.power(self.factor, p), self.start)


def growth(g: Expression, extent: Extent, start: fmpq) -> Growth:
    """Of g, for all x in the extent. Needs start ≥ 1."""

    def bounded(factor: Intervals) -> Growth:
        return Growth(_ZERO, factor, start)

    variables = {
        name: bounded(Intervals(Intervals.number(lower).lower, Intervals.number(upper).upper))
        for name, (lower, upper) in cell_of(extent).items()
    }
    variables["t"] = Growth(fmpq(1), Intervals.number(fmpq(1)), start)
    arithmetic = Arithmetic[Growth](
        lambda a: bounded(Intervals.number(a)),
        partial(bounded, elementary.pi()),
        Growth.power,
        _function,
    )
    return arithmetic.value(g, variables)


def _function(name: str, g: Growth) -> Growth:
    if g.exponent > 0 and name in ("sin", "cos", "tanh"):
        return Growth(_ZERO, Intervals(np.array(-1.0), np.array(1.0)).where(g.factor.is_finite), g.start)
    if g.exponent > 0 and name == "log":
        return _logarithm(g)
    if g.exponent > 0 and name == "exp":
        return _falling_exponential(g)
    return Growth(_ZERO, elementary.FUNCTIONS[name](g.relative_to(_ZERO)), g.start)


def _logarithm(g: Growth) -> Growth:
    """log(tᵏ·c) = k·log t + log c, and 0 ≤ log t ≤ tᵖ/p for t ≥ 1."""
    most = Intervals.number(g.exponent / _LOG_POWER).upper
    rest = Growth(_ZERO, elementary.log(g.factor), g.start)
    return Growth(_LOG_POWER, Intervals(0 * most, most), g.start) + rest


def _falling_exponential(g: Growth) -> Growth:
    """For y ≥ c·tᵏ with c > 0, we have 0 < e⁻ʸ ≤ (n/e)ⁿ·y⁻ⁿ ≤ (n/2c)ⁿ·t⁻ᵏⁿ."""
    rate = (-g.factor).where(g.factor.upper < 0)
    most = (Intervals.number(fmpq(_DECAY, 2)) * rate.reciprocal()).whole_power(_DECAY).upper
    return Growth(-g.exponent * _DECAY, Intervals(0 * most, most), g.start)
