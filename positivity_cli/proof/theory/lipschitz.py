"""The modulus of F′ for a subcritical polynomial, which needs no window of values."""

from collections.abc import Callable

from flint import arb_poly, fmpq, fmpq_poly

from positivity_cli.proof.balls.scalars import ends
from positivity_cli.proof.theory.plum import Modulus
from positivity_cli.proof.theory.region import Region


def polynomial_modulus(polynomial: fmpq_poly, region: Region, norm: Callable[[int], fmpq]) -> Modulus:
    """ω(r) = r·L(r), where ‖F′(v) − F′(w)‖ ≤ L(r)‖v − w‖ for all v, w within r of û.

    L(r) = Σ k(k − 1)|aₖ|·C³(‖û‖_{L^(k+1)} + Cr)^(k−2) with C = C_{k+1}, by Hölder's inequality.
    Needs norm(p) ≥ ‖û‖_{Lᵖ}, and a subcritical P.
    """
    lipschitz = arb_poly([])
    for k, a in enumerate(polynomial.coeffs()):
        if k >= 2 and a != 0:
            c = region.embedding(k + 1)
            lipschitz += arb_poly([norm(k + 1), c]) ** (k - 2) * (c * c * c * (k * (k - 1) * abs(a)))
    return Modulus(tuple((ends(m)[1], fmpq(j + 1)) for j, m in enumerate(lipschitz.coeffs())))
