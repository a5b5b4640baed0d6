"""What the theorems need to know of û, whatever its space."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Protocol

from flint import arb, fmpq, fmpq_poly

from positivity_cli.proof.balls.scalars import nonnegative_power, rational, root
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.source.interface import Source


def working_degree(polynomial: fmpq_poly) -> int:
    """The d ≥ 2 for which the rules are chosen. One that is exact for P(û)² is so for û^(d+2) too."""
    return max(polynomial.degree(), 2)


@dataclass(frozen=True)
class Integrals:
    """Contains ∫|∇û|², and ∫ûᵏ for k = 0, …, d + 2."""

    dirichlet: arb
    powers: tuple[arb, ...]
    rest_of_norm: arb = field(default_factory=arb)  # contains ‖û‖² − ∫|∇û|²
    boundary_energy: arb = field(default_factory=arb)  # contains the part of J(û) that lies on ∂Ω

    def norm(self, p: int) -> arb:
        """A ball whose upper end is ≥ ‖û‖_{Lᵖ}, for 2 ≤ p ≤ d + 1.

        For odd p, ∫ûᵖ would be too small where û < 0. Cauchy–Schwarz bounds ∫|û|ᵖ by its even neighbours.
        """
        if p % 2 == 0:
            return nonnegative_power(self.powers[p], fmpq(1, p))
        return root(nonnegative_power(self.powers[p - 1] * self.powers[p + 1], fmpq(1, p)))

    def energy(self, polynomial: fmpq_poly) -> arb:
        """Contains J(û) = ½∫|∇û|² − ∫∫₀^û P."""
        primitive = polynomial.integral().coeffs()
        return self.dirichlet / 2 - sum((self.powers[k] * a for k, a in enumerate(primitive)), arb(0))


class Measured(Protocol):
    """One û with one source f. F(u) = −Δu − f(x, u) maps H¹₀ to H⁻¹."""

    @property
    def function(self) -> Function: ...

    @property
    def source(self) -> Source: ...

    @property
    def orders(self) -> Orders: ...

    @property
    def precision(self) -> int:
        """The bits that sums of the integrals need."""

    @property
    def integrals(self) -> Integrals:
        """The powers are needed only where the source is a polynomial in u alone."""

    def energy(self) -> arb:
        """Contains J(û) = ½∫|∇û|² − ∫∫₀^û f."""

    def residual(self, poincare: arb) -> arb:
        """A ball whose upper end is ≥ ‖F(û)‖ in H⁻¹. Needs a ball that contains a C₂."""


class Count(NamedTuple):
    """Of the eigenvalues ν of (f′(û)v, w) = ν(∇v, ∇w) on a space, for two levels 0 < s < t."""

    above: int  # at least so many exceed t
    not_below: int  # at most so many reach s


class Counts(dict[tuple[int, ...], Count]):
    """By class of symmetry, with multiplicity. In a class that was counted but is absent, no ν reaches s.

    On a box a class has 1 for each axis along which its functions are odd about the middle, and else 0. On a
    ball it is the degree of the spherical harmonics. Without symmetry it is ().
    """

    @property
    def total(self) -> Count:
        return Count(sum(c.above for c in self.values()), sum(c.not_below for c in self.values()))


@dataclass(frozen=True)
class InverseBound:
    """Proved for the û and P that were measured: ‖F′(û)⁻¹‖ ≤ norm, and F′(û) has that Morse index."""

    measured: Measured
    norm: Decimal
    index: int

    @classmethod
    def from_counts(cls, measured: Measured, norm: Decimal, above: int, not_below: int) -> "InverseBound":
        """Let ν₁ ≥ ν₂ ≥ … solve (P′(û)v, w) = ν(∇v, ∇w) on H¹₀, and let s, t be the `levels` of the norm.

        Needs at least `above` of the ν over t, and at most `not_below` at or over s. If the two agree, no
        ν lies within 1/norm of 1; and F′(û) is I minus the operator with the eigenvalues ν.
        """
        if above != not_below:
            raise UnprovedError(
                f"‖F′(û)⁻¹‖ ≤ {norm} fails: {above} eigenvalues are proved above 1 + 1/K, "
                f"but up to {not_below} may lie above 1 − 1/K"
            )
        return cls(measured, norm, above)


def levels(norm: Decimal) -> tuple[fmpq, fmpq]:
    """s = 1 − 1/K and t = 1 + 1/K. Refuses unless K > 1."""
    if not (norm.is_finite() and norm > 1):
        raise UnprovedError("a bound of ‖F′(û)⁻¹‖ must exceed 1")
    return 1 - 1 / rational(norm), 1 + 1 / rational(norm)
