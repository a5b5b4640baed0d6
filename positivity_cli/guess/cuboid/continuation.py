"""A continuation on a box with any conditions, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import prod

import numpy as np
from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.cost import Cost, Rate
from positivity_cli.guess.cuboid import levels, sizes
from positivity_cli.guess.cuboid.candidate import CuboidCandidate
from positivity_cli.guess.cuboid.findings import first_sizes, symmetric_axes
from positivity_cli.guess.cuboid.space import Polynomials, polynomials
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.cuboid.faces import Faces
from positivity_cli.proof.cuboid.function import CuboidFunction
from positivity_cli.proof.cuboid.modes import lowest_modes
from positivity_cli.proof.cuboid.residual import MeasuredCuboid
from positivity_cli.proof.problem import Basis as Choices
from positivity_cli.proof.source.pencil import affine_parts

_RATE = Rate(work_a_step=4, items_a_unit=20, bytes_an_item=8000)
SHARED = False
_RESOLVED = 1e-3  # the share of the norm in the last terms, along a path
_PATH_SHARE, _PIECE_SHARE = 0.1, 0.4  # of the cap on unknowns
# A path ends where a count would need more modes: in the plane, and beyond. Each station pays for all classes
# of symmetry, so a class gets this number over the root of theirs.
_MOST_MODES = 1600, 450
_ROOM = 3  # their cutoff over max f_u
_WAYS = 3  # to count, with ever more modes


@dataclass(frozen=True)
class CuboidBasis:
    faces: Faces
    sizes: tuple[int, ...]
    strides: tuple[int, ...]

    @property
    def space(self) -> Polynomials:
        return polynomials(self.faces, self.sizes, self.strides, sizes.MOST_POWER)

    @property
    def cost(self) -> Cost:
        return _RATE.of(
            prod(size // stride + 1 for size, stride in zip(self.sizes, self.strides, strict=True))
        )

    def coefficients(self, u: Floats) -> Floats:
        return self.space.coefficients(u)

    def function(self, coefficients: Dyadic) -> CuboidFunction:
        return self.space.function(coefficients)

    def taken(self, other: "CuboidBasis", u: Floats) -> Floats:
        return self.space.taken(other.space, u)

    def _grown(self, u: Floats, wanted: float, share: float) -> "CuboidBasis | None":
        larger = sizes.grown(self.space, u, wanted, share)
        return None if larger == self.sizes else replace(self, sizes=larger)

    def resolving(self, u: Floats, slope: Floats) -> "CuboidBasis | None":
        most = _MOST_MODES[len(self.sizes) > 2] / prod(self.strides) ** 0.5
        cutoff = lowest_modes(self.faces, int(most), self.strides)[1] + self.faces.shift
        if not _ROOM * slope.max() < float(cutoff):
            return None
        wanted = _RESOLVED * float(np.linalg.norm(self.space.shells(u)[0]))
        return self if sizes.tails(self.space, u).max() <= wanted else self._grown(u, wanted / 2, _PATH_SHARE)

    def chosen(self, choices: Choices, accuracy: float) -> "CuboidBasis":
        return replace(self, sizes=choices.size) if choices.size else self

    def finer(
        self, u: Floats, measured: MeasuredCuboid, excess: float, choices: Choices
    ) -> "CuboidBasis | None":
        last = float(sizes.tails(self.space, u).max())
        return None if choices.size else self._grown(u, last / (1.3 * excess), _PIECE_SHARE)


def first_basis(task: Task, axes: frozenset[int], power: int) -> CuboidBasis:
    """The branch from u = 0 has the symmetries of the problem."""
    problem = task.problem
    assert problem.continuation is not None
    faces = Faces.of(problem.equation, problem.basis.shift)
    even = symmetric_axes(faces, affine_parts(problem.f, problem.continuation.name))
    strides = tuple(1 + is_even for is_even in even)
    return CuboidBasis(
        faces, sizes.affordable(faces, first_sizes(faces, 0, 1), strides, _PATH_SHARE), strides
    )


def seed(candidate: CuboidCandidate, first: CuboidBasis) -> tuple[CuboidBasis, Floats]:
    own = candidate.space
    basis = CuboidBasis(first.faces, own.sizes, tuple(map(min, own.strides, first.strides)))
    return basis, basis.space.taken(own, candidate.u)


def spectrum(measured: MeasuredCuboid) -> Floats:
    return np.sort(np.concatenate([*levels.first_spectra(measured).values()]))[::-1]


def rough_spectrum(measure: Callable[[], MeasuredCuboid], basis: CuboidBasis, slope: Floats) -> Floats:
    return spectrum(measure())


def counting(measured: MeasuredCuboid, s: fmpq, most: int, symmetric: bool) -> Iterator[Hints]:
    return (Hints(own=SineModes(count)) for count in islice(levels.mode_counts(measured, symmetric), _WAYS))
