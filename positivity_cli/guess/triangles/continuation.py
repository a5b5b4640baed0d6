"""A continuation on triangles, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from math import log10

import numpy as np
from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.cost import Cost, Rate
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.search import working_power
from positivity_cli.guess.triangles import grading, mesher, reference
from positivity_cli.guess.triangles.candidate import MeshCandidate
from positivity_cli.guess.triangles.eigenfunctions import Pencil
from positivity_cli.guess.triangles.levels import Refiner
from positivity_cli.guess.triangles.marking import ErrorModel
from positivity_cli.guess.triangles.space import MeshSpace
from positivity_cli.proof.balls.array import Floats, Indices
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.problem import Basis as Choices
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles.bisection import Bisection
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.hints import CountMesh
from positivity_cli.proof.triangles.inverse import potential_of
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.polygon import Polygon, rectangle
from positivity_cli.proof.triangles.residual import MeasuredMesh

_RATE = Rate(work_a_step=4, items_a_unit=20, bytes_an_item=8000)
SHARED = True
DEGREE = 4  # along a path
_WAVES = 2.0  # h·√|f_u| on a cell, along a path
_STEEPEST = 1500  # |Ω|·max f_u
_MOST_UNKNOWNS = 40_000
_space = lru_cache(maxsize=8)(MeshSpace)


@dataclass(frozen=True, eq=False)
class MeshBasis:
    mesh: Mesh
    degree: int
    power: int
    steps: tuple[Bisection, ...] = ()  # from the first mesh of the path

    @property
    def space(self) -> MeshSpace:
        return _space(self.mesh, self.degree, self.power)

    def _after(self, steps: list[Bisection]) -> "MeshBasis":
        return replace(self, mesh=steps[-1].mesh, steps=(*self.steps, *steps)) if steps else self

    def _refined(self, cells: Indices, points: Indices | None = None) -> "MeshBasis":
        points = np.zeros(len(self.mesh.points), dtype=np.int64) if points is None else points
        return self._after(grading.refine(self.mesh, cells, points))

    @property
    def cost(self) -> Cost:
        return _RATE.of(len(self.mesh.cells) * self.degree**2 // 2)

    def coefficients(self, u: Floats) -> Floats:
        return u

    def function(self, coefficients: Dyadic) -> MeshFunction:
        return MeshFunction(self.mesh, self.degree, coefficients)

    def taken(self, other: "MeshBasis", u: Floats) -> Floats:
        return other.space.transfer(u, self.steps[len(other.steps) :], self.degree)[1]

    def resolving(self, u: Floats, slope: Floats) -> "MeshBasis | None":
        if slope.max() * self.space.weights.sum() > _STEEPEST or self.space.size > _MOST_UNKNOWNS / 2:
            return None
        waves = np.sqrt(np.abs(slope).max(1)) * self.mesh.diameters.mid
        return self._refined(1 * (waves > 0.8 * _WAVES)) if waves.max() > _WAVES else self

    def chosen(self, choices: Choices, accuracy: float) -> "MeshBasis":
        degree = choices.degree or int(np.clip(round(0.5 - log10(accuracy)), DEGREE, 10))
        steps = grading.narrowed(self.mesh, approx_float(choices.mesh_size)) if choices.mesh_size else []
        return replace(self._after(steps), degree=degree)

    def finer(self, u: Floats, measured: MeasuredMesh, excess: float, choices: Choices) -> "MeshBasis | None":
        cells, most = len(self.mesh.cells), 2 * _MOST_UNKNOWNS / self.degree**2
        if (choices.degree and choices.mesh_size) or cells > 0.8 * most:
            return None
        shares, forced = measured.shares.mid, Equation(self.space, measured.source).profile.forced
        goal = float(np.linalg.norm(shares)) / (1.5 * excess)
        marking = ErrorModel(self.space, u, shares, source=forced).mark(goal, min(most, 5 * cells))
        finer = self._refined(marking.cell_counts, marking.point_counts)
        return None if finer is self else finer


def first_basis(task: Task, axes: frozenset[int], power: int) -> MeshBasis:
    return MeshBasis(first_mesh(task, grading.corner_exponents), DEGREE, power)


def first_mesh(task: Task, corners: grading.Corners) -> Mesh:
    domain = task.problem.domain
    polygon = rectangle(*domain.sides) if isinstance(domain, Box) else domain
    assert isinstance(polygon, Polygon)
    mesh = mesher.triangulate(polygon, polygon.volume / 24)
    steps = grading.narrowed(mesh, 2.5 / np.sqrt(approx_float(task.region.lambda1)), 1500)
    return grading.graded(steps[-1].mesh if steps else mesh, 2, 200, corners)


def seed(candidate: MeshCandidate, first: MeshBasis) -> tuple[MeshBasis, Floats]:
    return MeshBasis(candidate._space.mesh, candidate._space.degree, first.power), candidate._u


def rough_spectrum(measure: Callable[[], MeasuredMesh], basis: MeshBasis, slope: Floats) -> Floats:
    return spectrum(measure())


def spectrum(measured: MeasuredMesh) -> Floats:
    function, source = measured.function, measured.source
    return spectrum_in(_space(function.mesh, 3, working_power(source) + 2), function, source.derivative())


def spectrum_in(space: MeshSpace, function: MeshFunction, slope: Source) -> Floats:
    stiffness, mass = space.matrices(reference.composed(slope, function, space.exact_to))
    pencil = Pencil(mass, stiffness, 1.0)
    found = [pencil.nearest(min(pencil.above, 60), "above", 1e-4)[0], pencil.nearest(2, "below", 1e-3)[0]]
    return np.sort(np.concatenate(found))[::-1]


def counting(measured: MeasuredMesh, s: fmpq, most: int, symmetric: bool) -> Iterator[Hints]:
    return counting_by(Refiner(potential_of(measured)), s, most)


def counting_by(refiner: Refiner, s: fmpq, most: int) -> Iterator[Hints]:
    if refiner.reaches(s, most, 12_000):
        yield Hints(own=CountMesh(refiner.refinements))
