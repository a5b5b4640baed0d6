"""A planar domain with straight sides and rational vertices."""

from dataclasses import dataclass

from flint import fmpq

from positivity_cli.spaces.planar import Point as Point
from positivity_cli.spaces.planar import signed_area
from positivity_cli.spaces.sweep import verify_boundary

Ring = tuple[Point, ...]


@dataclass(frozen=True)
class Polygon:
    """The open set that lies to the left of its rings: outlines run anticlockwise, holes clockwise.

    Construction proves that sides meet only at common end points, and that the rings wind once around
    every point of the set and not at all around any other point. Otherwise it raises ValueError.
    """

    rings: tuple[Ring, ...]

    def __post_init__(self) -> None:
        if not self.rings or any(len(ring) < 3 for ring in self.rings):
            raise ValueError("a polygon needs at least one ring, and each ring three vertices")
        verify_boundary(self.sides)

    @property
    def dimension(self) -> int:
        return 2

    @property
    def sides(self) -> list[tuple[Point, Point]]:
        return [(ring[i - 1], ring[i]) for ring in self.rings for i in range(len(ring))]

    @property
    def volume(self) -> fmpq:
        return sum(map(signed_area, self.rings), fmpq(0))


def rectangle(width: fmpq, height: fmpq) -> Polygon:
    zero = fmpq(0)
    return Polygon((((zero, zero), (width, zero), (width, height), (zero, height)),))
