"""The Galerkin equations in V. The stiffness is the inner product of V, so σu belongs to the right side."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, reduce

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.box.minres import minres
from positivity_cli.guess.box.space import along_axes
from positivity_cli.guess.cuboid.lines import line_of, on_axis
from positivity_cli.guess.equation import Solver
from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.cuboid import faces as conditions
from positivity_cli.proof.cuboid.faces import Faces
from positivity_cli.proof.cuboid.function import CuboidFunction, axes_of
from positivity_cli.proof.cuboid.modes import biots
from positivity_cli.proof.cuboid.series import Series

_TOLERANCE = 1e-7  # of MINRES; Newton's method makes up for the rest in its next step
_MOST_ITERATIONS = 150  # of MINRES; only a nearly singular operator needs as many
_SOLVES = 3  # for the lift; the later ones are steps of iterative refinement


def outer(vectors: Sequence[Floats]) -> Floats:
    return reduce(np.multiply.outer, vectors)


class Polynomials:
    """Without data a vector holds the coefficients of the ψₙ.

    With data, the vector (c, v) stands for c·h + v, where h solves the discrete problem with f + σu = 0. A
    solution has c = 1, and a step c = 0. The stiffness takes h as orthogonal to V, which it is but for g.
    """

    def __init__(self, faces: Faces, sizes: tuple[int, ...], strides: tuple[int, ...], power: int) -> None:
        self.faces, self.sizes, self.strides, self.power = faces, sizes, strides, power
        self.axes = axes_of(faces, sizes, strides)
        self.shape = tuple(len(axis.orders) for axis in self.axes)
        self._first = int(faces.has_data)  # the place of v
        self.size = self._first + int(np.prod(self.shape))
        self._lines = [line_of(axis, biots(faces, a), power) for a, axis in enumerate(self.axes)]
        self.lengths = Ball.of_rationals(faces.cuboid.sides).mid
        self._volume, self._shift = approx_float(faces.cuboid.volume), approx_float(faces.shift)
        self.weights = outer([line.weights for line in self._lines]) * self._volume
        self._masses = outer([line.mass for line in self._lines]) * self._volume
        own = (line.eigenvalues / length**2 for line, length in zip(self._lines, self.lengths, strict=True))
        self._eigenvalues = reduce(np.add.outer, own) + self._shift

    def coordinates(self, axis: int) -> Floats:
        """That coordinate of the nodes, in a shape that broadcasts against the weights."""
        nodes = self._lines[axis].nodes.reshape([-1 if a == axis else 1 for a in range(len(self.axes))])
        coordinates: Floats = approx_float(self.faces.cuboid.extent[axis][0]) + nodes * self.lengths[axis]
        return coordinates

    def _inner(self, u: Floats) -> Floats:
        return u[self._first :].reshape(self.shape)

    def _vector(self, inner: Floats, share: float = 0) -> Floats:
        return np.concatenate([[share] * self._first, inner.ravel()])

    def _expanded(self, inner: Floats) -> Floats:
        return along_axes(inner, [line.expansion for line in self._lines])

    def _tested(self, moments: Floats) -> Floats:
        """From integrals against the Pₖ to those against the ψₙ."""
        return along_axes(moments, [line.expansion.T for line in self._lines])

    def _stiffness(self, series: Floats) -> Floats:
        weighted = series * self._masses
        total = self._shift * weighted
        for a, line in enumerate(self._lines):
            unweighted = weighted / line.mass.reshape(-1, *[1] * (series.ndim - 1 - a))
            total += line.stiffness(unweighted, a) / self.lengths[a] ** 2
        return total

    def _truncated(self, series: Series) -> Floats:
        """Its terms with the degrees of the axes."""
        pairs = zip(self.axes, series.degrees, strict=True)
        return along_axes(series.coefficients.mid, [1.0 * (axis.degrees[:, None] == k) for axis, k in pairs])

    @cached_property
    def _harmonic(self) -> tuple[Floats, Floats, float]:
        """h in the Pₖ; h less the exact lift, in the ψₙ; and about ‖h‖²."""
        faces, inflow, correction = self.faces, np.zeros_like(self._masses), np.zeros(self.shape)
        for face in faces.free:
            moments = (
                self._truncated(conditions.data_series(faces, face)) * self._masses / self.lengths[face.axis]
            )
            end = float(face.sign) ** self.axes[face.axis].degrees
            inflow += on_axis(moments.take([0], face.axis), face.axis, end[:, None])
        series, solve = self._truncated(conditions.lift(faces)), self.solver(0.0)
        for _ in range(_SOLVES):
            step = self._inner(solve(self._vector(self._tested(inflow - self._stiffness(series)))))
            series, correction = series + self._expanded(step), correction + step
        least = np.vdot(series, series * self._masses) / self.lengths.max() ** 2
        return series, correction, float(max(np.vdot(series, self._stiffness(series)), least))

    @property
    def lift(self) -> Floats | None:
        """As in `Equation`."""
        return self._vector(np.zeros(self.shape), 1) if self._first else None

    def series(self, u: Floats) -> Floats:
        """Its coefficients in the Pₖ."""
        series = self._expanded(self._inner(u))
        return series + u[0] * self._harmonic[0] if self._first else series

    def values(self, u: Floats) -> Floats:
        if self._first:
            return along_axes(self.series(u), [line.legendre for line in self._lines])
        return along_axes(self._inner(u), [line.basis for line in self._lines])

    def load(self, values: Floats) -> Floats:
        return self._vector(along_axes(values * self.weights, [line.basis.T for line in self._lines]))

    def stiffness(self, u: Floats) -> Floats:
        inner = self._tested(self._stiffness(self._expanded(self._inner(u))))
        return self._vector(inner, u[0] * self._harmonic[2] if self._first else 0)

    def solver(self, c: Floats | float) -> Solver:
        """MINRES in the eigenfunctions of the discrete Laplacian, which make a constant c diagonal."""
        is_constant = np.ndim(c) == 0
        constant = float(c) if is_constant else min(float(np.vdot(self.weights, c)) / self._volume, 0.0)
        scaling = 1 / np.sqrt((self._eigenvalues - constant) * self._volume)
        modes, at_nodes = [line.modes for line in self._lines], [line.modes_at_nodes for line in self._lines]
        varying = (c - constant) * self.weights

        def apply(y: Floats) -> Floats:
            cost.spend(rates.ITERATION.of(self.weights.size))
            weighted = along_axes(y.reshape(self.shape) * scaling, at_nodes) * varying
            product: Floats = along_axes(weighted, [matrix.T for matrix in at_nodes]) * scaling
            return y - product.ravel()

        def solve(load: Floats) -> Floats:
            y = (along_axes(self._inner(load), [matrix.T for matrix in modes]) * scaling).ravel()
            size = np.linalg.norm(y)
            if not is_constant and 0 < size < np.inf:
                y = minres(apply, y / size, _TOLERANCE, _MOST_ITERATIONS) * size
            return self._vector(along_axes(y.reshape(self.shape) * scaling, modes))

        return solve

    def fitted(self, values: Floats, share: float) -> Floats:
        """The function with that share of the data that is nearest to these values in L²."""
        rest = values - share * self.values(self.lift) if self.lift is not None else values
        moments = along_axes(
            rest * self.weights / self._volume, [line.modes_at_nodes.T for line in self._lines]
        )
        return self._vector(along_axes(moments, [line.modes for line in self._lines]), share)

    def coefficients(self, u: Floats) -> Floats:
        """Those of the exact function. A term of a series has c = 0 or 1, but for rounding errors."""
        share = round(float(u[0])) if self._first else 0
        inner = self._inner(u) + share * self._harmonic[1] if share else self._inner(u)
        return np.concatenate([[share * self.faces.has_lift], inner.ravel()])

    def function(self, coefficients: Dyadic) -> CuboidFunction:
        return CuboidFunction(self.faces, self.sizes, self.strides, coefficients)

    def taken(self, other: "Polynomials", u: Floats) -> Floats:
        """u from another basis, as far as this one holds it."""
        share = float(u[0]) if self._first else 0
        given = other._inner(u) + share * other._harmonic[1] if share else other._inner(u)
        pairs = zip(self.axes, other.axes, strict=True)
        inner = along_axes(given, [1.0 * (own.orders[:, None] == axis.orders) for own, axis in pairs])
        return self._vector(inner - share * self._harmonic[1] if share else inner, share)

    def gradient_norm(self, u: Floats) -> float:
        series, total = self.series(u), 0.0
        for a, line in enumerate(self._lines):
            slopes = on_axis(series, a, line.slopes / line.mass[:, None])
            total += float(np.vdot(series * self._masses, slopes)) / self.lengths[a] ** 2
        return float(np.sqrt(abs(total)))

    def shells(self, u: Floats) -> list[Floats]:
        """For each axis, roughly the norm in H¹ of the terms of each of its degrees."""
        pairs = zip(self._lines, self.lengths, strict=True)
        ratios = [(np.diag(line.slopes) / line.mass + 1) / length**2 for line, length in pairs]
        energies = self.series(u) ** 2 * self._masses * reduce(np.add.outer, ratios)
        return [
            np.sqrt(np.moveaxis(energies, a, 0).reshape(n, -1).sum(1)) for a, n in enumerate(energies.shape)
        ]


polynomials = lru_cache(maxsize=8)(Polynomials)
