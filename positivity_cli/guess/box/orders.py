"""Chooses the orders of the Gauss rules on a box."""

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np
from flint import arb

from positivity_cli.guess import cost, rates
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.composition import MAX_ORDER, Composition, most_nodes, node_count
from positivity_cli.proof.box.ellipses import RATIOS
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.residual import MeasuredBox, Rules
from positivity_cli.proof.box.slope import MomentRules
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import working_degree

_STEPS = sorted({m << k for m in range(1, 17) for k in range(9)})  # few orders, so that tables serve again
_LOW_STEPS = 32, 48, 64, 96, 128  # on a rectangle, so few nodes cost less than a new table
# The relative errors to aim at where no accuracy is given. A fractional power converges slowly.
_USUAL_ERROR, _USUAL_ERROR_OF_POWERS = 2.0**-36, 2.0**-16
# Likewise for the moments, which leave doubt in each eigenvalue. For a polynomial more digits cost little.
_MOMENT_ERROR, _MOMENT_ERROR_OF_POLYNOMIALS = 2.0**-40, 2.0**-50
_FLOAT_ERROR = 2.0**-52  # a relative aim below it needs Arb
_MOST_BITS = 900  # of an aim, which is a float
_NEGLIGIBLE = 512  # float balls serve if their rounding errors are this many times below the residual
_MOST_STEPS = 300_000_000  # nodes × the degree of the Chebyshev sums of a power
_DEAREST_SUM = 128  # a longer sum counts for that degree


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    if isinstance(subject, MomentRules):
        orders = _moment_orders(subject)
        cost.spend(rates.BOX_QUADRATURE.of(node_count(subject.slope.function, orders)))
        return orders
    assert isinstance(subject, MeasuredBox)
    cost.spend(rates.BOX_RESIDUAL.of(subject.function.coefficients.integers.size))
    chosen = ResidualRules(subject, accuracy).best()
    rate = rates.PRECISE_QUADRATURE if chosen.precise else rates.BOX_QUADRATURE
    cost.spend(rate.of(node_count(subject.function, chosen.orders)))
    return chosen.precise, *chosen.orders, *chosen.highest


