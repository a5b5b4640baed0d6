"""û on an interval or a box. Qₙ is the Legendre polynomial of [0, 1], and t = 2x/ℓ − 1.

An axis of stride 2 has only even degrees in t. There the series is one in y = T₂(t), as T₂ₖ(t) = Tₖ(y).
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from . import guesses
from .arithmetic import Array, along, each, root, table, transform
from .chebyshev import Series, interpolate
from .formula import Formula
from .modes import Block, Spectral, require_few


def basis(degree: int, n: int) -> fmpq:
    """The coefficient of Q_degree in φₙ = (Qₙ₋₁ − Qₙ₊₁)/(4n + 2), which is a primitive of −Qₙ."""
    return fmpq((degree == n - 1) - (degree == n + 1), 4 * n + 2)


def second_derivative(degree: int, n: int) -> int:
    """The coefficient of Q_degree in φₙ″ = −Qₙ′."""
    return -2 * (2 * degree + 1) if degree < n and (n - degree) % 2 else 0


def to_chebyshev(degrees: range) -> Array:
    """From Legendre's coefficients: Pₙ(cos θ) = Σ gⱼ·gₙ₋ⱼ·cos((n − 2j)θ), with gⱼ = C(2j, j)/4ʲ."""
    g = [arb(math.comb(2 * j, j)) / 4**j for j in range(degrees.stop)]

    def entry(k: int, n: int) -> arb | int:
        return (2 if k else 1) * g[(n - k) // 2] * g[(n + k) // 2] if k <= n and (n - k) % 2 == 0 else 0

    return table(entry, degrees, degrees)


def cosine_moment(m: int, n: int) -> arb:
    """∫₀¹ cos(mπx)·Qₙ(x) dx, by the spherical Bessel function."""
    if m == 0 or (m + n) % 2:
        return arb(int(m == n == 0))
    with ctx.workprec(ctx.prec + 3 * m):  # Its series cancels about so many bits.
        bessel: arb = (arb.pi() * m / 2).bessel_j(n + fmpq(1, 2))
    return (-1 if (m + n) % 4 else 1) * bessel / arb(m).sqrt()


def mean_product(left: Array, right: Array, degrees: list[range]) -> arb:
    """The mean over the box of the product of two Legendre series, by Parseval's identity."""
    means = [table(lambda _, n: fmpq(1, 2 * n + 1), [0], axis) for axis in degrees]
    return arb(transform(means, left * right).item())


def sine_matrix(moments: Array, modes: Array) -> Array:
    """∫c·sᵢ·sⱼ for L²-orthonormal sines, from c's cosine moments: 2 sin a sin b = cos(a − b) − cos(a + b)."""
    total = np.zeros((len(modes), len(modes)), dtype=object)
    for signs in itertools.product((1, -1), repeat=modes.shape[1]):
        frequencies = np.abs(modes[:, None] - modes[None, :] * signs)
        total += moments[tuple(frequencies.T)] * math.prod(signs)
    return total


class Box(Spectral):
    def __init__(self, sides: list[fmpq], strides: list[int], coefficients: Array) -> None:
        self.sides = sides
        self.strides = strides
        self.dimension = len(sides)
        self.volume = arb(math.prod(sides))
        self.lambda1 = arb.pi() ** 2 * sum(1 / side**2 for side in sides)
        orders = [range(1, n * s + 1, s) for n, s in zip(coefficients.shape, strides, strict=True)]
        degrees = [range(0, axis[-1] + 2, axis.step) for axis in orders]
        bases = [table(basis, *pair) for pair in zip(degrees, orders, strict=True)]
        legendre = transform(bases, coefficients)
        self.laplacian = np.zeros_like(legendre)
        for i, side in enumerate(sides):
            second = table(second_derivative, degrees[i], orders[i]) / side**2
            self.laplacian += transform([*bases[:i], second, *bases[i + 1 :]], coefficients)
        self.norm = root(-self.volume * mean_product(legendre, self.laplacian, degrees))
        self.series = Series(transform([to_chebyshev(axis) for axis in degrees], legendre))
        self.span, self.peak = self.series.extremes([arb(1)] * len(sides), [arb(-1)] * len(sides))
        slopes = [self.series.second_moment(i) * 2 * strides[i] ** 2 / side for i, side in enumerate(sides)]
        self.gradient = sum(slopes, arb(0))

    def degrees(self, shape: tuple[int, ...]) -> list[range]:
        return [range(0, n * stride, stride) for n, stride in zip(shape, self.strides, strict=True)]

    def to_legendre(self, series: Series) -> Array:
        inverses = [arb_mat(to_chebyshev(axis).tolist()).inv() for axis in self.degrees(series.shape)]
        return transform([np.array(inverse.tolist()) for inverse in inverses], series.coefficients)

    def residual(self, f: Formula) -> arb:
        """|σ|₂ bounds div σ in H⁻¹. Δû + f(û) is shared among the axes, and integrated along them."""
        source, error = self.source(f)
        shape = tuple(map(max, source.shape, self.laplacian.shape))
        terms = np.zeros(shape, dtype=object)
        for part in (self.to_legendre(source), self.laplacian):
            terms[tuple(map(slice, part.shape))] += part
        degrees = self.degrees(shape)
        raised = [range(axis.step - 1, axis[-1] + 2, axis.step) for axis in degrees]
        primitives = [-table(basis, raised[i], degrees[i]) * side for i, side in enumerate(self.sides)]
        shares = [each(arb, share) for share in guesses.shares(terms, primitives, degrees, raised)[1:]]
        square = arb(0)
        for i, share in enumerate([terms - sum(shares), *shares]):
            component = along(i, primitives[i], share)
            square += mean_product(component, component, [*degrees[:i], raised[i], *degrees[i + 1 :]])
        return root(square * self.volume) + error * (self.volume / self.lambda1).sqrt()

    def blocks(self, weight: Series, cutoff: arb) -> Iterator[Block]:
        """The sines that may lie below the cutoff, by their parities on the axes on which c is even."""
        limits = [float((cutoff.sqrt() * side / arb.pi()).upper()) for side in self.sides]
        require_few(int(math.prod(limits) / 4**self.dimension))
        classes = defaultdict(list)
        for mode in itertools.product(*(range(1, int(limit) + 2) for limit in limits)):
            eigenvalue = arb.pi() ** 2 * ((np.array(mode, dtype=object) / self.sides) ** 2).sum()
            parity = tuple((k - 1) % stride for k, stride in zip(mode, self.strides, strict=True))
            if not eigenvalue >= cutoff and not (self.symmetric and any(parity)):
                classes[parity].append((mode, 1 / eigenvalue.sqrt()))
        require_few(max(map(len, classes.values())))
        moments = []
        for series in (weight, interpolate(np.square(weight.at_nodes([2 * n - 1 for n in weight.shape])))):
            pairs = zip(limits, self.degrees(series.shape), strict=True)
            matrices = [table(cosine_moment, range(2 * int(limit) + 3), axis) for limit, axis in pairs]
            moments.append(transform(matrices, self.to_legendre(series)))
        for members in classes.values():
            modes, scales = map(np.array, zip(*members, strict=True))
            projected, squared = (sine_matrix(moment, modes) * scales for moment in moments)
            yield Block(projected * scales[:, None], squared * scales[:, None], projected)

    def layer_is_thin(self, level: arb, eigenvalue: arb) -> bool:
        """Where v vanishes but within d of the faces, ‖v‖² ≥ (π/2d)²·|v|₂²: integrate across each slab."""
        depth = 3 / (2 * eigenvalue.sqrt())
        ends = [1 - 2 * depth / side for side in self.sides]
        tops = [end.chebyshev_t(stride) for end, stride in zip(ends, self.strides, strict=True)]
        bottoms = [-end if stride == 1 else arb(-1) for end, stride in zip(ends, self.strides, strict=True)]
        return all(end > 0 for end in ends) and self.series.extremes(tops, bottoms)[0].low > level
