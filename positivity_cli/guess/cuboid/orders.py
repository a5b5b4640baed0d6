"""Chooses the orders of the Gauss rules."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.ellipses import RATIOS
from positivity_cli.proof.cuboid.composition import Composition
from positivity_cli.proof.cuboid.inverse import FormRules
from positivity_cli.proof.cuboid.modes import first_eigenvalue
from positivity_cli.proof.cuboid.quadrature import MAX_NODES, MAX_ORDER, node_count

_STEPS = sorted({m << k for m in range(4, 12) for k in range(8)})  # few orders, so that tables serve again
_USUAL_ERROR = 2.0**-30  # relative, where no accuracy is given
_FLOAT_ERROR = 2.0**-46  # a smaller relative error is lost in rounding
_FORM_ERROR = 2.0**-20  # relative, of f_u; the forms themselves get about its square
_FORM_ERROR_OF_POWERS = 2.0**-7  # a fractional power converges slowly
_NODES_FOR_POWERS = 1_000_000  # beyond, each digit of a fractional power costs minutes
_ORDER_FOR_POWERS = 700  # likewise on one axis, whose Gauss rule costs the square of it
_SHRINK = 0.97  # steps small enough to end near the cap


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    if isinstance(subject, FormRules):
        slope, halves = subject
        size = _approx_size(slope)
        orders = _orders_for(slope, size * _FORM_ERROR, size * _FORM_ERROR_OF_POWERS)
        return _within(slope, np.add(orders, halves), np.maximum(halves, slope.degrees))
    assert isinstance(subject, Composition)
    faces, size = subject.function.faces, _approx_size(subject)
    reach = approx_float(faces.cuboid.volume / (first_eigenvalue(faces) + faces.shift)) ** 0.5
    aim = size * _USUAL_ERROR if accuracy is None else max(float(accuracy) / reach / 2, size * _FLOAT_ERROR)
    return _within(subject, np.array(_orders_for(subject, aim / 4, aim)), np.array(subject.degrees))


def _approx_size(composition: Composition) -> float:
    """Of max|g|."""
    pairs = zip(composition.weights, composition.source.powers, strict=True)
    powers = sum(w * max(composition.range[1], 0) ** approx_float(p) for w, (_, p) in pairs)
    return float(composition.bounds[0, 0] + powers)


def _orders_for(composition: Composition, analytic_aim: float, power_aim: float) -> list[int]:
    """At which both parts of the `error` are below their aims, or else as high as is allowed."""
    source, degrees, orders = composition.source, composition.degrees, []
    for a in range(len(degrees)):
        excess = composition.approx_logarithms(a) - np.log(max(analytic_aim / len(degrees), 1e-300))
        needed = min(np.min(excess / np.log(RATIOS)), composition.exact_order(a, source.analytic))
        orders.append(next((n for n in _STEPS if n >= needed), MAX_ORDER))
    of_weights = [
        max((composition.exact_order(a, w) for w, _ in source.powers), default=0) for a in range(len(degrees))
    ]
    for degree in _STEPS if source.powers else ():
        for_powers = [
            int(min(degree * n + more, MAX_ORDER)) for n, more in zip(degrees, of_weights, strict=True)
        ]
        orders = list(map(max, orders, for_powers))
        is_dear = (
            node_count(composition.function, orders) > _NODES_FOR_POWERS or max(orders) > _ORDER_FOR_POWERS
        )
        if is_dear or approx_float(composition.power_error(orders)) <= power_aim:
            break
    return orders


def _within(composition: Composition, orders: np.ndarray, least: np.ndarray) -> list[int]:
    """The orders, reduced in proportion to the cap on nodes, but not below the least ones."""
    wanted = np.minimum(orders, MAX_ORDER).astype(np.float64)
    while True:
        chosen: list[int] = np.maximum(wanted, least).astype(np.int64).tolist()
        if node_count(composition.function, chosen) <= MAX_NODES or np.all(wanted <= least):
            cost.spend(rates.BOX_QUADRATURE.of(node_count(composition.function, chosen)))
            return chosen
        wanted *= _SHRINK
