"""A ball about the origin."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb, ctx, fmpq

from positivity_cli.proof.balls.decimals import rational_text, round_up
from positivity_cli.proof.balls.scalars import PRECISION, rational
from positivity_cli.proof.domain import Extent, Point
from positivity_cli.proof.theory.constants import first_bessel_zero, unit_ball_volume


@dataclass(frozen=True)
class BallDomain:
    """{x ∈ ℝᴺ : |x| < radius}, with N ≥ 2. Its one coordinate is r = |x|."""

    dimension: int
    radius: fmpq

    def __post_init__(self) -> None:
        if not (self.dimension >= 2 and self.radius > 0):
            raise ValueError("a ball needs two or more dimensions and a positive radius")

    def measure(self) -> arb:
        """Contains |Ω|."""
        return unit_ball_volume(self.dimension) * self.radius**self.dimension

    def eigenvalue(self) -> arb:
        """Contains λ₁ = (j/radius)²."""
        root = first_bessel_zero(self.dimension) / self.radius
        return root * root

    @cached_property
    def volume(self) -> fmpq:
        """Above |Ω|, which is irrational."""
        with ctx.workprec(PRECISION):
            return rational(round_up(self.measure(), 30))

    @property
    def extent(self) -> Extent:
        return ((fmpq(0), self.radius),)

    def may_meet(self, extent: Extent) -> bool:
        ((lower, upper),) = extent
        return upper >= 0 and lower <= self.radius

    def contains(self, point: Point) -> bool:
        return len(point) == self.dimension and sum((x * x for x in point), fmpq(0)) <= self.radius**2

    def in_words(self, volume: str) -> str:
        points, dimension = f"$|x| < {rational_text(self.radius)}$", self.dimension
        return f"the disc {points}" if dimension == 2 else f"the ball {points} in {dimension} dimensions"
