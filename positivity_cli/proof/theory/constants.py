"""The constants of the Faber–Krahn and Sobolev inequalities."""

from functools import cache

from flint import arb, ctx, fmpq

from positivity_cli.proof.balls.scalars import PRECISION, nonnegative_power
from positivity_cli.proof.errors import UnprovedError

_BISECTIONS = 64


def unit_ball_volume(dimension: int) -> arb:
    """Contains B_N = π^(N/2) / Γ(N/2 + 1)."""
    half = arb(dimension) / 2
    return arb.pi() ** half / (half + 1).gamma()


@cache
def first_bessel_zero(dimension: int) -> arb:
    """Contains j, the first positive zero of J_ν with ν = N/2 − 1. Needs N ≥ 2.

    J_ν > 0 on (0, max(1, ν)] (the alternating series; Watson, Bessel Functions, 15.3). Beyond 1,
    y = √x·J_ν solves y″ + w·y = 0 with w ≤ 5/4, so by Sturm's comparison its zeros are simple and more
    than 2 apart. Unit steps therefore meet their first change of sign at the first zero.
    """
    if dimension < 2:
        raise ValueError("the dimension must be at least 2")

    def is_positive(x: fmpq) -> bool:
        value = arb(x).bessel_j(arb(fmpq(dimension - 2, 2)))
        if not (value > 0 or value < 0):
            raise UnprovedError("the sign of a Bessel function is undecided")
        return value > 0

    with ctx.workprec(2 * PRECISION + 2 * dimension):
        left, step = fmpq(max(1, dimension // 2 - 1)), fmpq(1)
        while is_positive(left + step):
            left += step
        for _ in range(_BISECTIONS):
            step /= 2
            left += step if is_positive(left + step) else 0
        return arb(left).union(arb(left + step))


def faber_krahn(dimension: int) -> arb:
    """Contains A_{1,N} = B_N^(2/N)·j², the best A with λ₁(D) ≥ A/|D|^(2/N) (Faber; Krahn)."""
    if dimension == 1:
        return arb.pi() * arb.pi()
    zero = first_bessel_zero(dimension)
    return unit_ball_volume(dimension) ** (arb(2) / dimension) * zero * zero


def li_yau(dimension: int) -> arb:
    """Contains Li and Yau's weaker A = 4π²N/(N + 2) · B_N^(−2/N)."""
    factor = 4 * arb.pi() * arb.pi() * dimension / (dimension + 2)
    return factor / unit_ball_volume(dimension) ** (arb(2) / dimension)


def talenti(p: fmpq, dimension: int) -> arb:
    """Contains the best T with ‖v‖_{Lᵖ} ≤ T‖∇v‖_{L^q} on ℝᴺ, where q = Np/(N + p) (Aubin; Talenti).

    Needs 1 < q ≤ 2 and q < N, that is N/(N − 1) < p ≤ 2N/(N − 2).
    """
    if not (dimension >= 2 and p * (dimension - 1) > dimension and p * (dimension - 2) <= 2 * dimension):
        lowest = fmpq(dimension, max(dimension - 1, 1))
        highest = f" ≤ {fmpq(2 * dimension, dimension - 2)}" if dimension > 2 else ""
        raise ValueError(f"in dimension {dimension} the formula needs {lowest} < p{highest}")
    exact = fmpq(dimension) * p / (dimension + p)
    n, q = arb(dimension), arb(exact)
    gammas = (1 + n / 2).gamma() * n.gamma() / ((n / q).gamma() * (1 + n - n / q).gamma())
    ratio = arb((exact - 1) / (dimension - exact)) ** arb(1 - 1 / exact)
    return ratio * gammas ** (1 / n) / (arb.pi().sqrt() * n ** (1 / q))


def talenti_embedding(p: fmpq, dimension: int, volume: fmpq) -> arb:
    """Contains C = volume^(1/N + 1/p − 1/2)·T_{p,N}. Needs p as in `talenti`.

    By Hölder's inequality ‖v‖_{Lᵖ} ≤ C‖∇v‖_{L²} for each v ∈ H¹(ℝᴺ) that vanishes outside a set of at
    most that volume. For N = 1 the constant is that of `line_embedding`.
    """
    if dimension == 1:
        return line_embedding(p, volume)
    constant = talenti(p, dimension)
    exponent = fmpq(1, dimension) + 1 / p - fmpq(1, 2)
    return constant * nonnegative_power(arb(volume), exponent) if exponent > 0 else constant


def line_embedding(p: fmpq, length: fmpq) -> arb:
    """Contains C = length^(1/2 + 1/p)·(2/π)^(2/p)/2. Needs p ≥ 2.

    If v ∈ H¹(ℝ) vanishes outside a set of at most that length ℓ, then |v| ≤ ½∫|v′| ≤ ‖v′‖_{L²}·√ℓ/2 and
    ‖v‖_{L²} ≤ ‖v′‖_{L²}·ℓ/π. So ‖v‖_{Lᵖ} ≤ C‖v′‖_{L²}, from ∫|v|ᵖ ≤ max|v|^(p−2)·∫v².
    """
    if not p >= 2:
        raise ValueError("in dimension 1 the formula needs 2 ≤ p")
    return nonnegative_power(arb(length), fmpq(1, 2) + 1 / p) * (2 / arb.pi()) ** arb(2 / p) / 2


def box_eigenvalue(sides: tuple[fmpq, ...]) -> arb:
    """Contains λ₁ = π² Σ 1/ℓ² of a box."""
    return arb.pi() * arb.pi() * sum((1 / (side * side) for side in sides), fmpq(0))


def highest_exponent(dimension: int) -> fmpq:
    """The largest p for which a C_p is used: the critical one, but at most 6."""
    return fmpq(6) if dimension <= 3 else fmpq(2 * dimension, dimension - 2)
