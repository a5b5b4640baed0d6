"""How far G(z) = g(r, û) is from its interpolant at the Chebyshev points of each cell."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball, Floats, inflate
from positivity_cli.proof.balls.elementary import positive_power
from positivity_cli.proof.balls.frozen import freezing
from positivity_cli.proof.balls.intervals import Intervals
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.piecewise.chebyshev import to_extrema
from positivity_cli.proof.source.interface import Source

# Of the ellipses that are tried. The bound holds for each of them.
_RATIOS = [fmpq(n, 8) for n in (9, 11, 14, 18, 24, 34, 50, 80, 160, 512)]


def order_for(degree: int) -> int:
    """The degree of the interpolants, for a û of that degree."""
    return 2 * degree + 4


def radius_series(edges: Sequence[fmpq]) -> Ball:
    """The two Chebyshev coefficients of r on each cell."""
    return Ball.of_rationals([[(a + b) / 2, (b - a) / 2] for a, b in pairwise(edges)])


def step_ranges(series: Ball, steps: int) -> tuple[Floats, Floats]:
    """Lower and upper bounds of each row between neighbouring extrema of T_steps.

    With z = cos θ, a row is Σ cₖ·cos kθ. Linear interpolation in θ errs by at most (π/steps)²/8 · Σ k²|cₖ|.
    """
    degree = series.shape[1] - 1
    curvature = (Ball.exact(series.magnitude()) * Ball.exact(np.arange(degree + 1) ** 2)).sum(1)
    error = curvature * (arb.pi() * arb.pi() / (8 * steps**2))
    values = (series @ to_extrema(degree, steps)).widened(error.upper()[:, None])
    lower, upper = values.lower(), values.upper()
    return np.minimum(lower[:, :-1], lower[:, 1:]), np.maximum(upper[:, :-1], upper[:, 1:])


def series_range(series: Ball) -> Ball:
    """Contains the values of each row on [−1, 1]."""
    lower, upper = step_ranges(series, 32)
    return Ball.between(lower.min(1), upper.max(1))


@lru_cache(maxsize=8)
@freezing
def _growth(degree: int) -> Ball:
    """(ρᵏ − ρ⁻ᵏ)/2, with a column for each ρ."""
    return Ball.of_rationals([[(r**k - 1 / r**k) / 2 for r in _RATIOS] for k in range(degree + 1)])


def _on_ellipses(series: Ball) -> tuple[Ball, Floats]:
    """The real range of each row, and how far the row strays from it in each Bernstein ellipse.

    At z = (w + 1/w)/2 with w = ρe^(iθ), |Tₖ(z) − Tₖ(cos θ)| ≤ (ρᵏ − ρ⁻ᵏ)/2.
    """
    return series_range(series)[:, None], (
        Ball.exact(series.magnitude()) @ _growth(series.shape[1] - 1)
    ).upper()


def polynomial_distances(g: Source, edges: Sequence[fmpq], series: Ball, order: int) -> Floats:
    """For each cell with its series of û, at least the distance from G to that degree's polynomials, or ∞.

    A function that is analytic with |·| ≤ M inside the ellipse of ρ is within 2M·ρ⁻ⁿ/(ρ − 1) of a polynomial
    of degree n (Bernstein). Each term of g takes its own best ρ. A power is analytic where Re û > 0; and it
    is within its own largest size of 0.
    """
    heights, x = _on_ellipses(series), {0: _on_ellipses(radius_series(edges))}
    (values, strays), blank = heights, np.zeros_like(heights[1])
    factors = Ball.of_rationals([2 / (r**order * (r - 1)) for r in _RATIOS]).upper()
    with np.errstate(all="ignore"):
        terms = [inflate((g.analytic.complex_bound(heights, x) + blank) * factors, 1)]
        for weight, exponent in g.powers:
            sizes = weight.complex_bound(heights, x) + blank
            largest = positive_power(Intervals.of(values + Ball.exact(strays)), exponent).upper
            smooth = inflate(inflate(sizes * largest, 1) * factors, 1)
            whole = inflate(sizes[:, :1] * largest[:, :1], 1)
            terms.append(np.hstack([np.where(values.lower() > strays, smooth, np.inf), whole]))
    best = np.array([np.where(np.isfinite(term), term, np.inf).min(1) for term in terms])
    return inflate(best.sum(0), len(terms))


def interpolation_errors(g: Source, edges: Sequence[fmpq], series: Ball, order: int) -> Floats:
    """For each cell, at least |G − its interpolant at the extrema of T_order|.

    Their Lebesgue constant is Λ ≤ 1 + (2/π)·log(order + 1), and an interpolant errs by at most 1 + Λ times
    the distance to the polynomials.
    """
    distances = polynomial_distances(g, edges, series, order)
    if not np.all(np.isfinite(distances)):
        raise UnprovedError("f is not proved analytic on the values of û")
    return (Ball.exact(distances) * (2 + 2 * arb(order + 1).log() / arb.pi())).upper()
