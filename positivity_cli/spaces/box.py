"""A box in any dimension."""

from dataclasses import dataclass
from math import prod

from flint import fmpq


@dataclass(frozen=True)
class Box:
    """(0, ℓ₁) × … × (0, ℓ_N), with N ≥ 2."""

    sides: tuple[fmpq, ...]

    def __post_init__(self) -> None:
        if len(self.sides) < 2 or not all(side > 0 for side in self.sides):
            raise ValueError("a box needs two or more positive sides")

    @property
    def dimension(self) -> int:
        return len(self.sides)

    @property
    def volume(self) -> fmpq:
        return prod(self.sides, start=fmpq(1))
