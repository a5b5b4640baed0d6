"""How near g = f(x, û) is to polynomials."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from flint import arb

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.frozen import freezing
from positivity_cli.proof.box.ellipses import RATIOS, ellipses
from positivity_cli.proof.box.extremes import extremes
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.legendre import axes_of
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.approximation import power_error
from positivity_cli.proof.source.interface import Source

MAX_ORDER = 6400  # on one axis


@dataclass(frozen=True)
class Composition:
    """g = A(x, û) + Σ w(x)·û₊ᵖ on the box."""

    function: BoxFunction
    source: Source

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        return tuple(axis.degree for axis in axes_of(self.function))

    @property
    def range(self) -> tuple[float, float]:
        """Of û. A fractional power suffers from each bit that it reaches below 0."""
        return extremes(self.function, bool(self.source.powers))

    @cached_property
    @freezing
    def bounds(self) -> Floats:
        """At least |A(x, û)|, for each axis and each of the `RATIOS`."""
        bounds = ellipses(self.function).bounds(self.source.analytic)
        if not np.all(np.isfinite(bounds[:, 0])):
            raise UnprovedError(
                "f is not proved analytic near the values of û: they may meet a pole or a cut, or f overflows"
            )
        return bounds

    @cached_property
    def weights(self) -> tuple[float, ...]:
        """At least max|w|, for each power."""
        return tuple(float(Composition(self.function, w).bounds[0, 0]) for w, _ in self.source.powers)

    def exact_order(self, a: int, source: Source | None = None) -> float:
        """At least the degree of A(x, û) along that axis; infinite unless it is known to be a polynomial."""
        source = source or self.source.analytic
        if source.degrees is None:
            return np.inf
        return source.degrees.in_t * self.degrees[a] + source.degrees.in_x * (a in source.axes)

    def analytic_error(self, a: int, order: int) -> arb:
        """Along each line in the direction a, A(x, û) is within this of a polynomial of degree ≤ order.

        With |A| ≤ M inside the Bernstein ellipse of parameter r, its Chebyshev sum errs by 2M·r⁻ⁿ/(r − 1).
        """
        if self.exact_order(a) <= order:
            return arb(0)
        best = int(np.argmin(self.approx_logarithms(a) - order * np.log(RATIOS)))
        r = arb(RATIOS[best])
        return 2 * arb(self.bounds[a, best]) * r**-order / (r - 1)

    def error(self, orders: Sequence[int]) -> arb:
        """Their sum over the axes, plus the distance of the powers from a polynomial of these orders."""
        total = sum((self.analytic_error(a, n) for a, n in enumerate(orders)), arb(0))
        return total + self.power_error(self.sum_degree(orders)) if self.source.powers else total

    def sum_order(self, a: int, degree: int) -> int:
        """At least the degree along that axis of each w(x)·S(û), where S is a polynomial of that degree."""
        return degree * self.degrees[a] + self._weight_orders[a]

    def sum_degree(self, orders: Sequence[int]) -> int:
        """The greatest degree for which `sum_order` is within the orders."""
        return min((n - self._weight_orders[a]) // self.degrees[a] for a, n in enumerate(orders))

    @cached_property
    def _weight_orders(self) -> tuple[int, ...]:
        weights = [weight for weight, _ in self.source.powers]
        if any(weight.degrees is None for weight in weights):
            raise UnprovedError("the weight of a fractional power is not a polynomial of low degree")
        axes = range(len(self.degrees))
        return tuple(int(max((self.exact_order(a, w) for w in weights), default=0)) for a in axes)

    def power_error(self, degree: int) -> arb:
        """The powers are within this of the weights times polynomials in û of that degree."""
        if degree < 0:
            raise UnprovedError("the weight of a fractional power needs too many nodes")
        errors = [power_error(p, degree, *self.range) for _, p in self.source.powers]
        return (Ball.exact(errors) * Ball.exact(self.weights)).total()

    def approx_logarithms(self, a: int) -> Floats:
        """Of 2M/(r − 1), for each ratio. They pick the least of several bounds, each of which holds."""
        logarithms: Floats = np.log(np.maximum(self.bounds[a], 1e-300)) + np.log(2 / (RATIOS - 1))
        return logarithms


def most_nodes(function: BoxFunction, source: Source, *, precise: bool = False) -> int:
    """The cap on the nodes that are kept, after symmetry."""
    if source.polynomial is None:
        return 250_000 if precise else 4_000_000
    return 1_100_000 if precise else 4_000_000 if function.box.dimension <= 2 else 12_000_000


def node_count(function: BoxFunction, orders: Sequence[int]) -> int:
    return prod(n // stride + 1 for n, stride in zip(orders, function.strides, strict=True))


def verify_orders(function: BoxFunction, orders: Sequence[int], least: Sequence[int], most: int) -> None:
    """Refuses unless each axis has one, none is below the least, and they need at most so many nodes."""
    if len(orders) != len(least) or not all(n >= low for n, low in zip(orders, least, strict=True)):
        raise UnprovedError(f"the orders of quadrature must be at least {', '.join(map(str, least))}")
    if node_count(function, orders) > most or max(orders) > max(MAX_ORDER, *least):
        raise UnprovedError(f"the quadrature would need more than {most:,} nodes")
