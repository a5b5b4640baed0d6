"""The sign of an enclosed solution (Tanaka and Asai).

Test the equation with u₋ = max(−u, 0). If −f(−t) ≤ λt + Σ bᵢt^pᵢ, then ‖∇u₋‖² ≤ (λ/λ₋ + C1)‖∇u₋‖².
So C1 < C2 = 1 − λ/λ₋ forces u₋ = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import nonnegative_power
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.theory.region import Region


def require_nonnegative_data(equation: Equation) -> None:
    """Then u₋ vanishes on the Dirichlet sides, and testing with it leaves −∫g·u₋ ≤ 0 on the others."""
    if not equation.has_nonnegative_data:
        raise UnprovedError("min û > E fails, and the test of sign needs data g ≥ 0")


@dataclass(frozen=True)
class Growth:
    """−g(−t) ≤ linear·t + Σ b·t^p for t ≥ 0, with linear ≥ 0, each b > 0 and each p > 1."""

    linear: fmpq
    powers: tuple[tuple[fmpq, fmpq], ...]  # (p, b)

    @classmethod
    def of(cls, f: Nonlinearity, dimension: int) -> "Growth":
        """Holds for g = f, and for g = P where P exists. Refuses unless f(0) ≥ 0 and f is subcritical."""
        if not f.is_subcritical(dimension):
            raise UnprovedError("f is not subcritical")
        twin = Nonlinearity.from_polynomial(f.polynomial).terms if f.has_whole_powers else ()
        largest: dict[fmpq, fmpq] = {}
        for power, _, left in f.terms + twin:
            largest[power] = max(largest.get(power, fmpq(0)), -left)
        if any(power < 1 and b > 0 for power, b in largest.items()):
            raise UnprovedError("f(0) ≥ 0 fails")
        powers = tuple((power, b) for power, b in sorted(largest.items()) if power > 1 and b > 0)
        return cls(largest.get(fmpq(1), fmpq(0)), powers)


def confines_negative_part(region: Region, q: fmpq, positive_norm: fmpq, rho: fmpq) -> bool:
    """True proves |{u < 0}| ≤ |D(m)|, where D(m) = {û ≤ m} and m > 0.

    Needs positive_norm ≤ ‖û₊‖_{L^q(D(m))} and ‖∇(u − û)‖ ≤ ρ. On {u < 0} we have û₊ ≤ |û − u|, and among
    sets of at least its volume D(m) carries the least of û₊^q.
    """
    subcritical = q >= 2 and q * (region.dimension - 2) < 2 * region.dimension
    return subcritical and region.embedding(q) * rho < positive_norm


def first_constant(
    growth: Growth, region: Region, volume: fmpq, negative_norm: Callable[[fmpq], fmpq], rho: fmpq
) -> arb:
    """Contains a C1 with Σ b‖u₋‖_{L^(p+1)}^(p+1) ≤ C1‖∇u₋‖².

    Needs |{u < 0}| ≤ volume, negative_norm(p) ≥ ‖û₋‖_{Lᵖ} and ‖∇(u − û)‖ ≤ ρ.
    """
    total = arb(0)
    for p, b in growth.powers:
        on_support = region.support_embedding(p + 1, volume)
        size = region.embedding(p + 1) * rho + negative_norm(p + 1)
        total += on_support * on_support * nonnegative_power(size, p - 1) * b
    return total


def second_constant(growth: Growth, eigenvalue: fmpq) -> fmpq:
    """C2 = 1 − λ/λ₋. Needs 0 < eigenvalue ≤ λ₋."""
    if not eigenvalue > 0:
        raise UnprovedError("λ₋ > 0 fails")
    return 1 - growth.linear / eigenvalue
