"""A continuation on a box, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from math import prod

import numpy as np
from flint import fmpq, fmpq_poly

from positivity_cli.guess.box.candidate import BoxCandidate
from positivity_cli.guess.box.sizes import affordable, at_corners, larger, needed, tail
from positivity_cli.guess.box.space import LegendreSpace, along_axes
from positivity_cli.guess.candidate import Task
from positivity_cli.guess.cost import Cost, Rate
from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.proof.box.residual import MeasuredBox
from positivity_cli.proof.box.sines import gram_matrix, lowest_modes, symmetry_classes
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.limits import MAX_ALL_MODES, MAX_FREQUENCY, MAX_MODES
from positivity_cli.proof.problem import Basis as Choices
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.source.pencil import affine_parts

_RATE = Rate(work_a_step=4, items_a_unit=20, bytes_an_item=4000)
_DENSE_RATE = _RATE._replace(items_a_unit=100)  # on several axes the steps are dense products
SHARED = False
_RESOLVED = 2e-4  # the share of the norm in the last terms, along a path
_ALIKE = 0.95  # the cosine between two rows of coefficients
_LEAST_GROWTH = 0.15  # of a size in one step
_BLUR = 1 / 1000  # of max|u|: the error of interpolation that `grid_ranges` allows for in the middle
_GRIDS = 48, 64, 96, 128, 192, 256  # few of them, so that their tables serve again
_IN_A_CLASS = 1000  # the most sine modes in each class of symmetry; their count takes about a second
_STEEPEST, _STEEPEST_LINE = 800, 250  # modes below 4·max f_u, in each class; and on an interval
_FEW_SYMMETRIC = 256  # so many cost little
_space = lru_cache(maxsize=16)(LegendreSpace)


@dataclass(frozen=True)
class BoxBasis:
    box: Box
    axes: tuple[Axis, ...]
    power: int
    is_endless: bool = False  # whether a steep branch would go on to λ = 0, where it cannot be finished

    @property
    def space(self) -> LegendreSpace:
        return _space(self.box, self.axes, self.power)

    @property
    def _sizes(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    def _resized(self, sizes: tuple[int, ...]) -> "BoxBasis":
        return replace(
            self, axes=tuple(Axis(n, axis.stride) for n, axis in zip(sizes, self.axes, strict=True))
        )

    @property
    def cost(self) -> Cost:
        return (_DENSE_RATE if self.box.dimension > 1 else _RATE).of(
            prod(len(axis.orders) for axis in self.axes)
        )

    def coefficients(self, u: Floats) -> Floats:
        return u.reshape([len(axis.orders) for axis in self.axes])

    def function(self, coefficients: Dyadic) -> BoxFunction:
        strides = tuple(axis.stride for axis in self.axes)
        return BoxFunction(self.box, self._sizes, strides, coefficients, self._grid(coefficients.balls.mid))

    def _grid(self, u: Floats) -> int | None:
        """One on which the ranges of u are sharp enough. Its high terms hardly show in them."""
        if self.box.dimension == 1:
            return None
        orders = [axis.orders for axis in self.axes]
        heights = np.abs(u) / reduce(np.multiply.outer, [2 * n + 1 for n in orders])
        curvature = np.sum(heights * reduce(np.add.outer, [n * (n + 1) for n in orders]))
        allowed = _BLUR * np.abs(self.space.values(u)).max()
        return next((cells for cells in _GRIDS if curvature / (8 * cells**2) <= allowed), None)

    def taken(self, other: "BoxBasis", u: Floats) -> Floats:
        pairs = zip(self.axes, other.axes, strict=True)
        shared = [np.intersect1d(a.orders, b.orders, return_indices=True)[1:] for a, b in pairs]
        own, given = (np.ix_(*places) for places in zip(*shared, strict=True))
        result = np.zeros([len(axis.orders) for axis in self.axes])
        result[own] = other.coefficients(u)[given]
        return result.ravel()

    def _toward(self, target: Floats, share: float) -> "BoxBasis | None":
        sizes = larger(self._sizes, target, self.power, share)
        return None if sizes == self._sizes else self._resized(sizes)

    def resolving(self, u: Floats, slope: Floats) -> "BoxBasis | None":
        classes = 1 if self.is_endless else prod(axis.stride for axis in self.axes)
        steepest = _STEEPEST_LINE if self.box.dimension == 1 else min(_STEEPEST * classes, MAX_ALL_MODES)
        if _modes_for(self.box, 4 * float(slope.max())) > steepest:
            return None
        shells = self.space.shells(u)
        wanted = _RESOLVED * float(np.linalg.norm(shells[0]))
        if max(map(tail, shells)) <= wanted:
            return self
        return self._toward(needed(self._sizes, shells, wanted / 3, _LEAST_GROWTH), 0.1)

    def chosen(self, choices: Choices, accuracy: float) -> "BoxBasis":
        return self._resized(choices.size) if choices.size else self

    def _is_ruled_by_corners(self, u: Floats) -> bool:
        """Whether the last terms keep their signs. Those of a spike alternate."""
        for a, axis in enumerate(self.axes):
            rows = np.moveaxis(self.coefficients(u), a, 0)[:: -2 // axis.stride]
            if len(rows) < 3:
                return False
            first, second = rows[1:3]  # the last one feels the end of the basis
            if not np.vdot(first, second) > _ALIKE * np.linalg.norm(first) * np.linalg.norm(second):
                return False
        return self.box.dimension > 1

    def doubled(self) -> "BoxBasis":
        """With twice the degree and about the same nodes. It holds nearly all of a residual in this one."""
        sizes = tuple(2 * axis.degree - 1 for axis in self.axes)
        return replace(self._resized(sizes), power=max((self.power - 1) // 2, 1))

    def finer(self, u: Floats, measured: object, excess: float, choices: Choices) -> "BoxBasis | None":
        if choices.size:
            return None
        shells = self.space.shells(u)
        target = at_corners(self._sizes, shells, excess) if self._is_ruled_by_corners(u) else None
        if target is None:
            target = needed(self._sizes, shells, max(map(tail, shells)) / (1.3 * excess), _LEAST_GROWTH)
        return self._toward(target, 0.6)


def first_basis(task: Task, axes: frozenset[int], power: int) -> BoxBasis:
    """The branch from u = 0 has the symmetries of f."""
    box = task.problem.domain
    assert isinstance(box, Box)
    sides = np.array([approx_float(side) for side in box.sides])
    least = {1: 24, 2: 18, 3: 12}.get(box.dimension, 6)
    sizes = affordable(least * np.sqrt(np.maximum(sides / sides.min() / 2, 1)), power, 0.1)
    own = tuple(Axis(size, 1 if a in axes else 2) for a, size in enumerate(sizes))
    return BoxBasis(box, own, power, _vanishes_in_range(task.problem))


def _vanishes_in_range(problem: Problem) -> bool:
    assert problem.continuation is not None
    name, lower, upper = problem.continuation
    return lower <= 0 <= upper and affine_parts(problem.f, name)[0].polynomial == fmpq_poly([])


def seed(candidate: BoxCandidate, first: BoxBasis) -> tuple[BoxBasis, Floats]:
    own = replace(first, axes=candidate._space.axes)
    pairs = zip(own.axes, first.axes, strict=True)
    basis = replace(first, axes=tuple(Axis(a.size, min(a.stride, b.stride)) for a, b in pairs))
    return basis, basis.taken(own, candidate._u)


def _modes_for(box: Box, cutoff: float) -> int:
    """About as many sine modes as lie below the cutoff, by Weyl's law."""
    unit = {1: 2, 2: np.pi, 3: 4.2, 4: 4.9, 5: 5.3}[box.dimension]
    return int(unit * approx_float(box.volume) * (max(cutoff, 0) ** 0.5 / (2 * np.pi)) ** box.dimension)


