"""A continuation on a box, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from flint import fmpq

from positivity_cli.guess.box.candidate import BoxCandidate
from positivity_cli.guess.box.sizes import affordable, larger, needed, tail
from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.candidate import Task
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.proof.box.residual import MeasuredBox
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.limits import MAX_FREQUENCY, MAX_MODES
from positivity_cli.proof.problem import Basis as Choices

SHARED = False
_RESOLVED = 2e-4  # the share of the norm in the last terms, along a path
_space = lru_cache(maxsize=16)(LegendreSpace)


@dataclass(frozen=True)
class BoxBasis:
    box: Box
    axes: tuple[Axis, ...]
    power: int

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

    def coefficients(self, u: Floats) -> Floats:
        return u.reshape([len(axis.orders) for axis in self.axes])

    def function(self, coefficients: Dyadic) -> BoxFunction:
        return BoxFunction(self.box, self._sizes, tuple(axis.stride for axis in self.axes), coefficients)

    def taken(self, other: "BoxBasis", u: Floats) -> Floats:
        pairs = zip(self.axes, other.axes, strict=True)
        shared = [np.intersect1d(a.orders, b.orders, return_indices=True)[1:] for a, b in pairs]
        own, given = (np.ix_(*places) for places in zip(*shared, strict=True))
        result = np.zeros([len(axis.orders) for axis in self.axes])
        result[own] = other.coefficients(u)[given]
        return result.ravel()

    def _grown(self, u: Floats, wanted: float, share: float) -> "BoxBasis | None":
        sizes = larger(
            self._sizes, needed(self._sizes, self.space.shells(u), wanted, 0.15), self.power, share
        )
        return None if sizes == self._sizes else self._resized(sizes)

    def resolving(self, u: Floats, slope: Floats) -> "BoxBasis | None":
        if _modes_for(self.box, 4 * float(slope.max())) > _most_modes(self.box) / 2:
            return None
        shells = self.space.shells(u)
        wanted = _RESOLVED * float(np.linalg.norm(shells[0]))
        return self if max(map(tail, shells)) <= wanted else self._grown(u, wanted / 3, 0.1)

    def chosen(self, choices: Choices, accuracy: float) -> "BoxBasis":
        return self._resized(choices.size) if choices.size else self

    def finer(self, u: Floats, measured: MeasuredBox, excess: float, choices: Choices) -> "BoxBasis | None":
        last = max(map(tail, self.space.shells(u)))
        return None if choices.size else self._grown(u, last / (1.3 * excess), 0.6)


def first_basis(task: Task, axes: frozenset[int], power: int) -> BoxBasis:
    """The branch from u = 0 has the symmetries of f."""
    box = task.problem.domain
    assert isinstance(box, Box)
    sides = np.array([approx_float(side) for side in box.sides])
    least = {1: 24, 2: 18, 3: 12}.get(box.dimension, 6)
    sizes = affordable(least * np.sqrt(np.maximum(sides / sides.min() / 2, 1)), power, 0.1)
    return BoxBasis(box, tuple(Axis(size, 1 if a in axes else 2) for a, size in enumerate(sizes)), power)


def seed(candidate: BoxCandidate, first: BoxBasis) -> tuple[BoxBasis, Floats]:
    own = replace(first, axes=candidate._space.axes)
    pairs = zip(own.axes, first.axes, strict=True)
    basis = replace(first, axes=tuple(Axis(a.size, min(a.stride, b.stride)) for a, b in pairs))
    return basis, basis.taken(own, candidate._u)


def _modes_for(box: Box, cutoff: float) -> int:
    """About as many sine modes as lie below the cutoff, by Weyl's law."""
    unit = {1: 2, 2: np.pi, 3: 4.2, 4: 4.9, 5: 5.3}[box.dimension]
    return int(unit * approx_float(box.volume) * (max(cutoff, 0) ** 0.5 / (2 * np.pi)) ** box.dimension)


def _most_modes(box: Box) -> int:
    return MAX_FREQUENCY // 2 if box.dimension == 1 else MAX_MODES


def _first_modes(measured: MeasuredBox) -> int:
    box = measured.function.box
    few = {1: 24, 2: 80}.get(box.dimension, 200)
    ceiling = approx_float(measured.forms(few, False).ceiling)
    return min(max(_modes_for(box, 3 * ceiling), few), _most_modes(box))


def spectrum(measured: MeasuredBox) -> Floats:
    blocks = measured.forms(_first_modes(measured), False).blocks
    return np.sort(np.concatenate([np.linalg.eigvalsh(block.gram.mid) for block in blocks]))[::-1]


def rough_spectrum(measure: Callable[[], MeasuredBox], basis: BoxBasis, slope: Floats) -> Floats:
    """On an interval, by the basis's own rule in as many sine modes as it can integrate."""
    if basis.box.dimension > 1:
        return spectrum(measure())
    (axis,), space, length = basis.axes, basis.space, approx_float(basis.box.sides[0])
    waves = np.pi / length * np.arange(1, axis.size + 1)[:, None]
    modes = np.sqrt(2 / length) * np.sin(waves * space.coordinates(0)) / waves
    classes = (modes[first :: axis.stride] for first in range(axis.stride))
    spectra = [np.linalg.eigvalsh(rows * (slope * space.weights) @ rows.T) for rows in classes]
    return np.sort(np.concatenate(spectra))[::-1]


def counting(measured: MeasuredBox, s: fmpq, most: int, symmetric: bool) -> Iterator[Hints]:
    modes, limit = _first_modes(measured), _most_modes(measured.function.box)
    for count in dict.fromkeys(min(modes * factor, limit) for factor in (1, 3, 9)):
        yield Hints(own=SineModes(count))
