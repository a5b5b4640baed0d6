"""The constants of V, where v need not vanish on the boundary. None of them is Talenti's or Faber–Krahn's."""

from dataclasses import dataclass

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import ends, nonnegative_power
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.piecewise.line import Line
from positivity_cli.proof.theory.constants import highest_exponent, unit_ball_volume
from positivity_cli.proof.theory.pointwise import pointwise_error


@dataclass(frozen=True)
class LineRegion:
    """A `Region` with |Ω| ≤ volume and λ₁ + σ ≥ lambda1. Its embeddings hold for all v ∈ V, radial or not."""

    line: Line
    volume: fmpq
    lambda1: fmpq

    def __post_init__(self) -> None:
        if not self.lambda1 > 0:
            raise UnprovedError("λ₁ + σ > 0 fails, so ‖v‖ is not proved to be a norm")

    @property
    def dimension(self) -> int:
        return self.line.dimension

    def embedding(self, p: fmpq | int) -> arb:
        """By Hölder's inequality, |v|_p ≤ |v|₂^θ·|v|_P^(1−θ) with 1/p = θ/2 + (1 − θ)/P."""
        poincare = 1 / arb(self.lambda1).sqrt()
        if p == 2:
            return poincare
        inverse, constant = self._highest()
        if not inverse <= 1 / fmpq(p) <= fmpq(1, 2):
            raise UnprovedError(f"with these conditions no embedding constant is known for the exponent {p}")
        theta = (1 / fmpq(p) - inverse) / (fmpq(1, 2) - inverse)
        return poincare ** arb(theta) * constant ** arb(1 - theta)

    def _highest(self) -> tuple[fmpq, arb]:
        """1/P, and a ball that contains C_P. On an interval P = ∞.

        The isoperimetric inequality for w ≥ 0, extended by 0, is N·B_N^(1/N)·|w|_(N/(N−1)) ≤ ∫|∇w| + ∫_∂Ω w.
        The radial field X that is affine in r and equals the normal on ∂Ω has |X| ≤ 1 and div X ≤ c₀, so
        ∫_∂Ω w ≤ ∫|∇w| + c₀∫w. Put w = |v|ᵐ with m = P(N − 1)/N. Then Hölder's inequality gives

            N·B_N^(1/N)·|v|_P ≤ |Ω|^(1/N + 1/P − 1/2)·(2m·|∇v|₂ + c₀·|v|₂).
        """
        line, n, poincare = self.line, self.dimension, self.embedding(2)
        if n == 1:
            return fmpq(0), line.height(poincare)
        p, a, b = highest_exponent(n), line.lower, line.upper
        divergence = n / b if line.has_centre else 2 / (b - a) + (n - 1) / b
        factor = (poincare * divergence + 2 * p * (n - 1) / n) / (unit_ball_volume(n) ** (arb(1) / n) * n)
        return 1 / p, factor * arb(self.volume) ** arb(fmpq(1, n) + 1 / p - fmpq(1, 2))

    def support_embedding(self, p: fmpq, volume: fmpq) -> arb:
        raise UnprovedError("Talenti's constants need u = 0 on the whole boundary")

    def support_eigenvalue(self, volume: fmpq) -> arb:
        """By Hölder's inequality, |v|₂ ≤ volume^(1/2 − 1/P)·C_P‖v‖. A larger volume will do, as for 0."""
        inverse, constant = self._highest()
        size = nonnegative_power(arb(max(volume, self.volume / 2**200)), 1 - 2 * inverse)
        return (1 / (size * constant * constant)).max(arb(self.lambda1)) - self.line.shift

    def pointwise_error(self, rho: fmpq, gradient: fmpq, size: fmpq, steepness: fmpq) -> arb:
        """Needs a radial u. It is: the ball about û in which it is unique is invariant under rotations.

        On a ball, `height` bounds the error on the sphere. Less their values there, u and û lie in H¹₀, so
        the bound for zero data holds for what remains.
        """
        outside = self.line.height(self.embedding(2)) * rho
        if not self.line.has_centre:
            return outside
        return outside + pointwise_error(self, rho, gradient, size + steepness * ends(outside)[1], steepness)
