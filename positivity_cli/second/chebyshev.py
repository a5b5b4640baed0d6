"""Polynomials Σ a[k, l, …]·T_k(y₁)·T_l(y₂)… on [−1, 1]ᴺ, and analytic functions of them."""

import math
from collections.abc import Sequence

import numpy as np
from flint import arb, fmpq

from .arithmetic import Array, Range, each, hull, table, transform
from .errors import UnprovedError, require
from .formula import Formula

MOST_NODES = 3_000_000  # Of one interpolation: this bounds the memory.
MOST_AXIS_NODES = 2000  # On one axis: this bounds the time.
RANGE_POINTS = 150_000  # A range is enclosed from at most so many values,
RANGE_SLACK = 2.0**-12  # or from as few as give this relative accuracy.
ELLIPSES = [1 + 2 ** (k / 2) for k in (*range(-18, 8), 20, 100)]  # Those tried; the last suits polynomials.


def node_angles(count: int) -> list[arb]:
    """Their cosines are the zeros of T_count."""
    return [arb.pi() * fmpq(2 * j + 1, 2 * count) for j in range(count)]


def cosines(angles: Sequence[arb], count: int) -> Array:
    return table(lambda angle, k: (k * angle).cos(), angles, range(count))


class Series:
    def __init__(self, coefficients: Array) -> None:
        self.coefficients = coefficients
        self.shape = coefficients.shape
        moduli = np.abs(coefficients)
        # sums[i][k] is Σ|a| over the terms that have the degree k in yᵢ.
        self.sums = [np.moveaxis(moduli, i, 0).reshape(n, -1).sum(axis=1) for i, n in enumerate(self.shape)]

    def values(self, angles: Sequence[Sequence[arb]]) -> Array:
        """The values on the grid of the cosines of these angles, which are given for each axis."""
        return transform(list(map(cosines, angles, self.shape)), self.coefficients)

    def second_moment(self, axis: int) -> arb:
        """Σk²|a|. It bounds both |∂/∂y| (Markov) and |∂²/∂θ²|, where y = cos θ on that axis."""
        return sum((k * k * size for k, size in enumerate(self.sums[axis])), arb(0))

    def extremes(self, tops: Sequence[arb], bottoms: Sequence[arb]) -> tuple[Range, arb]:
        """The range where bottoms[i] ≤ yᵢ ≤ tops[i], and a lower bound of the maximum there.

        On a grid in the angles with steps hᵢ, multilinear interpolation errs by at most Σhᵢ²/8·|∂²/∂θᵢ²|.
        """
        starts = [top.acos() for top in tops]
        lengths = [bottom.acos() - start for bottom, start in zip(bottoms, starts, strict=True)]
        errors = [length**2 / 8 * self.second_moment(i) for i, length in enumerate(lengths)]
        size = self.sums[0].sum()
        shares = np.array([float(error / size) if size > 0 else 0 for error in errors]) / RANGE_SLACK
        while math.prod(np.sqrt(shares) + 2) > RANGE_POINTS:
            shares /= 2
        steps = [int(math.sqrt(share)) + 1 for share in shares]
        grid = [[starts[i] + lengths[i] * j / n for j in range(n + 1)] for i, n in enumerate(steps)]
        values = self.values(grid)
        slack = sum((error / n**2 for error, n in zip(errors, steps, strict=True)), arb(0))
        return hull(values.flat).widened(slack), values.flat[values.astype(float).argmax()].lower()

    def shortened(self, tolerance: arb) -> tuple["Series", arb]:
        """A series without the last terms, and a bound of its distance from this one."""
        kept = []
        error = arb(0)
        for sums in self.sums:
            count = next((n for n in range(1, len(sums)) if sums[n:].sum() < tolerance), len(sums))
            kept.append(slice(count))
            error += sums[count:].sum()
        return Series(self.coefficients[tuple(kept)]), error

    def at_nodes(self, counts: Sequence[int]) -> Array:
        affordable = math.prod(counts) <= MOST_NODES and max(counts) <= MOST_AXIS_NODES
        require(affordable, "f(û) needs too many nodes of interpolation")
        return self.values([node_angles(count) for count in counts])


def interpolate(values: Array) -> Series:
    """The polynomial of least degrees with these values on the grid of `node_angles`."""
    matrices = [cosines(node_angles(n), n).T * 2 / n for n in values.shape]
    for matrix in matrices:
        matrix[0] /= 2
    return Series(transform(matrices, values))


def nodes_needed(f: Formula, sums: Array, span: Range, tolerance: arb) -> tuple[int, arb]:
    """n and ε such that f(p) is within ε of its interpolant at n nodes on one axis.

    p has these `sums` on that axis, and its values in the span. In Bernstein's ellipse of parameter r = eᵗ,
    T_k differs from its value at a real point by at most cosh kt − 1 in the real part, and sinh kt in the
    imaginary. If |f(p)| ≤ M there, the coefficients of f(p) are at most 2M/rᵏ, and interpolation errs by at
    most twice the sum of those with k ≥ n.
    """
    options = []
    for r in map(arb, ELLIPSES):
        angles = np.arange(len(sums), dtype=object) * r.log()
        try:
            modulus = f.modulus_on(span.widened(sums @ (np.cosh(angles) - 1)), sums @ np.sinh(angles))
        except UnprovedError:
            break
        factor = 4 * modulus * r / (r - 1)
        count = int(min(float((2 + factor / tolerance).log() / r.log()), MOST_NODES)) + 1
        options.append((count, factor / r**count))
    require(bool(options), "û comes too near a pole or a cut of f")
    return min(options, key=lambda option: option[0])


def compose(f: Formula, inner: Series, span: Range, tolerance: arb) -> tuple[Series, arb]:
    """A series, and a bound of its distance from f(inner) on [−1, 1]ᴺ. The span must hold inner's range.

    The axes are interpolated in turn. Each multiplies the errors so far by its Lebesgue constant,
    which is at most 1 + (2/π)·log n (Rivlin).
    """
    share = tolerance / 4 ** len(inner.shape)
    choices = [nodes_needed(f, sums, span, share) for sums in inner.sums]
    error = arb(0)
    for count, axis_error in choices:
        error = error * (1 + 2 * arb(count).log() / arb.pi()) + axis_error
    return interpolate(each(f, inner.at_nodes([count for count, _ in choices]))), error
