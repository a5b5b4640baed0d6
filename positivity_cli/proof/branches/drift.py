"""How far the eigenvalues ν of c = f_u(x, û(τ)) move with τ."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import arb, fmpq, fmpq_poly

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.scalars import ends
from positivity_cli.proof.branches.family import DerivativeTable, hull
from positivity_cli.proof.branches.polynomials import Ends, bound_of_sum, value_range
from positivity_cli.proof.branches.series import Series, approx_ratio, combined, values

_COUNT = 8
SEGMENTS: list[Ends] = list(pairwise(fmpq(2 * n, _COUNT) - 1 for n in range(_COUNT + 1)))
_HALF = fmpq(1, _COUNT)
_FACTORS = np.array([0, *(2 ** (n / 4) for n in range(-10, 13))])


def segment_values(u: Series) -> list[Ends]:
    """Hold û(τ) on each segment. It is within half²/2·max|û″| of the chord between the segment's ends."""
    at_ends = [values(u.space, u.at(tau)) for tau in [SEGMENTS[0][0], *(end for _, end in SEGMENTS)]]
    bend = _HALF * _HALF / 2 * bound_of_sum(u.heights, 2)
    return [(min(a[0], b[0]) - bend, max(a[1], b[1]) + bend) for a, b in pairwise(at_ends)]


class Drift:
    """Pairs a, b ≥ 0 with |∂c/∂τ| ≤ a·c + b on each segment. Needs the `segment_values` of û."""

    def __init__(
        self, table: DerivativeTable, u: Series, ranges: list[Ends], parameter: fmpq_poly, poincare: arb
    ) -> None:
        self._table, self._u, self._ranges, self._parameter = table, u, ranges, parameter
        self._square = poincare * poincare

    def _speeds(self, segment: Ends, heights: Ball) -> Ball:
        """The least and greatest ∂û/∂τ (first axis) where û has those heights.

        For any α, it differs from αû by the values of û′ − αû.
        """
        u, middle = self._u, segment[0] + _HALF
        here, slope = u.at(middle), u.at(middle, 1)
        alpha = approx_ratio(slope, here)
        rest = combined(u.basis, [fmpq(1), -alpha], [slope.coefficients, here.coefficients])
        bend = _HALF * bound_of_sum(u.heights, 2)
        (p, q), (r, s) = values(u.space, slope), values(u.space, rest)
        error = bend + _HALF * abs(alpha) * bound_of_sum(u.heights, 1)
        plain, tilted = hull([(p - bend, q + bend)]), heights * alpha + hull([(r - error, s + error)])
        lower, upper = np.maximum(plain.lower(), tilted.lower()), np.minimum(plain.upper(), tilted.upper())
        return Ball.exact(np.array([lower, upper]))

    def _rates(self, segment: Ends, heights: Ends) -> tuple[Floats, Floats]:
        """Upper bounds of |∂c/∂τ| = |f_uu·û′ + λ̂′·∂f₁/∂u|, and lower ones of c, at both ends of the λ.

        |∂c/∂τ| − a·c is convex in each of λ, λ̂′ and û′, so their ends suffice.
        """
        table, rows = self._table, self._table.rows(heights)
        parameters = value_range(self._parameter, segment)
        pace = Ball.of_rationals(value_range(self._parameter.derivative(), segment))
        by_u = table.at(2, parameters, rows) * self._speeds(segment, table.heights[rows])[:, None]
        rates = by_u + table.parts[1][1][rows] * pace[:, None, None, None, None]
        return rates.magnitude().max((0, 1)).ravel(), table.at(1, parameters, rows).lower().ravel()

    @cached_property
    def _pairs(self) -> tuple[Floats, Floats]:
        """Some values of a; and for each segment (rows), the b that go with them."""
        found = [self._rates(*pair) for pair in zip(SEGMENTS, self._ranges, strict=True)]
        fastest, highest = max(g.max() for g, _ in found), max(c.max() for _, c in found)
        a = _FACTORS * (min(fastest / highest, 1000) if highest > 0 else 0)
        b = [
            (Ball.exact(g) - Ball.exact(a[:, None]) * Ball.exact(c)).upper().max(1, initial=0)
            for g, c in found
        ]
        return a, np.array(b)

    def levels(self, centre: fmpq, radius: fmpq, s: fmpq, t: fmpq) -> tuple[fmpq, fmpq]:
        """s′ and t′ for all τ within the radius h of the centre. Needs s, t > 0 and |centre| ≤ 1.

        No more ν reach s′ than reach s at the centre, and if t′ > 0, no fewer exceed t′ than exceed t there.
        For by Gronwall's inequality e^(−aσ)·c₀ − bσ ≤ c ≤ e^(aσ)·(c₀ + bσ) at a distance σ ≤ h, and the
        min–max principle carries that over to the ν.
        """
        near = [low <= centre + radius and centre - radius <= high for low, high in SEGMENTS]
        rates, shifts = self._pairs
        above, below = [], []
        for a, b in zip(rates.tolist(), shifts[near].max(0).tolist(), strict=True):
            factor, shift = (arb(a) * radius).exp(), self._square * b * radius
            above.append((factor * (shift + s)).upper())
            below.append((t / factor - shift).lower())
        return min(ends(x)[1] for x in above), max(ends(x)[0] for x in below)
