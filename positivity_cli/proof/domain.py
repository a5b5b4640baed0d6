"""What the theorems may ask of Ω, whatever its kind."""

from typing import Protocol

from flint import fmpq

Point = tuple[fmpq, ...]
Extent = tuple[tuple[fmpq, fmpq], ...]  # the least and the greatest value of each coordinate


class Domain(Protocol):
    """A bounded open set. Its coordinates are those that f may use: x₁, …, x_N, or on a ball r alone."""

    @property
    def dimension(self) -> int: ...

    @property
    def volume(self) -> fmpq:
        """At least |Ω|, and equal to it if that is rational."""

    @property
    def extent(self) -> Extent:
        """Holds the coordinates of every point of Ω."""

    def __hash__(self) -> int: ...

    def may_meet(self, extent: Extent) -> bool:
        """False proves that no point of the closure of Ω has its coordinates in that closed set."""

    def contains(self, point: Point) -> bool:
        """Whether a point of ℝᴺ lies in the closure of Ω."""

    def in_words(self, volume: str) -> str:
        """Ω for a theorem, with mathematics between dollar signs. `volume` completes "|Ω| …"."""


def side_names(domain: Domain) -> tuple[str, ...]:
    """Of an interval, a shell or a ball, by increasing r. Other domains have none."""
    if len(domain.extent) != 1:
        return ()
    if domain.dimension == 1:
        return "x_min", "x_max"
    return ("inner", "outer") if domain.extent[0][0] > 0 else ("outer",)
