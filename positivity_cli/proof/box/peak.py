"""The height of a concave peak of û to any precision, in the coordinates of the unit cube."""

from collections.abc import Sequence
from functools import reduce
from itertools import product
from typing import cast

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.precise import Arbs
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.box.chebyshev import Cells
from positivity_cli.proof.box.derivatives import derivative_bound
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.legendre import axes_of, legendre_values
from positivity_cli.proof.errors import UnprovedError

MOST_PEAKS = 16  # of one height, as mirror images are


def derivatives(function: BoxFunction, point: Sequence[fmpq], highest: int) -> Arbs:
    """Entry (i, j, …) contains ∂₁ⁱ∂₂ʲ…û, for orders up to 0 or 2. The latter needs an inner point."""
    result = function.coefficients.arbs()
    for axis, x in zip(axes_of(function), point, strict=True):
        points = np.array([x], dtype=object)
        legendre = legendre_values(points, axis.degree, ctx.prec)
        rows = [axis.basis(legendre)]
        if highest:
            rows += [-legendre[:, axis.orders], axis.second_derivatives(points, rows[0])]
        matrix = arb_mat(result.reshape(len(result), -1).T.tolist()) * arb_mat(np.vstack(rows).T.tolist())
        result = np.array(matrix.entries(), dtype=object).reshape(*result.shape[1:], len(rows))
    return result


class Peak:
    """Taylor's formula at a point p of the cube, which Newton's method has moved toward a peak."""

    def __init__(self, function: BoxFunction, start: Floats, accuracy: fmpq) -> None:
        units, self.point = np.eye(len(start), dtype=int), [rational(float(x)) for x in start]
        for remaining in range(8, -1, -1):
            if not all(0 < x < 1 for x in self.point):
                raise UnprovedError("the peak is not inside the box")
            table = derivatives(function, self.point, 2)
            self.height = cast(arb, table.flat[0])
            self._gradient: list[arb] = [table[tuple(a)] for a in units]
            self._hessian: list[list[arb]] = [[table[tuple(a + b)] for b in units] for a in units]
            slopes = arb_mat([[g] for g in self._gradient])
            step = arb_mat(self._hessian).solve(slopes, nonstop=True, algorithm="approx").entries()
            gain = sum((abs(d * g) for d, g in zip(step, self._gradient, strict=True)), arb(0))
            if not (remaining and gain.is_finite() and gain > accuracy / 1000):
                break
            self.point = [x - d.mid().fmpq() for x, d in zip(self.point, step, strict=True)]
        third = (
            derivative_bound(function, np.sum(triple, 0).tolist()) for triple in product(units, repeat=3)
        )
        self._third = reduce(arb.__add__, third).upper()

    def ceiling(self, cell: Ball) -> arb:
        """A ball whose upper end is ≥ û on the cell. Refuses unless û is plainly concave there.

        With d = x − p and |d|_∞ ≤ h, û(x) ≤ û(p) + g·d − μ|d|²/2 ≤ û(p) + |g|²/(2μ), where μ is
        Gershgorin's bound of the least eigenvalue of minus the Hessian, less Σ|∂³û|·h/3.
        """
        reach = arb(float((cell - Ball.of_rationals(self.point)).magnitude().max()))
        rows = (
            -row[a] - sum((abs(x) for b, x in enumerate(row) if b != a), arb(0))
            for a, row in enumerate(self._hessian)
        )
        concavity = reduce(arb.min, rows) - self._third * reach / 3
        if not concavity > 0:
            raise UnprovedError("û is not proved concave near its peak")
        return self.height + sum((g * g for g in self._gradient), arb(0)) / (2 * concavity)


def at_peaks(function: BoxFunction, cells: Cells, accuracy: fmpq) -> arb:
    """A ball that reaches from a value of û to a bound of û on the cells."""
    s = Ball.between(cells.corners, cells.corners + cells.widths)
    symmetric = np.array(function.strides) == 2
    folded = ((s + 1) * fmpq(1, 2)).sqrt()
    x = (Ball(np.where(symmetric, folded.mid, s.mid), np.where(symmetric, folded.rad, s.rad)) + 1) * fmpq(
        1, 2
    )
    peaks: list[Peak] = []
    result = arb(0)
    for n in range(x.shape[0]):
        near = (
            p for p in peaks if np.abs(np.array([approx_float(c) for c in p.point]) - x.mid[n]).max() < 1e-4
        )
        if (peak := next(near, None)) is None:
            if len(peaks) == MOST_PEAKS:
                raise UnprovedError("û has too many peaks of one height")
            peaks.append(peak := Peak(function, x.mid[n], accuracy))
        result = result.max(peak.height.union(peak.ceiling(x[n])))
    return result
