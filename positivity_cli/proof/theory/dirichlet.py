"""The constants of H¹₀(Ω) with the norm ‖∇v‖. They hold only where v = 0 on all of ∂Ω."""

from dataclasses import dataclass

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import nonnegative_power, rational
from positivity_cli.proof.claims import DomainFacts
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.theory.constants import faber_krahn, talenti_embedding
from positivity_cli.proof.theory.pointwise import pointwise_error


@dataclass(frozen=True)
class DirichletRegion:
    """A `Region` with |Ω| ≤ volume and λ₁ ≥ lambda1 > 0."""

    dimension: int
    volume: fmpq
    lambda1: fmpq

    @classmethod
    def of(cls, domain: Domain, facts: DomainFacts) -> "DirichletRegion":
        """Needs facts that were proved for that domain."""
        return cls(domain.dimension, domain.volume, rational(facts.lambda1.lower))

    def embedding(self, p: fmpq | int) -> arb:
        if p == 2:
            return 1 / arb(self.lambda1).sqrt()
        return self.support_embedding(fmpq(p), self.volume)

    def support_embedding(self, p: fmpq, volume: fmpq) -> arb:
        return talenti_embedding(p, self.dimension, volume)

    def support_eigenvalue(self, volume: fmpq) -> arb:
        by_volume = faber_krahn(self.dimension) / nonnegative_power(arb(volume), fmpq(2, self.dimension))
        return by_volume.max(arb(self.lambda1))

    def pointwise_error(self, rho: fmpq, gradient: fmpq, size: fmpq, steepness: fmpq) -> arb:
        return pointwise_error(self, rho, gradient, size, steepness)