def _most_modes(box: Box, classes: int) -> int:
    if box.dimension == 1:
        return MAX_FREQUENCY // 2
    return max(MAX_MODES, min(_IN_A_CLASS * classes, MAX_ALL_MODES))


def _modes_under(box: Box, ceiling: float, classes: int) -> int:
    """With which to begin, for a c below that ceiling."""
    few = {1: 24, 2: 80}.get(box.dimension, 200)
    modes = max(_modes_for(box, 3 * ceiling), few)
    modes += -modes % 2 ** max(modes.bit_length() - 5, 0)  # five bits, so that their orders serve again
    return min(modes, _most_modes(box, classes))


def _first_modes(measured: MeasuredBox) -> int:
    function = measured.function
    return _modes_under(function.box, approx_float(measured.slope.bounds[1]), prod(function.strides))


def spectrum(measured: MeasuredBox) -> Floats:
    blocks = measured.forms(_first_modes(measured), False).blocks
    return np.sort(np.concatenate([np.linalg.eigvalsh(block.gram.mid) for block in blocks]))[::-1]


def rough_spectrum(measure: Callable[[], MeasuredBox], basis: BoxBasis, slope: Floats) -> Floats:
    """By the basis's own rule, if that can integrate the sine modes. On an interval, in as many as it can."""
    if basis.box.dimension > 1:
        found = _spectrum_by_own_rule(basis, slope)
        return spectrum(measure()) if found is None else found
    (axis,), space, length = basis.axes, basis.space, approx_float(basis.box.sides[0])
    waves = np.pi / length * np.arange(1, axis.size + 1)[:, None]
    modes = np.sqrt(2 / length) * np.sin(waves * space.coordinates(0)) / waves
    classes = (modes[first :: axis.stride] for first in range(axis.stride))
    spectra = [np.linalg.eigvalsh(rows * (slope * space.weights) @ rows.T) for rows in classes]
    return np.sort(np.concatenate(spectra))[::-1]