class ResidualRules:
    """Without an accuracy, a polynomial in u gets a rule that is exact for the square of the residual."""

    def __init__(self, measured: MeasuredBox, accuracy: Decimal | None) -> None:
        self._measured = measured
        self._is_exact = accuracy is None and measured.source.polynomial is not None
        self._accuracy = accuracy

    def best(self) -> Rules:
        """Float balls where they are sharp enough. Above two dimensions Arb costs too much."""
        measured = self._measured
        if measured.function.box.dimension > 2:
            return self.rules(precise=False)
        if not self._is_exact and self._aim > _approx_size(measured.composition) * _FLOAT_ERROR:
            plain = self.rules(precise=False)
            parts = measured.parts_with(plain)
            allowed = (parts.flux / _NEGLIGIBLE).max(parts.quadrature).max(self._aim * measured.reach)
            if parts.rounding.mid() <= allowed.mid() or self._is_beyond_arb(plain, parts.rounding):
                return plain
        return self.rules(precise=True)

    def rules(self, *, precise: bool) -> Rules:
        function, source = self._measured.function, self._measured.source
        composition, most = self._measured.composition, most_nodes(function, source, precise=precise)
        degrees = composition.degrees
        if source.polynomial is not None and (self._is_exact or source.polynomial.degree() < 2):
            orders = [working_degree(source.polynomial) * n for n in degrees]
        else:
            orders = _orders_for(composition, self._aim / 2)
            if function.grid and function.box.dimension == 2:  # on a branch, where many functions follow
                orders = [next((step for step in _LOW_STEPS if step >= n), n) for n in orders]
        # Beyond 3/2 of the degree of û, the residual has too little to pay for the sharper bound.
        highest = [MAX_ORDER + 1 if self._is_exact else 3 * n // 2 + 16 for n in degrees]
        return Rules(precise, tuple(_within(function, orders, degrees, most)), tuple(highest))

    @cached_property
    def _aim(self) -> float:
        """At which root mean square of g minus its interpolant."""
        measured = self._measured
        size = _approx_size(measured.composition)
        if self._accuracy is None or not self._accuracy.is_finite():
            return size * (_USUAL_ERROR_OF_POWERS if measured.source.powers else _USUAL_ERROR)
        asked = min(float(self._accuracy) / approx_float(measured.reach), size)
        return max(asked, size * 2.0 ** -min(measured.precision, _MOST_BITS))

    def _is_beyond_arb(self, plain: Rules, rounding: arb) -> bool:
        """Whether the fewer nodes that Arb can afford lose more than it gains."""
        function, source = self._measured.function, self._measured.source
        if node_count(function, plain.orders) <= most_nodes(function, source, precise=True):
            return False
        return not self._measured.quadrature(self.rules(precise=True).orders).mid() < rounding.mid()


def _moment_orders(subject: MomentRules) -> list[int]:
    slope, halves, modes_in_class = subject
    composition, source = slope.composition, slope.source
    size = approx_float(max(map(abs, slope.bounds)))
    error = _MOMENT_ERROR if source.polynomial is None else _MOMENT_ERROR_OF_POLYNOMIALS
    orders = _analytic_orders(composition, size * error)
    most = most_nodes(slope.function, source)
    if source.powers:
        degree = _least_degree(composition, size / (3 * modes_in_class))  # about what the modes leave out
        orders = [max(n, composition.sum_order(a, degree)) for a, n in enumerate(orders)]
        most = min(most, _MOST_STEPS // min(degree, _DEAREST_SUM))
    totals = [n + half for n, half in zip(orders, halves, strict=True)]
    if slope.function.box.dimension <= 2 and not source.powers:  # three bits, so that tables serve again
        totals = [n + -n % 2 ** max(n.bit_length() - 3, 0) for n in totals]
    return _within(slope.function, totals, halves, most)


def _approx_size(composition: Composition) -> float:
    """Of max|g|."""
    top = max(composition.range[1], 0) if composition.source.powers else 0  # the range costs a grid
    heights = (np.float64(top) ** approx_float(p) for _, p in composition.source.powers)
    powers = sum(w * h for w, h in zip(composition.weights, heights, strict=True))
    return float(composition.bounds[0, 0] + powers)


def _orders_for(composition: Composition, aim: float) -> list[int]:
    """At which the `error` is below the aim. The analytic part takes an eighth, as it converges fast."""
    orders = _analytic_orders(composition, aim / 8 / len(composition.degrees))
    if not composition.source.powers:
        return orders
    degree = _least_degree(composition, aim)
    return [max(n, composition.sum_order(a, degree)) for a, n in enumerate(orders)]


def _analytic_orders(composition: Composition, aim: float) -> list[int]:
    """At which each `analytic_error` is below the aim, or else as high as is allowed."""
    orders = []
    for a in range(len(composition.degrees)):
        order = min(composition.exact_order(a), MAX_ORDER)
        if aim > 0 and order > 0:
            needed = np.min((composition.approx_logarithms(a) - np.log(aim)) / np.log(RATIOS))
            order = min(order, next((n for n in _STEPS if n >= needed), MAX_ORDER))
        orders.append(int(order))
    return orders


def _least_degree(composition: Composition, aim: float) -> int:
    """Of sums that are within the aim of the powers."""
    step = bisect_left(_STEPS[:-1], True, key=lambda n: approx_float(composition.power_error(n)) <= aim)
    return max(_STEPS[step], *(int(p.ceil()) for _, p in composition.source.powers))


def _within(function: BoxFunction, orders: Sequence[int], least: Sequence[int], most: int) -> list[int]:
    """The orders, reduced in proportion to that many nodes, but not below the least ones; or refuses."""
    if node_count(function, least) > most:
        raise UnprovedError(f"the quadrature would need more than {most:,} nodes")
    share = 1024 * min(max(orders), MAX_ORDER) // max(*orders, 1)
    while True:
        reduced = [max(n * share // 1024, low) for n, low in zip(orders, least, strict=True)]
        if node_count(function, reduced) <= most:
            return reduced
        share -= share // 64 + 1
