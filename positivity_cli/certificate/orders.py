"""The orders of quadrature, to JSON and back."""

from decimal import Decimal

from positivity_cli.certificate.fields import Field
from positivity_cli.proof.balls.decimals import decimal_text
from positivity_cli.proof.limits import MAX_CELLS, MAX_QUADRATURE_ORDER
from positivity_cli.proof.orders import Orders

_MOST_NAMES = 10_000


class Unrecorded(Orders):
    """Formats 1 and 2 record no orders, but at most the error of quadrature that they aimed at."""

    def __init__(self, accuracy: Decimal | None) -> None:
        super().__init__()
        self.accuracy = accuracy


def write_orders(orders: Orders) -> dict[str, object]:
    if isinstance(orders, Unrecorded):
        return {} if orders.accuracy is None else {"accuracy": decimal_text(orders.accuracy)}
    return {"orders": {name: " ".join(map(str, numbers)) for name, numbers in orders.recorded.items()}}


def read_orders(field: Field) -> Orders:
    """From the members `orders` and `accuracy` of the field."""
    accuracy = None if field["accuracy"].is_absent else field["accuracy"].decimal_above(0)
    if field["orders"].is_absent:
        return Unrecorded(accuracy)
    if len(field["orders"].members()) > _MOST_NAMES:
        field["orders"].refuse(f"expected at most {_MOST_NAMES} names")
    return Orders({name: _numbers(field["orders"][name]) for name in field["orders"].members()})


def _numbers(field: Field) -> tuple[int, ...]:
    numbers = field.integers(4 * MAX_CELLS)
    if not all(0 <= n <= MAX_QUADRATURE_ORDER for n in numbers):
        field.refuse(f"expected integers from 0 to {MAX_QUADRATURE_ORDER}")
    return tuple(numbers)
