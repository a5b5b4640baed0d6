"""δ for all τ, from the residuals at Chebyshev points."""

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.scalars import ends, root
from positivity_cli.proof.branches.claims import Curve
from positivity_cli.proof.branches.discs import FIXED_CELLS, discs_by_place
from positivity_cli.proof.branches.family import Family, hull
from positivity_cli.proof.branches.polynomials import chebyshev, chebyshev_sum
from positivity_cli.proof.branches.series import Series, approx_ratio, combined, values
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.orders import Orders

_RATIOS = [fmpq(n, 8) for n in (10, 12, 14, 17, 20, 24, 30, 38, 48, 64, 90, 128, 200, 400, 1000)]
_CELLS = 8
_ENOUGH_RATIOS = 9  # up to r = 6, with which a piece of a usual degree gains all digits


def nodes(degree: int) -> tuple[list[fmpq], arb]:
    """Binary fractions near the zeros of T_(degree+1), and a Lebesgue constant of theirs.

    At the zeros it is Λ ≤ 1 + (2/π)·log(degree + 1) (Rivlin). By Markov's inequality, a polynomial changes by
    at most degree²·shift times its largest norm when a node is shifted.
    """
    scale, points, shift = 2 ** (6 + 2 * degree.bit_length()), [], arb(0)
    for n in range(degree + 1):
        zero = arb(fmpq(2 * n + 1, 2 * degree + 2)).cos_pi()
        points.append(fmpq((ends(zero)[0] * scale + fmpq(1, 2)).floor(), scale))
        shift = shift.max((zero - points[-1]).abs_upper())
    constant = 1 + 2 * arb(degree + 1).log() / arb.pi()
    room = 1 - constant * shift * degree**2
    if not (room > 0 and all(abs(point) < 1 for point in points)):
        raise UnprovedError("the nodes in τ are too far from the Chebyshev points")
    return points, constant / room


def _grown(sizes: list[fmpq], r: fmpq) -> fmpq:
    """Bounds Σ cₖTₖ in the Bernstein ellipse of r, if |cₖ| ≤ sizes[k]."""
    return sum((size * (r**k + 1 / r**k) / 2 for k, size in enumerate(sizes)), fmpq(0))


class Residual:
    """R(τ) = Δû + f(x, û) at λ̂(τ); on a start, R(τ)/t. Needs there that f(x, 0) = 0 for all λ."""

    def __init__(self, family: Family, curve: Curve, u: Series) -> None:
        self._family, self._curve, self._u = family, curve, u
        self._moduli = self._on_ellipses(*self._discs_by_height())
        if len(self._moduli) < _ENOUGH_RATIOS and u.basis.kind in FIXED_CELLS:  # a pole or a cut is near
            self._moduli += self._on_ellipses(*discs_by_place(u, _RATIOS))
        if not self._moduli:
            raise UnprovedError("û(τ) comes too near a pole or a cut of f for complex τ")
        self._known: dict[tuple[fmpq, Orders], arb] = {}

    def _discs_by_height(self) -> tuple[Ball, Floats]:
        """As `discs_by_place`, in any basis.

        For any α, the term after the first has |c₁| ≤ |α||c₀| + |c₁ − αc₀|.
        """
        u, space = self._u, self._family.space
        alpha = approx_ratio(u.functions[1], u.functions[0])
        rest = max(map(abs, values(space, combined(u.basis, [-alpha, fmpq(1)], u.terms[:2]))))
        low, high = values(space, u.functions[0])
        cells = [
            (low + (high - low) * n / _CELLS, low + (high - low) * (n + 1) / _CELLS) for n in range(_CELLS)
        ]
        firsts = [min(u.heights[1], abs(alpha) * max(map(abs, cell)) + rest) for cell in cells]
        radii = [[_grown([fmpq(0), first, *u.heights[2:]], r) for r in _RATIOS] for first in firsts]
        return hull(cells), Ball.of_rationals(radii).upper()

    def _on_ellipses(self, intervals: Ball, radii: Floats) -> list[tuple[fmpq, arb]]:
        """Pairs r, M: the term with f is analytic in τ, and at most M, in the Bernstein ellipse of r.

        Needs discs that hold û(τ) there. On that ellipse |t| ≥ (r − 1)²/(4r).
        """
        t = intervals[:, None, None], radii[:, :, None]
        x = {axis: (c[None, None], np.zeros(1)) for axis, c in self._family.places.items()}
        parts = [(g.complex_bound(t, x) + np.zeros_like(t[1])).max((0, 2)) for g in self._family.parts]
        moduli = []
        for r, first, second in zip(_RATIOS, *parts, strict=True):
            if np.isfinite(first) and np.isfinite(second):
                modulus = arb(float(first)) + arb(float(second)) * _grown(
                    [*map(abs, self._curve.parameter)], r
                )
                moduli.append((r, modulus * 4 * r / (r - 1) ** 2 if self._curve.kind == "start" else modulus))
        return moduli

    def truncation(self, degree: int) -> fmpq:
        """Bounds in H⁻¹ how far R is from a polynomial in τ of that degree, if û has no higher one.

        At each x, the term with f is within 2M·r⁻ⁿ/(r − 1) of its Chebyshev sum of degree n (Bernstein).
        """
        region = self._family.region
        least = min(ends(modulus * 2 / (r**degree * (r - 1)))[1] for r, modulus in self._moduli)
        return ends(region.embedding(2) * root(arb(region.volume)) * least)[1]

    def at(self, tau: fmpq, orders: Orders) -> arb:
        """A ball whose upper end is ≥ ‖R(τ)‖. Needs −1 < τ ≤ 1."""
        if (tau, orders) not in self._known:
            family, t = self._family, (1 + tau) / 2 if self._curve.kind == "start" else fmpq(1)
            source = family.at(chebyshev_sum(self._curve.parameter)(tau))
            measured = family.space.measure(self._u.at(tau), source, orders.at("node", tau))
            self._known[tau, orders] = measured.residual(family.region.embedding(2)) / t
        return self._known[tau, orders]

    def bound(self, degree: int, orders: Orders) -> fmpq:
        """A δ ≥ ‖R(τ)‖ in H⁻¹ for all τ."""
        if degree < len(self._curve.higher):
            raise UnprovedError("the residual is evaluated at fewer points than û(τ) has terms")
        (points, constant), error = nodes(degree), self.truncation(degree)
        largest = max(self._family.rounding.measured_up(self.at(tau, orders)) for tau in points)
        return self._family.rounding.measured_up(constant * (largest + error) + error)

    def derivative_bound(self, order: int, degree: int, delta: fmpq) -> arb:
        """A ball whose upper end is ≥ that derivative of R in τ. Needs a δ, and û of at most that degree.

        Markov's inequality bounds it for the Chebyshev sum of R. Each later term has a coefficient of at
        most 2M·r⁻ᵏ at each x, and that derivative of Tₖ is at most k^(2·order).
        """
        region, first = self._family.region, degree + 1
        growth = fmpq(first + 1, first) ** (2 * order)  # of k^(2·order), from one term to the next
        tails = [
            ends(2 * modulus * first ** (2 * order) / (r**first * (1 - growth / r)))[1]
            for r, modulus in self._moduli
            if r > growth
        ]
        if not tails:
            raise UnprovedError("the derivatives of the residual in τ are not bounded")
        head = chebyshev(degree, order)(1) * (delta + self.truncation(degree))
        return region.embedding(2) * root(arb(region.volume)) * min(tails) + head
