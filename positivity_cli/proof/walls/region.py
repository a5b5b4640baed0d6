"""The constants of V on a polygon. None of them is Talenti's or Faber–Krahn's."""

from dataclasses import dataclass
from typing import ClassVar

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import nonnegative_power
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.trace import Trace

_HALF_EXPONENTS = (2, 3, 4, 6, 8, 11, 15, 20, 26, 34, 44, 60, 80)  # each p/2 gives a bound; the best is taken


@dataclass(frozen=True)
class WallRegion:
    """A `Region` with λ₁ + σ ≥ lambda1."""

    dimension: ClassVar[int] = 2
    walls: Walls
    trace: Trace
    lambda1: fmpq

    def __post_init__(self) -> None:
        if not self.lambda1 > 0:
            raise UnprovedError("λ₁ + σ > 0 fails, so ‖v‖ is not proved to be a norm")

    @property
    def volume(self) -> fmpq:
        return self.walls.outline.volume

    @property
    def _poincare(self) -> arb:
        return 1 / arb(self.lambda1).sqrt()

    def _even(self, m: int) -> arb:
        """Contains a C_2m.

        The isoperimetric inequality for w ≥ 0, extended by 0, is 2√π·|w|₂ ≤ ∫|∇w| + ∫_Γ w. Put w = |v|ᵏ, and
        use the trace inequality and that of Cauchy and Schwarz:

            2√π·(|v|_2k)ᵏ ≤ ((1 + c₁)·k·|∇v|₂ + c₀·|v|₂)·(|v|_(2k−2))^(k−1).
        """
        product, lower_order = self._poincare, self._poincare * self.trace.height
        for k in range(2, m + 1):
            product *= (lower_order + (1 + self.trace.slope) * k) / (2 * arb.pi().sqrt())
        return product ** (arb(1) / m)

    def embedding(self, p: fmpq | int) -> arb:
        """Between two even exponents, by Hölder's inequality."""
        if not p >= 2:
            raise UnprovedError(f"no embedding constant is known for the exponent {p}")
        if p == 2:
            return self._poincare
        m = int((fmpq(p) / 2).floor())
        theta = 2 * m * (m + 1) / fmpq(p) - m  # 1/p = θ/(2m) + (1 − θ)/(2m + 2)
        return self._even(m) ** arb(theta) * self._even(m + 1) ** arb(1 - theta)

    def boundary_embedding(self) -> arb:
        """Contains a C with ∫_Γ v² ≤ C²‖v‖², by the trace inequality for w = v²."""
        square = self._poincare * (self._poincare * self.trace.height + 2 * self.trace.slope)
        return nonnegative_power(square, fmpq(1, 2))

    def support_embedding(self, p: fmpq, volume: fmpq) -> arb:
        raise UnprovedError("Talenti's constants need u = 0 on the whole boundary")

    def support_eigenvalue(self, volume: fmpq) -> arb:
        """By Hölder's inequality, |v|₂ ≤ volume^(1/2 − 1/p)·C_p‖v‖. A larger volume will do, as for 0."""
        size, best = arb(max(volume, self.volume / 2**200)), arb(self.lambda1)
        for m in _HALF_EXPONENTS:
            best = best.max(1 / (size ** arb(1 - fmpq(1, m)) * self._even(m) ** 2))
        return best - self.walls.shift

    def pointwise_error(self, rho: fmpq, gradient: fmpq, size: fmpq, steepness: fmpq) -> arb:
        """Needs a `gradient` G that also bounds |βû| on Γ, as that of `WallSpace.gradient_bound` does.

        Let e = ±(u − û) and |e| ≤ E. Test the equation with w = (e − t)₊ for t > 0, and let A be the volume
        of {e > t}. With M = size + (steepness + σ)·E and H = G + max|g|, the trace inequality gives

            ‖w‖ ≤ S·√A,    S = G + c₁H + C₂·(M + c₀H).

        So y(t) = ∫w has y ≤ C_p·S·(−y′)^(3/2 − 1/p), and reaches 0 within a further

            (3p − 2)/(p − 2)·C_p·S·A^(1/2 − 1/p)

        (Stampacchia). At t = κ·C_p·ρ, for any κ > 0, A ≤ κ⁻ᵖ by Chebyshev's inequality. Solve for E.
        """
        flux = gradient + self.walls.largest_flux
        fixed = self._poincare * (size + self.trace.height * flux) + gradient + self.trace.slope * flux
        growing = self._poincare * (steepness + self.walls.shift)  # S = fixed + growing·E
        errors = []
        for m in _HALF_EXPONENTS:
            constant = self._even(m)
            kappa = ((3 * m - 1) * (fixed / rho + growing * constant + 1)) ** (arb(1) / m)
            reach = constant * kappa ** (1 - m) * fmpq(3 * m - 1, m - 1)
            if reach * growing < 1:
                errors.append((kappa * constant * rho + reach * fixed) / (1 - reach * growing))
        if not errors:
            raise UnprovedError("the pointwise bound does not close")
        best = errors[0]
        for error in errors[1:]:
            best = best.min(error)
        return best
