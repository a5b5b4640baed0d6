"""Existence, local uniqueness and the error of the energy: Plum's form of the Newton–Kantorovich theorem.

F maps H¹₀ to H⁻¹, ‖v‖ = ‖∇v‖_{L²}, K ≥ ‖F′(û)⁻¹‖ and δ ≥ ‖F(û)‖.
"""

from dataclasses import dataclass

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import approx_float, ends, rational
from positivity_cli.proof.errors import UnprovedError

_NEWTON_STEPS = 60  # for ρ; at a double root each gains one bit
_BISECTIONS = 48  # of the logarithm of the radius of uniqueness: they leave it some 12 digits


@dataclass(frozen=True)
class Modulus:
    """‖F′(v) − F′(w)‖ ≤ Σ M·r^(p−γ)·‖v − w‖^γ for all v and w within r of û, where γ = min(p, 1).

    Each M ≥ 0 and each p > 0. So within r of û, F′ differs from F′(û) by at most ω(r) = Σ M·rᵖ.
    """

    terms: tuple[tuple[fmpq, fmpq], ...]  # (M, p)

    def __call__(self, radius: fmpq) -> arb:
        """Contains ω(r). Needs r > 0."""
        return sum((arb(radius) ** arb(power) * factor for factor, power in self.terms), arb(0))

    def integral(self, radius: fmpq) -> arb:
        """Contains the integral of ω from 0 to r. Needs r > 0."""
        return Modulus(tuple((m / (1 + power), power) for m, power in self.terms))(radius) * radius

    def lipschitz(self, radius: fmpq) -> arb | None:
        """Contains a Lipschitz constant of F′ within r > 0 of û; None if F′ is only Hölder continuous."""
        if any(power < 1 for _, power in self.terms):
            return None
        return sum((arb(radius) ** arb(power - 1) * factor for factor, power in self.terms), arb(0))


def encloses(inverse_norm: fmpq, residual: fmpq, modulus: Modulus, rho: fmpq) -> bool:
    """True proves that just one solution lies within ρ of û, is nondegenerate, and has the index of û.

    v ↦ v − F′(û)⁻¹F(v) then maps that ball into itself, and contracts it.
    """
    return _contracts(inverse_norm, modulus, rho) and (modulus.integral(rho) + residual) * inverse_norm <= rho


def _contracts(inverse_norm: fmpq, modulus: Modulus, radius: fmpq) -> bool:
    return radius > 0 and modulus(radius) * inverse_norm < 1


def is_isolated(inverse_norm: fmpq, modulus: Modulus, rho: fmpq, radius: fmpq) -> bool:
    """True proves that a solution u within ρ > 0 of û is the only one within the radius R ≥ ρ.

    For another one v, the mean of F′ from u to v annihilates v − u. But it differs from F′(û) by at most the
    mean of ω over [ρ, R], which is below 1/K. That mean is at most ω(R).
    """
    if not 0 < rho <= radius:
        return False
    gained = modulus.integral(radius) - modulus.integral(rho)
    return _contracts(inverse_norm, modulus, radius) or gained * inverse_norm < radius - rho


def approx_least_radius(inverse_norm: fmpq, residual: fmpq, modulus: Modulus) -> fmpq:
    """Just above the least ρ that `encloses` accepts, by Newton's method from below; or refuses."""
    rho = inverse_norm * residual
    for _ in range(_NEWTON_STEPS):
        if not _contracts(inverse_norm, modulus, rho):
            alpha = inverse_norm * residual
            size = approx_float(modulus(2 * alpha) * inverse_norm) if alpha > 0 else 0
            raise UnprovedError(f"K(δ + ∫ω) ≤ ρ with K·ω(ρ) < 1 fails for every ρ: K·ω(2Kδ) = {size:.3g}")
        step = ((modulus.integral(rho) + residual) * inverse_norm - rho) / (1 - modulus(rho) * inverse_norm)
        rho = ends(step + rho)[1]
        if step < rho / 2**70:
            break
    return rho * (1 + fmpq(1, 2**50))


def approx_largest_radius(inverse_norm: fmpq, modulus: Modulus, rho: fmpq, most: fmpq) -> fmpq:
    """Nearly the largest radius from ρ to `most` that `is_isolated` accepts."""
    low, high = approx_float(rho), approx_float(most)
    for _ in range(_BISECTIONS):
        middle = low**0.5 * high**0.5
        isolated = is_isolated(inverse_norm, modulus, rho, rational(middle))
        low, high = (middle, high) if isolated else (low, middle)
    return rational(low)


def energy_error(residual: fmpq, modulus: Modulus, rho: fmpq) -> fmpq:
    """An upper bound of |J(u) − J(û)|. Needs a solution u with ‖u − û‖ ≤ ρ.

    The trapezoid rule for the derivative of J from û to u errs by at most Σ M·ρ^(2+p)/(4(2 + γ)).
    """
    shares = Modulus(tuple((m / (8 + 4 * min(power, fmpq(1))), power) for m, power in modulus.terms))
    return residual * rho / 2 + ends(shares(rho))[1] * rho * rho
