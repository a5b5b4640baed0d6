"""The Galerkin equations on a box, with no matrix larger than one axis."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, reduce

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.box.minres import minres
from positivity_cli.guess.equation import Solver
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.gauss import interval_rule
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.legendre import Axis

_TOLERANCE = 1e-7  # of MINRES; Newton's method makes up for the rest in its next step
_BITS = 64  # of the nodes and weights, before they are rounded to floats
_MOST_ITERATIONS = 400  # of MINRES; only a nearly singular operator needs as many


def along_axes(array: Floats, matrices: Sequence[Floats]) -> Floats:
    for matrix in matrices:
        array = (array.reshape(len(array), -1).T @ matrix.T).reshape(*array.shape[1:], len(matrix))
    return array


def _outer(vectors: Sequence[Floats]) -> Floats:
    return reduce(np.multiply.outer, vectors)


class _AxisMatrices:
    def __init__(self, axis: Axis, power: int) -> None:
        nodes, weights = interval_rule((power + 1) * axis.degree, symmetric=axis.symmetric, precision=_BITS)
        n, degrees = axis.orders, np.arange(0, axis.degree + 1, axis.stride)
        # Row n holds φₙ's coefficients in the Qₖ.
        self.expansion = (1.0 * (degrees == n[:, None] - 1) - (degrees == n[:, None] + 1)) / (
            4 * n[:, None] + 2
        )
        legendre = np.polynomial.legendre.legvander((2 * nodes - 1).astype(np.float64), axis.degree)
        self.nodes, self.weights = nodes.astype(np.float64), weights.astype(np.float64)
        self.basis = legendre[:, degrees] @ self.expansion.T
        self.mass = self.expansion / (2 * degrees + 1) @ self.expansion.T
        self.stiffness = np.diag(1 / (2 * n + 1))
        scale = np.sqrt(2 * n + 1)
        self.masses, vectors = np.linalg.eigh(self.mass * np.outer(scale, scale))
        self.modes = vectors * scale[:, None]  # they have unit stiffness and these masses

    @cached_property
    def modes_at_nodes(self) -> Floats:
        return np.array(self.basis @ self.modes)


_matrices = lru_cache(maxsize=16)(_AxisMatrices)


class LegendreSpace:
    def __init__(self, box: Box, axes: Sequence[Axis], power: int) -> None:
        self.box, self.axes = box, tuple(axes)
        self.shape = tuple(len(axis.orders) for axis in axes)
        self.size = int(np.prod(self.shape))
        self._matrices = [_matrices(axis, power) for axis in axes]
        self._volume = approx_float(box.volume)
        self._scales = [approx_float(box.volume / side**2) for side in box.sides]
        self.weights = _outer([t.weights for t in self._matrices]) * self._volume

    def coordinates(self, axis: int) -> Floats:
        """That coordinate of the nodes, in a shape that broadcasts against the weights."""
        shape = [-1 if a == axis else 1 for a in range(len(self.axes))]
        return self._matrices[axis].nodes.reshape(shape) * approx_float(self.box.sides[axis])

    def values(self, u: Floats) -> Floats:
        return along_axes(u.reshape(self.shape), [t.basis for t in self._matrices])

    def load(self, values: Floats) -> Floats:
        return along_axes(values * self.weights, [t.basis.T for t in self._matrices]).ravel()

    def load_of_moments(self, moments: Floats) -> Floats:
        """The load of a function, from its means against the products of the Qₖ."""
        low = moments[tuple(slice(t.expansion.shape[1]) for t in self._matrices)]
        return along_axes(low, [t.expansion for t in self._matrices]).ravel() * self._volume

    def stiffness(self, u: Floats) -> Floats:
        total = np.zeros(self.shape)
        for a, scale in enumerate(self._scales):
            matrices = [t.stiffness if b == a else t.mass for b, t in enumerate(self._matrices)]
            total += along_axes(u.reshape(self.shape), matrices) * scale
        return total.ravel()

    def shells(self, u: Floats) -> list[Floats]:
        """For each axis, roughly the H¹₀ norm of the terms of each order."""
        masses = [np.diag(t.mass) for t in self._matrices]
        ratios = [
            np.diag(t.stiffness) / m * s for t, m, s in zip(self._matrices, masses, self._scales, strict=True)
        ]
        energies = u.reshape(self.shape) ** 2 * _outer(masses) * reduce(np.add.outer, ratios)
        return [np.sqrt(np.moveaxis(energies, a, 0).reshape(n, -1).sum(1)) for a, n in enumerate(self.shape)]

    def solver(self, c: Floats | float, tolerance: float = _TOLERANCE) -> Solver:
        """MINRES in the eigenfunctions of the discrete Laplacian, which make a constant c diagonal."""
        constant = c if isinstance(c, float) else min(float(np.vdot(self.weights, c)) / self._volume, 0.0)
        masses = [np.abs(t.masses) for t in self._matrices]
        laplacian = reduce(np.add.outer, [s / m for s, m in zip(self._scales, masses, strict=True)])
        scaling = 1 / np.sqrt(_outer(masses) * (laplacian - constant * self._volume))
        modes = [t.modes for t in self._matrices]

        def apply(y: Floats) -> Floats:
            cost.spend(rates.ITERATION.of(self.weights.size))
            weighted = along_axes(y.reshape(self.shape) * scaling, at_nodes) * varying
            product: Floats = along_axes(weighted, [matrix.T for matrix in at_nodes]) * scaling
            return y - product.ravel()

        def solve(load: Floats) -> Floats:
            y = (along_axes(load.reshape(self.shape), [matrix.T for matrix in modes]) * scaling).ravel()
            size = np.linalg.norm(y)
            if not isinstance(c, float) and 0 < size < np.inf:
                y = minres(apply, y / size, tolerance, _MOST_ITERATIONS) * size
            return along_axes(y.reshape(self.shape) * scaling, modes).ravel()

        at_nodes, varying = [t.modes_at_nodes for t in self._matrices], (c - constant) * self.weights
        return solve
