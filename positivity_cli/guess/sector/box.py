"""Trial bases on a box: Galerkin eigenfunctions, and the known solutions cut short."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
from numpy.polynomial.legendre import legvander

from positivity_cli.guess.box.levels import inverse_hints
from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Formula
from positivity_cli.guess.orders import measuring
from positivity_cli.guess.search import working_power
from positivity_cli.guess.sector.request import MOST_EIGENVALUES, Request, short
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.composition import Composition
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.proof.box.residual import MeasuredBox
from positivity_cli.proof.counts.sector.box import Symmetry, symmetric_modes
from positivity_cli.proof.counts.sector.cover import BoxLayout, TrialBasis, Zero
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.source.interface import Source

_QUADRATURE = 1 / 16  # of the accuracy, for the distance of f(x, û) from polynomials
_GROWTH = 1.15  # of the orders, until that is reached
_MOST_NODES, _HIGHEST_ORDER = 300_000, 1000
_BITS = 44  # of each function
_LARGEST = {1: 120, 2: 64, 3: 36, 4: 20}  # size on an axis, by dimension
_PIECES = {1: 16, 2: 6, 3: 4, 4: 2}  # of a whole axis, for the Bernstein coefficients
_CELLS = {1: 128, 2: 48, 3: 24, 4: 12}  # of a whole axis, for the means


class BoxBases:
    """See `request.Bases`."""

    def __init__(self, box: Box, source: Source) -> None:
        self._box, self._sides = box, np.array([approx_float(side) for side in box.sides])
        strides = tuple(1 if axis in source.axes else 2 for axis in range(box.dimension))
        halved = 2 if 2 in strides else 1
        ones = (1,) * box.dimension
        self._layout = BoxLayout(
            ones, strides, ones, _PIECES[box.dimension] // halved, _CELLS[box.dimension] // halved
        )

    @cached_property
    def eigenvalues(self) -> Floats:
        modes = symmetric_modes(self._box, self._layout, MOST_EIGENVALUES)
        return np.array([approx_float(value) * np.pi**2 for value, _ in modes])

    def basis(self, request: Request) -> TrialBasis:
        modes = request.modes(self.eigenvalues)
        wanted = symmetric_modes(
            self._box, self._layout, request.eigenfunctions(modes) * (1 + request.effort)
        )
        frequencies = np.array([mode[1] for mode in wanted])
        solutions = [_admitted(function) for function in request.solutions]
        layout = replace(self._layout, sizes=self._sizes(request, frequencies[:modes], solutions))
        axes = list(map(Axis, layout.sizes, layout.strides))
        shape = [len(axis.orders) for axis in axes]
        indices = (frequencies - 1) // np.array(layout.strides)
        eigenvalues, eigenfunctions = self._eigenfunctions(axes, indices[np.all(indices < shape, axis=1)])
        firsts, orbits, sizes = Symmetry(self._box, layout).orbits(shape)
        functions = [
            np.bincount(orbits, tensor.ravel())
            / sizes
            * np.sqrt(sizes[orbits[np.ravel_multi_index(index, shape)]])
            for tensor, index in eigenfunctions
        ]
        cut = [
            self._solved(function, axes, request.source if request.are_solutions else None)
            for function in solutions
        ]
        functions += [tensor.ravel()[firsts] for tensor in cut]
        layout = replace(layout, orders=self._orders(request, layout, cut))
        return TrialBasis(
            layout, tuple(Dyadic.approx_of(f, _BITS) for f in functions), short(eigenvalues), modes
        )

    def _sizes(
        self, request: Request, frequencies: np.ndarray, solutions: list[BoxFunction]
    ) -> tuple[int, ...]:
        """Enough for the modes, and for the terms of the solutions that matter in their residuals."""
        sizes = 1.6 * frequencies.max(0) + 9
        for function, accuracy in zip(solutions, request.accuracies, strict=True):
            for a, terms in enumerate(self._laplacians(function)):
                kept = np.flatnonzero(terms > accuracy).max(initial=0)
                sizes[a] = max(sizes[a], 1 + kept * function.strides[a])
        sizes = np.minimum(sizes, _LARGEST[len(sizes)] * 0.7) * 1.3**request.effort
        return self._alike(np.minimum(sizes, _LARGEST[len(sizes)] * 1.3))

    def _laplacians(self, function: BoxFunction) -> list[Floats]:
        """For each axis and order, about the size of those terms in H¹₀, times the first frequency."""
        orders = [Axis(*pair).orders for pair in zip(function.sizes, function.strides, strict=True)]
        masses = reduce(np.multiply.outer, [1 / (8.0 * (n + 0.5) ** 3) for n in orders])
        squares = function.coefficients.balls.mid**2 * masses * self._sides.prod()
        shells = (np.moveaxis(squares, a, 0).reshape(len(n), -1).sum(1) for a, n in enumerate(orders))
        return [
            np.sqrt(shell) * (2 * n / side) ** 2
            for shell, n, side in zip(shells, orders, self._sides, strict=True)
        ]

    def _alike(self, numbers: Floats) -> tuple[int, ...]:
        """Equal on the axes that the symmetry exchanges."""
        for axes in Symmetry(self._box, self._layout).classes:
            numbers[axes] = numbers[axes].max()
        return tuple(int(number) for number in numbers)

    def _eigenfunctions(
        self, axes: list[Axis], indices: np.ndarray
    ) -> tuple[Floats, list[tuple[Floats, tuple[int, ...]]]]:
        """Products of those of the axes, with the norm 1."""
        values, vectors = zip(*map(_on_interval, axes), strict=True)
        eigenvalues = np.sum([values[a][indices[:, a]] / side**2 for a, side in enumerate(self._sides)], 0)
        tensors = [
            reduce(np.multiply.outer, [vectors[a][:, k] for a, k in enumerate(row)]) for row in indices
        ]
        return eigenvalues, [
            (t / np.sqrt(self._sides.prod()), tuple(row)) for t, row in zip(tensors, indices, strict=True)
        ]

    def _orders(self, request: Request, layout: BoxLayout, solutions: list[Floats]) -> tuple[int, ...]:
        """Exact for a polynomial. For any other f, as the solutions need them."""
        degrees = np.array([Axis(*pair).degree for pair in zip(layout.sizes, layout.strides, strict=True)])
        if polynomial := request.source.degrees:
            return self._alike(max(polynomial.in_t, 1) * degrees + polynomial.in_x)
        orders = 2 * degrees * 1.5**request.effort
        for tensor, accuracy in zip(solutions, request.accuracies, strict=True):
            function = BoxFunction(self._box, layout.sizes, layout.strides, Dyadic.approx_of(tensor, _BITS))
            composition = Composition(function, request.source)
            aim = _QUADRATURE * accuracy / np.sqrt(self._sides.prod()) / 30**request.effort
            while approx_float(composition.error(self._alike(orders))) > aim:
                if np.prod(_GROWTH * orders / layout.strides) > _MOST_NODES or orders.max() > _HIGHEST_ORDER:
                    break
                orders *= _GROWTH
        return self._alike(orders)

    def _solved(self, function: BoxFunction, axes: list[Axis], source: Source | None) -> Floats:
        """Its coefficients in the basis of those axes. If that is finer, Newton's method improves them."""
        tensor = cut_short(function, axes)
        if source is None or all(axis.size <= size for axis, size in zip(axes, function.sizes, strict=True)):
            return tensor
        solution = Equation(LegendreSpace(self._box, axes, working_power(source)), source).newton(
            tensor.ravel()
        )
        return tensor if solution is None else solution.reshape(tensor.shape)

    def zero(self, proof: Derivation) -> Zero:
        ones = self._layout.sizes
        function = BoxFunction(self._box, ones, self._layout.strides, Dyadic(np.zeros(ones, dtype=object), 0))
        measured = measuring(proof)(function, None)
        assert isinstance(measured, MeasuredBox)
        return Zero(function, replace(inverse_hints(measured, fallback=False), orders=measured.orders))

    def formula(self, basis: TrialBasis, coefficients: Floats) -> Formula:
        layout = basis.layout
        assert isinstance(layout, BoxLayout)
        axes = list(map(Axis, layout.sizes, layout.strides))
        shape = [len(axis.orders) for axis in axes]
        orbits = Symmetry(self._box, layout).orbits(shape)[1]
        tensor = (coefficients @ [function.balls.mid for function in basis.functions])[orbits].reshape(shape)

        def values(x: Mapping[int, Floats]) -> Floats:
            points = np.broadcast_arrays(*(x[a] for a in range(len(axes))))
            result = tensor.reshape(1, -1)
            for axis, coordinate, side in zip(axes, points, self._sides, strict=True):
                table = legvander(2 * coordinate.ravel() / side - 1, axis.degree) @ _expansion(axis).T
                result = (table[:, None] @ result.reshape(len(result), table.shape[1], -1))[:, 0]
            return np.asarray(result.reshape(points[0].shape))

        return values


