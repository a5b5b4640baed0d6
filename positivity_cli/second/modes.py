"""What boxes and balls share: û is one Chebyshev series, and eigenvalues are counted in the lowest modes."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from flint import arb, ctx, fmpq

from .arithmetic import Array, positive_eigenvalues, product
from .chebyshev import Series, compose
from .errors import UnprovedError, require
from .formula import Formula
from .theorem import Approximation

MOST_MODES = 700  # In one block: this bounds the time.
LEVELS = 12  # How often the first eigenvalue that is left out may be doubled.
WEIGHT_ACCURACY = fmpq(1, 2**10)  # Of f′(û) at the first level, in units of λ₁.
SOURCE_ACCURACY = fmpq(1, 2**24)  # The least accuracy of f(û), in units of λ₁·max|û|.


class Block:
    """A subspace on which the form of a weight c splits off; `copies` of it occur in H¹₀.

    Its v are a + e, orthogonal in H¹₀, where a = Σxᵢψᵢ with ψᵢ orthonormal in H¹₀, and ‖e‖² ≥ Λ|e|₂².
    `weighted` is (cψᵢ, ψⱼ), `squared` is (cψᵢ, cψⱼ), and `projected` is (zᵢ, cψⱼ) for L²-orthonormal zᵢ
    that are orthogonal to each e. So `leak` is the matrix of |b|₂², where b is ca without its part in the zᵢ.
    """

    def __init__(self, weighted: Array, squared: Array, projected: Array, copies: int = 1) -> None:
        self.weighted = weighted
        self.leak = squared - product(projected.T, projected)
        self.copies = copies
        self.guesses = np.linalg.eigvalsh(weighted.astype(float))
        self.index = int((self.guesses > 1).sum())

    def has_gap(self, gap: arb, cutoff: arb, largest: arb) -> bool:
        """Whether `index` eigenvalues of ∫cvw exceed 1 + gap, and all others are below s = 1 − gap.

        For Λ ≥ cutoff and c ≤ largest, completing the square in |e|₂ gives
        s‖v‖² − ∫cv² ≥ s‖a‖² − ∫ca² − |b|₂²/(sΛ − largest), provided the divisor is positive.
        """
        identity = np.eye(len(self.weighted), dtype=object)
        divisor = (1 - gap) * cutoff - largest
        if not (divisor > 0 and positive_eigenvalues(self.weighted - identity * (1 + gap)) >= self.index):
            return False
        below = positive_eigenvalues(identity * (1 - gap) - self.weighted - self.leak / divisor)
        return below >= len(identity) - self.index


class Spectral(Approximation):
    series: Series

    @abstractmethod
    def blocks(self, weight: Series, cutoff: arb) -> Iterator[Block]:
        """Blocks with Λ ≥ cutoff. If each has a gap, the rest of the space has no eigenvalue from s on."""

    def source(self, f: Formula) -> tuple[Series, arb]:
        """A series for f(û), about as accurate as the last terms of û suggest, and its largest error."""
        height = self.span.magnitude()
        last_terms = min(sums[-1].upper() for sums in self.series.sums)
        accuracy = min(last_terms, (height * SOURCE_ACCURACY).upper()) + height / 2 ** (ctx.prec - 56)
        return compose(f, self.series, self.span, accuracy * self.lambda1)

    def inverse_norm(self, slope: Formula) -> tuple[arb, int]:
        """A series c within ε of f′(û) moves each eigenvalue by at most ε/λ₁."""
        largest = slope.range_on(self.span).high
        for level in range(LEVELS):
            tolerance = self.lambda1 * WEIGHT_ACCURACY / 4**level
            interpolant, error = compose(slope, self.series, self.span, tolerance)
            weight, dropped = interpolant.shortened(tolerance)
            error += dropped
            cutoff = 2 ** (level + 2) * max(largest, self.lambda1.upper())
            blocks = list(self.blocks(weight, cutoff))
            gap = arb(min(1, *(np.abs(block.guesses - 1).min() for block in blocks)) / 2)
            margin = gap - error / self.lambda1
            if margin > gap / 2 and all(block.has_gap(gap, cutoff, largest + error) for block in blocks):
                return 1 / margin, sum(block.copies * block.index for block in blocks)
        raise UnprovedError("an eigenvalue of F′(û) was not separated from 0")


def require_few(modes: int) -> None:
    require(modes <= MOST_MODES, f"{MOST_MODES} modes did not separate the eigenvalues of F′(û) from 0")