def _spectrum_by_own_rule(basis: BoxBasis, slope: Floats) -> Floats | None:
    space, strides = basis.space, tuple(axis.stride for axis in basis.axes)
    modes = lowest_modes(basis.box.sides, _modes_under(basis.box, float(slope.max()), prod(strides)))
    highest = np.max([m for _, m in modes], axis=0)
    if any(m > axis.size for m, axis in zip(highest, basis.axes, strict=True)):
        return None
    cosines = []
    for a, side in enumerate(basis.box.sides):
        waves = np.pi / approx_float(side) * np.arange(0, 2 * highest[a] + 1, strides[a])
        cosines.append(np.cos(np.outer(waves, space.coordinates(a))))
    moments = Ball.exact(along_axes(slope * space.weights, cosines) / approx_float(basis.box.volume))
    spectra = []
    for members in symmetry_classes(modes, strides):
        gram = gram_matrix(moments, np.array([m for _, m in members]), strides).mid
        roots = np.pi * np.sqrt(Ball.of_rationals([value for value, _ in members]).mid)
        spectra.append(np.linalg.eigvalsh(gram / np.outer(roots, roots)))
    return np.sort(np.concatenate(spectra))[::-1]


def counting(measured: MeasuredBox, s: fmpq, most: int, symmetric: bool) -> Iterator[Hints]:
    classes = prod(measured.function.strides)
    modes, limit = _first_modes(measured), _most_modes(measured.function.box, 1 if symmetric else classes)
    if symmetric and modes > _FEW_SYMMETRIC:  # those of one class reach as high with fewer
        modes = max(2 * modes // classes, _FEW_SYMMETRIC)
    for count in dict.fromkeys(min(modes * factor, limit) for factor in (1, 3, 9)):
        yield Hints(own=SineModes(count))
