"""Exact predicates on points of the plane."""

from collections.abc import Sequence

from flint import fmpq

from positivity_cli.proof.balls.decimals import decimal_text, round_down

Point = tuple[fmpq, fmpq]


def turn(a: Point, b: Point, c: Point) -> fmpq:
    """Twice the signed area of abc: positive when c lies to the left of the line from a to b."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def signed_area(ring: Sequence[Point]) -> fmpq:
    """Of a closed line, by the shoelace formula: positive when it runs anticlockwise."""
    return sum((turn(ring[0], ring[i - 1], ring[i]) for i in range(len(ring))), fmpq(0)) / 2


def cross(a: Point, b: Point, c: Point, d: Point) -> bool:
    """Whether the segments ab and cd have just one common point, which is an end of neither."""
    return turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0


def leads_toward(start: Point, point: Point, end: Point) -> bool:
    """Whether the point lies on the segment (start, end]."""
    in_line = turn(start, point, end) == 0
    return in_line and (start < point <= end or end <= point < start)


def place(point: tuple[fmpq, ...]) -> str:
    """The first digits of the coordinates, for a message."""
    return "(" + ", ".join("-" * (x < 0) + decimal_text(round_down(abs(x), 9)) for x in point) + ")"
