"""A radial û on a ball of radius a. With ξ = |x|/a, its series is one in y = 2ξ − 1."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from .arithmetic import Array, each, gauss_rule, product, root
from .chebyshev import Series, interpolate, node_angles
from .formula import Formula
from .modes import Block, Spectral, require_few
from .theorem import unit_ball_volume

LOST_BITS = 3  # For each degree, when a polynomial is evaluated by its monomials or by a recurrence.


def jacobi(count: int, b: fmpq, x: Any) -> list[Any]:
    """Jacobi's Pₙ^(0,b)(x) for n below the count, by their recurrence."""
    values = [x * 0 + 1, (x * (b + 2) - b) / 2]
    for n in range(2, count):
        k = 2 * n + b
        last = (x * (k * (k - 2)) - b * b) * (k - 1) * values[-1]
        before = values[-2] * (2 * (n - 1) * (n + b - 1) * k)
        values.append((last - before) / (2 * n * (n + b) * (k - 2)))
    return values[:count]


def to_series(polynomial: fmpq_poly) -> Series:
    with ctx.workprec(ctx.prec + LOST_BITS * len(polynomial)):
        enclosed = arb_poly(polynomial.coeffs())
        values = [enclosed((1 + angle.cos()) / 2) for angle in node_angles(max(1, len(polynomial)))]
    return interpolate(np.array(values))


def values_at(series: Series, nodes: Array) -> Array:
    return series.values([[(2 * node - 1).acos() for node in nodes]])


class Ball(Spectral):
    def __init__(self, dimension: int, radius: fmpq, coefficients: list[fmpq]) -> None:
        self.dimension = dimension
        self.radius = radius
        self.volume = unit_ball_volume(dimension) * radius**dimension
        self.lambda1 = arb(self.tail_eigenvalue(0, 0))
        xi = fmpq_poly([0, 1])
        polynomials = jacobi(len(coefficients), fmpq(dimension + 1), 2 * xi - 1)
        quotient = sum((c * p for c, p in zip(coefficients, polynomials, strict=True)), fmpq_poly())
        slope = -xi * quotient
        self.series = to_series(slope.integral() - slope.integral()(1))
        self.laplacian = to_series((slope.derivative() - (dimension - 1) * quotient) / radius**2)
        mean_square = dimension * (slope**2 * xi ** (dimension - 1)).integral()(1) / radius**2
        self.norm = root(self.volume * mean_square)
        self.span, self.peak = self.series.extremes([arb(1)], [arb(-1)])
        self.gradient = self.series.second_moment(0) * 2 / radius

    def residual(self, f: Formula) -> arb:
        """By Hardy's inequality, R is at most 2|d·R|₂ in H⁻¹, where d is the distance from the sphere."""
        source, error = self.source(f)
        nodes, weights = gauss_rule(2 * max(source.shape + self.laplacian.shape) + self.dimension)
        weighted = (values_at(source, nodes) + values_at(self.laplacian, nodes)) * (1 - nodes) * self.radius
        mean_square = self.dimension * (weights * nodes ** (self.dimension - 1) * weighted * weighted).sum()
        return 2 * root(self.volume * mean_square) + error * (self.volume / self.lambda1).sqrt()

    def tail_eigenvalue(self, degree: int, modes: int) -> fmpq:
        """A Λ with ‖e‖² ≥ Λ|e|₂² beyond the first modes of that degree of the spherical harmonics."""
        middle = 2 * modes + degree + fmpq(self.dimension, 2) + 1
        return (middle**2 - 1) / self.radius**2

    def blocks(self, weight: Series, cutoff: arb) -> Iterator[Block]:
        """One for each degree ℓ. As ‖v‖ grows with ℓ, the first block of index 0 bounds all later ones.

        With ν = ℓ + N/2 − 1, Zernike's Zₙ = ξ^ℓ·Pₙ^(0,ν)(2ξ² − 1) are orthogonal in L², and their differences
        in H¹₀. On the unit ball |Zₙ|₂² = 1/(4n + 2ν + 2), and ‖Zₙ − Zₙ₊₁‖² = 4n + 2ν + 4.
        """
        for degree in range(1) if self.symmetric else itertools.count():
            modes = 1
            while not self.tail_eigenvalue(degree, modes) >= cutoff:
                modes += 1
                require_few(2 * modes + degree)
            nu = degree + fmpq(self.dimension, 2) - 1
            with ctx.workprec(ctx.prec + LOST_BITS * modes):
                nodes, weights = gauss_rule(2 * (2 * modes + degree + weight.shape[0]) + self.dimension)
                zernike = np.array(jacobi(modes + 1, nu, 2 * nodes**2 - 1)) * nodes**degree
            zernike *= each(arb.sqrt, weights * nodes ** (self.dimension - 1))
            numbers = np.array([[arb(4 * n + 2 * nu + 2)] for n in range(modes)])
            orthonormal = zernike[:-1] * each(arb.sqrt, numbers)
            basis = (zernike[:-1] - zernike[1:]) / each(arb.sqrt, numbers + 2) * self.radius
            weighted = basis * values_at(weight, nodes)
            matrices = [product(left, weighted.T) for left in (basis, weighted, orthonormal)]
            harmonics = sum(math.comb(k + self.dimension - 2, k) for k in (degree - 1, degree) if k >= 0)
            block = Block(matrices[0], matrices[1], matrices[2], harmonics)
            yield block
            if block.index == 0:
                return

    def layer_is_thin(self, level: arb, eigenvalue: arb) -> bool:
        """Where v vanishes but within d of the sphere, Hardy's inequality gives ‖v‖² ≥ |v|₂²/(2d)²."""
        depth = fmpq(7, 16) / eigenvalue.sqrt()
        top = 1 - 2 * depth / self.radius
        return top > -1 and self.series.extremes([top], [arb(-1)])[0].low > level
