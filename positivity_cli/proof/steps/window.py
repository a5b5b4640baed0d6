"""f on a window of values.

f̃ equals f for u in the window, and goes on beyond it as an affine function of u with the same value and
slope. So the bounds of f_u and its moduli of continuity on the window hold for f̃ everywhere.
"""

from dataclasses import dataclass

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import ends, nonnegative_power
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.ranges import span
from positivity_cli.proof.theory.plum import Modulus
from positivity_cli.proof.theory.region import Region


@dataclass(frozen=True)
class Window:
    """Each bound refuses unless f is analytic, but for its fractional powers, on Ω̄ × [lower, upper]."""

    source: Source
    domain: Domain
    lower: fmpq
    upper: fmpq
    rounding: Rounding

    def __post_init__(self) -> None:
        if not self.lower < 0 < self.upper:
            raise UnprovedError("a window must hold 0 in its interior")

    def largest(self, g: Source) -> fmpq:
        """At least |g| on Ω × the window."""
        least, greatest = span(g, self.lower, self.upper, self.domain)
        return self.rounding.measured_up(arb(max(-least, greatest)))

    def modulus(self, region: Region) -> Modulus:
        """Of F′ for f̃. Needs N ≤ 6.

        If |g(s) − g(t)| ≤ H|s − t|^γ, then ∫|g(v) − g(w)||ab| ≤ H·C^(2+γ)·‖v − w‖^γ‖a‖‖b‖ with C = C_(2+γ),
        by Hölder's inequality. A term w·t₊^q of f_u has H = max|w| and γ = q if q < 1; else γ = 1.
        """
        slope = self.source.derivative()
        constants = {fmpq(1): arb(self.largest(slope.analytic.derivative()))}
        for weight, q in slope.powers:
            factor = nonnegative_power(arb(self.upper), q - 1) * q if q > 1 else arb(1)
            power = min(q, fmpq(1))
            constants[power] = constants.get(power, arb(0)) + factor * self.largest(weight)
        terms = ((h * region.embedding(2 + power) ** arb(2 + power), power) for power, h in constants.items())
        return Modulus(tuple((ends(factor)[1], power) for factor, power in terms))

    def error(self, region: Region, rho: fmpq, gradient: fmpq) -> arb:
        """A ball whose upper end is ≥ |u − û| everywhere.

        Needs a solution u for f̃ within ρ of û, a û with its values in the window, and |∇û| ≤ gradient.
        As f̃ grows linearly, u is bounded.
        """
        size, steepness = self.largest(self.source), self.largest(self.source.derivative())
        return region.pointwise_error(rho, gradient, size, steepness)

    def holds(self, least: fmpq, greatest: fmpq) -> bool:
        return self.lower <= least and greatest <= self.upper
