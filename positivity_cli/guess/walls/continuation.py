"""A continuation on a polygon with walls, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.search import working_power
from positivity_cli.guess.triangles.continuation import (
    DEGREE,
    MeshBasis,
    counting_by,
    first_mesh,
    spectrum_in,
)
from positivity_cli.guess.walls.candidate import WallCandidate
from positivity_cli.guess.walls.corners import wall_exponents
from positivity_cli.guess.walls.levels import WallRefiner
from positivity_cli.guess.walls.space import Elements, wall_space
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.problem import Basis as Choices
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.function import WallFunction
from positivity_cli.proof.walls.inverse import potential_of, shifted_slope
from positivity_cli.proof.walls.residual import MeasuredWalls

SHARED = True
_space = lru_cache(maxsize=8)(wall_space)


@dataclass(frozen=True, eq=False)
class WallBasis(MeshBasis):
    walls: Walls = field(kw_only=True)

    @property
    def space(self) -> Elements:
        return _space(self.mesh, self.degree, self.power, self.walls)

    def coefficients(self, u: Floats) -> Floats:
        return self.space.coefficients(u)

    def function(self, coefficients: Dyadic) -> WallFunction:
        return WallFunction(self.mesh, self.degree, coefficients, self.walls)

    def chosen(self, choices: Choices, accuracy: float) -> MeshBasis:
        basis = super().chosen(choices, accuracy)
        return replace(basis, degree=max(basis.degree, self.walls.data_degree))


def first_basis(task: Task, axes: frozenset[int], power: int) -> WallBasis:
    walls = Walls.of(task.problem.equation, task.problem.basis.shift)
    mesh = first_mesh(task, partial(wall_exponents, walls=walls))
    return WallBasis(mesh, max(DEGREE, walls.data_degree), power, walls=walls)


def seed(candidate: WallCandidate, first: WallBasis) -> tuple[WallBasis, Floats]:
    return replace(first, mesh=candidate._space.mesh, degree=candidate._space.degree), candidate._u


def rough_spectrum(measure: Callable[[], MeasuredWalls], basis: WallBasis, slope: Floats) -> Floats:
    return spectrum(measure())


def spectrum(measured: MeasuredWalls) -> Floats:
    function, source = measured.function, measured.source
    space = Elements(function.mesh, 3, working_power(source) + 2, function.walls)
    return spectrum_in(space, function, shifted_slope(source, function.walls.shift))


def counting(measured: MeasuredWalls, s: fmpq, most: int, symmetric: bool) -> Iterator[Hints]:
    function = measured.function
    return counting_by(WallRefiner(potential_of(function, measured.source), function.walls), s, most)
