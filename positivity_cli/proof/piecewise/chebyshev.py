"""Tables for Chebyshev series on [−1, 1]. A series is a row, and each table multiplies it from the right."""

from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.frozen import freezing
from positivity_cli.proof.balls.precise import Arbs
from positivity_cli.proof.balls.scalars import PRECISION


def _rows(polynomials: list[fmpq_poly]) -> fmpq_mat:
    return fmpq_mat([[p[j] for j in range(len(polynomials))] for p in polynomials])


@lru_cache(maxsize=8)
def to_monomials(degree: int) -> fmpq_mat:
    return _rows([fmpq_poly(fmpz_poly.chebyshev_t(k)) for k in range(degree + 1)])


@lru_cache(maxsize=8)
@freezing
def to_half(degree: int, side: int) -> Ball:
    """To the series on the lower (side −1) or the upper (side 1) half."""
    inner = fmpq_poly([fmpq(side, 2), fmpq(1, 2)])
    composed = _rows([fmpq_poly(fmpz_poly.chebyshev_t(k))(inner) for k in range(degree + 1)])
    return Ball.of_rationals((composed * to_monomials(degree).inv()).tolist())


@lru_cache(maxsize=16)
@freezing
def to_equal_steps(degree: int, steps: int) -> Ball:
    """To the values at z = −1 + 2i/steps. The recurrence is that of the integers stepsᵏ·Tₖ(z)."""
    places = np.array(range(-steps, steps + 1, 2), dtype=object)
    rows = [places * 0 + 1, places]
    for _ in range(degree - 1):
        rows.append(2 * places * rows[-1] - steps**2 * rows[-2])
    return Ball.of_rationals([row * fmpq(1, steps**k) for k, row in enumerate(rows)])


@lru_cache(maxsize=16)
@freezing
def _cosines(steps: int, precision: int) -> Arbs:
    """cos(πj/steps), for j < 2·steps."""
    with ctx.workprec(precision):
        return np.array([arb.cos_pi_fmpq(fmpq(j, steps)) for j in range(2 * steps)], dtype=object)


def _angles(degree: int, steps: int) -> np.ndarray:
    return np.outer(np.arange(degree + 1), np.arange(steps, -1, -1)) % (2 * steps)


@lru_cache(maxsize=16)
@freezing
def to_extrema(degree: int, steps: int) -> Ball:
    """To the values at z = −cos(πi/steps), where T_steps has its extrema. Needs degree ≥ 1."""
    return Ball.of(_cosines(steps, PRECISION))[_angles(degree, steps)]


def _halved_at_ends(order: int) -> np.ndarray:
    """The interpolant at those points has cₖ = (2/n)·Σ valueᵢ·Tₖ(zᵢ), halved where k or i is 0 or n."""
    ends = np.array([fmpq(1, 2), *[fmpq(1)] * (order - 1), fmpq(1, 2)], dtype=object)
    return np.outer(ends * fmpq(2, order), ends)


@lru_cache(maxsize=8)
@freezing
def from_extrema(order: int) -> Ball:
    """From the values at the extrema of T_order to the series of their interpolant."""
    return to_extrema(order, order).transpose() * Ball.of_rationals(_halved_at_ends(order))


@lru_cache(maxsize=8)
def precise_tables(degree: int, order: int, precision: int) -> tuple[arb_mat, arb_mat]:
    """`to_extrema` in Arb; and from the values there to the monomials of their interpolant."""
    cosines = _cosines(order, precision)
    with ctx.workprec(precision):
        series = arb_mat((cosines[_angles(order, order)].T * _halved_at_ends(order)).tolist())
        return arb_mat(cosines[_angles(degree, order)].tolist()), series * arb_mat(to_monomials(order))
