"""c = f′(x, û) on a box: its bounds and its cosine moments."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, ctx, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.frozen import freezing
from positivity_cli.proof.balls.functions import value_range
from positivity_cli.proof.balls.scalars import PRECISION, ends, rational
from positivity_cli.proof.box.composition import Composition, most_nodes, verify_orders
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.legendre import Axis, axes_of
from positivity_cli.proof.box.samples import Samples
from positivity_cli.proof.box.tables import rule
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_FREQUENCY
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.source.approximation import power_sum
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.ranges import span


@dataclass(frozen=True)
class Moments:
    """Contain the means of c̃·Π cos(mπx/ℓ) and of c̃²·Π cos(mπx/ℓ), for a c̃ within `distance` of c."""

    first: Ball
    second: Ball
    distance: fmpq


class MomentRules(NamedTuple):
    """What the orders of the rules for the moments are chosen for."""

    slope: "Slope"
    halves: list[int]  # of each order, so much is spent on the cosines
    modes_in_class: float


@dataclass(frozen=True)
class Slope:
    """Needs a source with the symmetries of û's strides."""

    function: BoxFunction
    source: Source  # f′

    @cached_property
    def bounds(self) -> tuple[fmpq, fmpq]:
        """Numbers between which c lies."""
        lower, upper = self.composition.range
        if self.source.polynomial is None:
            return span(self.source, rational(lower), rational(upper), self.function.box)
        c = value_range(self.source.polynomial, lower, upper)
        return rational(float(c.lower().min())), rational(float(c.upper().max()))

    @cached_property
    def composition(self) -> Composition:
        return Composition(self.function, self.source)

    def moments(self, highest: list[int], modes_in_class: float, recorded: Orders, name: str) -> Moments:
        """For m = 0, stride, … ≤ highest on each axis. c̃ has Chebyshev sums in place of c's powers.

        Along a line, let |c̃| ≤ C be within ε of a polynomial of
        degree n. Then c̃² is within ε(2C + ε) of its square. If a weight of size W is within e of a
        polynomial, and a cosine within γ of another, the rule that is exact for their product errs by at
        most 2(e(1 + γ) + Wγ). These errors add up over the axes.
        """
        if max(highest) > 2 * MAX_FREQUENCY:
            raise UnprovedError(f"the sine modes would need frequencies above {MAX_FREQUENCY}")
        function, axes = self.function, axes_of(self.function)
        size, waves = max(map(abs, self.bounds)), [_cosine_order(m) for m in highest]
        halves = [(n + 1) // 2 for n, _ in waves]
        totals = recorded.get(name, MomentRules(self, halves, modes_in_class))
        verify_orders(function, totals, halves, most_nodes(function, self.source))
        orders = [n - half for n, half in zip(totals, halves, strict=True)]
        rules = [rule(Ball, axis, n) for axis, n in zip(axes, totals, strict=True)]
        samples = Samples(function, function.coefficients.balls, rules)
        c, distance = self._values(samples, orders)
        size, first, second = size + distance, arb(0), arb(0)
        for a, (n, (_, wave)) in enumerate(zip(orders, waves, strict=True)):
            error = self.composition.analytic_error(a, n)
            first += 2 * (error * (1 + wave) + size * wave)
            second += 2 * (error * (2 * size + error) * (1 + wave) + size * size * wave)
        cosines = [_cosines(*triple) for triple in zip(axes, totals, highest, strict=True)]
        return Moments(
            c.along_axes(cosines).widened(Ball.of(first).magnitude()),
            (c * c).along_axes(cosines).widened(Ball.of(second).magnitude()),
            distance,
        )

    def _values(self, samples: Samples[Ball], orders: list[int]) -> tuple[Ball, fmpq]:
        """c̃ at the nodes, with sums that are within the orders; and its distance from c."""
        c, distance = self.source.analytic.values(samples.values, samples.x), arb(0)
        for (weight, exponent), size in zip(self.source.powers, self.composition.weights, strict=True):
            degree = self.composition.sum_degree(orders)
            if degree < 0:
                raise UnprovedError("the weight of a fractional power needs too many nodes")
            raised, error = power_sum(exponent, degree, samples.values, *self.composition.range)
            c, distance = c + raised * weight.values(samples.values, samples.x), distance + arb(size) * error
        return samples.everywhere(c), ends(distance)[1]


@lru_cache(maxsize=16)
def _cosine_order(highest: int) -> tuple[int, arb]:
    """n and γ: up to that m, cos(mπx) is within γ = 2(mπ/4)ⁿ/n! of a polynomial of degree below n."""
    with ctx.workprec(PRECISION):
        n, error = 0, arb(2)
        while not error < fmpq(1, 2**50):
            n += 1
            error *= arb.pi() * fmpq(highest, 4 * n)
        return n, error


@lru_cache(maxsize=4)
@freezing
def _cosines(axis: Axis, order: int, highest: int) -> Ball:
    """Contains weight·cos(mπx) for m = 0, stride, … ≤ highest (rows), by the addition theorem."""
    gauss, count = rule(Ball, axis, order), highest // axis.stride + 1
    block = int(np.sqrt(count)) + 1

    def waves(multiples: range) -> tuple[Ball, Ball]:
        pairs = Ball.of([[(x * (m * axis.stride)).sin_cos_pi() for x in gauss.points] for m in multiples])
        return pairs[..., 0], pairs[..., 1]

    with ctx.workprec(PRECISION):
        (sine, cosine), (far_sine, far_cosine) = waves(range(block)), waves(range(0, count, block))
    table = far_cosine[:, None] * cosine - far_sine[:, None] * sine
    return table.reshape(-1, len(gauss.points))[:count] * gauss.float_weights
