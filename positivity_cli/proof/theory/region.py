"""What the theorems need to know of Ω and of the norm of the errors. Each space supplies it."""

from typing import Protocol

from flint import arb, fmpq


class Region(Protocol):
    """A bounded open set in ℝᴺ, and a space of functions v on it with a norm ‖v‖."""

    @property
    def dimension(self) -> int: ...

    @property
    def volume(self) -> fmpq:
        """At least |Ω|."""

    @property
    def lambda1(self) -> fmpq:
        """A number > 0 with ‖v‖² ≥ lambda1·∫v²."""

    def embedding(self, p: fmpq | int) -> arb:
        """Contains a C_p with ‖v‖_{Lᵖ} ≤ C_p‖v‖. Needs p ≥ 2 and (N − 2)p ≤ 2N."""

    def support_embedding(self, p: fmpq, volume: fmpq) -> arb:
        """Likewise for p > 2, and for the v that vanish outside a set of at most that volume."""

    def support_eigenvalue(self, volume: fmpq) -> arb:
        """Contains a λ₋ with ‖v‖² ≥ (λ₋ + σ)·∫v² for those v, where σ∫v² is part of ‖v‖²."""

    def pointwise_error(self, rho: fmpq, gradient: fmpq, size: fmpq, steepness: fmpq) -> arb:
        """A ball whose upper end is ≥ |u − û| everywhere.

        Needs ‖u − û‖ ≤ ρ, a bounded u with the boundary conditions, |∇û| ≤ gradient, and
        |Δu| ≤ size + steepness·|u − û|.
        """
