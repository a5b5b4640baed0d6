"""Where û(τ) lies for complex τ, place by place. Near a side with u = 0 all of its terms are small."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.branches.series import Series, cell_ranges

FIXED_CELLS = "legendre", "radial", "piecewise"  # the cells of their ranges depend on the basis alone
_EQUAL_BANDS, _LEAST_BAND = 32, 2.0**-24  # cells of like height count as one; they are graded toward 0


def discs_by_place(u: Series, ratios: Sequence[fmpq]) -> tuple[Ball, Floats]:
    """Intervals, and for each a radius for each ratio r. Needs a basis with `FIXED_CELLS`.

    For each x there is an interval such that û(τ)(x) is within that radius of it, for all τ in the Bernstein
    ellipse of r. There |Tₖ| ≤ (rᵏ + r⁻ᵏ)/2. Any grouping of the cells would be valid.
    """
    first, *higher = (cell_ranges(u.space, term) for term in u.functions)
    heights = np.maximum(first.upper, -first.lower)
    shares = np.maximum(heights / (heights.max() or 1), _LEAST_BAND)
    bands = np.frexp(shares * shares)[1] + np.floor(0.99 * _EQUAL_BANDS * shares)
    order = np.argsort(bands, kind="stable")
    starts = np.unique(bands[order], return_index=True)[1]

    def greatest(values: Floats) -> Floats:
        return np.maximum.reduceat(values[order], starts)

    sizes = np.array([greatest(np.maximum(term.upper, -term.lower)) for term in higher])
    growths = [[(r**k + 1 / r**k) / 2 for r in ratios] for k in range(1, len(u.terms))]
    radii = Ball.exact(sizes.T) @ Ball.of_rationals(growths)
    return Ball.between(-greatest(-first.lower), greatest(first.upper)), radii.upper()
