"""Bounds of the derivatives of û on the unit cube."""

from collections.abc import Sequence

from flint import arb

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.legendre import axes_of


def derivative_bound(function: BoxFunction, orders: Sequence[int]) -> arb:
    """A ball whose upper end bounds that partial derivative of û, for orders up to 3.

    |φₙ| ≤ 1/(2n + 1), φₙ′ = −Qₙ, and |Qₙ⁽ᵏ⁾| ≤ (n(n + 1))ᵏ.
    """
    rows = []
    for axis, order in zip(axes_of(function), orders, strict=True):
        n = axis.orders[None]
        rows.append(Ball.exact((n * (n + 1)) ** (order - 1)) if order else Ball.exact(2 * n + 1).reciprocal())
    return Ball.exact(function.coefficients.balls.magnitude()).along_axes(rows).total()