def _admitted(function: Function) -> BoxFunction:
    if not isinstance(function, BoxFunction):
        raise UnprovedError("a known solution is not in the Legendre basis of the box")
    return function


def _expansion(axis: Axis) -> Floats:
    """A row for each φₙ, with its coefficients in Legendre's polynomials."""
    n, degrees = axis.orders[:, None], np.arange(axis.degree + 1)
    expansion: Floats = (1.0 * (degrees == n - 1) - (degrees == n + 1)) / (4 * n + 2)
    return expansion


def _on_interval(axis: Axis) -> tuple[Floats, Floats]:
    """The Galerkin eigenvalues on (0, 1), increasing, and their eigenfunctions as columns."""
    scale = np.sqrt(2 * axis.orders + 1)
    scaled = _expansion(axis) * scale[:, None]
    masses, vectors = np.linalg.eigh(scaled / (2 * np.arange(axis.degree + 1) + 1) @ scaled.T)
    return 1 / masses[::-1], (vectors * scale[:, None] / np.sqrt(masses))[:, ::-1]


def cut_short(function: BoxFunction, axes: list[Axis]) -> Floats:
    """Its coefficients in the basis of those axes, as far as that has them."""
    tensor = function.coefficients.balls.mid
    for a, axis in enumerate(axes):
        own = Axis(function.sizes[a], function.strides[a]).orders
        tensor = np.moveaxis(np.tensordot(1.0 * (axis.orders[:, None] == own), tensor, (1, a)), 0, a)
    return tensor
