"""From a few bounds about û to a solution u of −Δu = f(u), u = 0 on ∂Ω, its Morse index and its sign.

‖v‖ is |∇v|₂. Beyond a window that holds the range of û, f is continued as an affine function f̃ with the
same value and slope. F(v) = −Δv − f̃(v) gets a zero near û, which is then shown to stay in the window.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

from flint import arb, fmpq

from .arithmetic import Range, hull
from .errors import UnprovedError, require
from .formula import Formula

MARGINS = (1024, 128, 16, 2)  # The windows that are tried exceed û's range by its width over these.
HALVINGS = 800  # Of the radius R in the pointwise bound, of which the best is taken.


class Approximation(ABC):
    """A Lipschitz function û that vanishes on the boundary of a bounded connected open set Ω."""

    dimension: int
    volume: arb
    lambda1: arb  # At most the first eigenvalue of −Δ.
    norm: arb  # Holds ‖û‖.
    span: Range  # Holds the values of û, and so 0.
    peak: arb  # At most max û.
    gradient: arb  # At least max |∇û|.
    symmetric = False  # If true, H¹₀ stands for its functions with the symmetries of û's basis.

    @abstractmethod
    def residual(self, f: Formula) -> arb:
        """δ ≥ ‖Δû + f(û)‖ in H⁻¹."""

    @abstractmethod
    def inverse_norm(self, slope: Formula) -> tuple[arb, int]:
        """K ≥ the norm of the inverse of −Δ − slope(û), and the number of its negative eigenvalues."""

    @abstractmethod
    def layer_is_thin(self, level: arb, eigenvalue: arb) -> bool:
        """True only if ‖v‖² > eigenvalue·|v|₂² for each v ≠ 0 in H¹₀ that vanishes where û > level."""


class Solution(NamedTuple):
    """A nondegenerate weak solution u of that Morse index, with ‖u − û‖ ≤ rho and |u − û| ≤ pointwise."""

    rho: arb
    pointwise: arb
    morse_index: int
    norm: Range
    maximum: Range
    positive: bool
    symmetric: bool  # Whether the index is only that among symmetric functions.


def unit_ball_volume(dimension: int) -> arb:
    return arb.pi().sqrt() ** dimension / (arb(dimension) / 2 + 1).gamma()


def cubic_constant(dimension: int, lambda1: arb) -> arb:
    """C with ∫|v|³ ≤ C‖v‖³, for N ≤ 6. Hölder's inequality interpolates between L² and a higher norm.

    For N = 1, max v² ≤ |v|₂‖v‖. For N = 2, |v|₄⁴ ≤ |v|₂²‖v‖²/2 (Ladyzhenskaya). Beyond, the higher norm
    is Sobolev's, with the constant of Aubin and Talenti.
    """
    n = arb(dimension)
    if dimension <= 2:
        factor = 1 / n.sqrt()
    else:
        factor = (n.gamma() / (n / 2).gamma()).sqrt() / (arb.pi() * n * (n - 2)) ** (n / 4)
    return factor / lambda1 ** ((6 - n) / 4)


def existence_radius(residual: arb, inverse_norm: arb, lipschitz: arb) -> arb:
    """ρ such that v ↦ v − F′(û)⁻¹F(v) contracts the ball of that radius about û into itself.

    F′ is invertible in the whole ball, so the fixed point is nondegenerate and has the index of û.
    """
    alpha = (inverse_norm * residual).upper()
    beta = inverse_norm * lipschitz
    rho = (alpha * (1 + 2 * alpha * beta + fmpq(1, 1024))).upper()
    reason = f"Newton's map does not contract: Kδ is about {float(alpha):.3g}, and KL about {float(beta):.3g}"
    require(alpha + beta * rho**2 / 2 <= rho and beta * rho < 1, reason)
    return rho


def pointwise_bound(guess: Approximation, rho: arb, source: arb, slope: arb) -> arb:
    """E ≥ max|u − û|, if ‖u − û‖ ≤ ρ and |Δu| ≤ source + slope·|u − û|.

    For N ≥ 2, symmetrisation gives E ≤ ρκ + R·max|∇û| + R²/(2N)·max|Δu| for each R up to the radius R₀ of
    a ball with Ω's volume. Here κ² is at least the integral of 1/(the area of a sphere) from R to R₀.
    """
    n = guess.dimension
    if n == 1:
        return (rho * guess.volume.sqrt() / 2).upper()
    area = n * unit_ball_volume(n)
    largest = (n * guess.volume / area).root(n)
    bounds = []
    for halvings in range(1, HALVINGS):
        radius = largest / 2**halvings
        integral = halvings * arb(2).log() if n == 2 else 1 / ((n - 2) * radius ** (n - 2))
        torsion = radius**2 / (2 * n)
        if slope * torsion < 1:
            known = rho * (integral / area).sqrt() + guess.gradient * radius + source * torsion
            bounds.append(known / (1 - slope * torsion))
    return min((bound.upper() for bound in bounds if bound.is_finite()), default=arb.pos_inf())


def is_positive(guess: Approximation, f: Formula, rho: arb, pointwise: arb) -> bool:
    """True only if u > 0 in Ω, for a solution u within ρ of û in norm and within `pointwise` in value.

    If f(0) ≥ 0 and f′ ≤ λ on [min u, 0], testing with u₋ gives ‖u₋‖² ≤ λ|u₋|₂². But u₋ vanishes where
    û > pointwise. So u₋ = 0 if that layer is thin, and the strong maximum principle leaves u > 0 or u = 0.
    """
    if not (f(arb(0)) >= 0 and guess.norm > rho):
        return False
    slope = f.derivative().range_on(Range(guess.span.widened(pointwise).low, arb(0))).high
    return slope < guess.lambda1 or guess.layer_is_thin(pointwise, slope)


def prove(guess: Approximation, f: Formula) -> Solution:
    """With |f″| ≤ H in the window, F′ has the Lipschitz constant H times `cubic_constant`."""
    require(guess.span.low < guess.span.high, "û is 0")
    slope = f.derivative()
    residual = guess.residual(f)
    inverse_norm, index = guess.inverse_norm(slope)
    for divisor in MARGINS:
        margin = (guess.span.high - guess.span.low) / divisor
        window = guess.span.widened(margin)
        sizes = [g.range_on(window).magnitude() for g in (f, slope, slope.derivative())]
        lipschitz = sizes[2] * cubic_constant(guess.dimension, guess.lambda1)
        rho = existence_radius(residual, inverse_norm, lipschitz)
        pointwise = pointwise_bound(guess, rho, sizes[0], sizes[1])
        if pointwise <= margin:
            norm = hull([guess.norm]).widened(rho)
            maximum = Range(guess.peak, guess.span.high).widened(pointwise)
            positive = is_positive(guess, f, rho, pointwise)
            return Solution(rho, pointwise, index, norm, maximum, positive, guess.symmetric)
    raise UnprovedError("the pointwise bound does not keep u in a window about the range of û")
