"""A continuation among piecewise polynomials, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.cost import Cost, Rate
from positivity_cli.guess.piecewise import levels, meshes
from positivity_cli.guess.piecewise.candidate import PiecewiseCandidate, chosen_space
from positivity_cli.guess.piecewise.meshes import Found
from positivity_cli.guess.piecewise.space import Curve, LineSpace, approx_profile, line_space
from positivity_cli.guess.piecewise.symmetric import mirrored, mirrored_nodes, space_with
from positivity_cli.guess.profile import Profile
from positivity_cli.proof.balls.array import Floats, Mask
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.line import Line, Symmetry
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from positivity_cli.proof.problem import Basis as Choices
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.pencil import affine_parts
from positivity_cli.proof.source.powers import Nonlinearity

_RATE = Rate(work_a_step=4, items_a_unit=20, bytes_an_item=20_000)
SHARED = False
# Of length²·max f_u. Beyond, the pieces round a fold need a residual below that of a solve in floats.
_STEEPEST = 1e6  # 2eᵘ on the unit ball reaches it at u = 13
_STEEPEST_AT_A_POLE = 4e7  # λ/(1 − u)² on the unit disc reaches it 0.003 below the pole
_SYMMETRIC = 1e-6  # the share of the norm below which a lack of symmetry is taken for an error
_LOSS = 0.04  # of the gap from a level to 1, that a count may cost
_CURVE_ERROR = 1e-4  # of a coarse polynomial on a path, relative to its norm
_WITHIN: dict[Symmetry, list[Symmetry]] = {
    "constant": ["constant", "mirror"],
    "mirror": ["mirror"],
    "none": [],
}
_LOSS_RATIO, _GRIDS = 16, 7  # from one grid to the next, which has four times the steps; and their number


@lru_cache(maxsize=2)
def _ceiling(f: Nonlinearity | Formula, line: Line) -> float:
    return Profile.over(f.source, ((line.lower, line.upper),)).ceiling


@dataclass(frozen=True)
class LineBasis:
    line: Line
    nodes: tuple[fmpq, ...]
    degree: int
    f: Nonlinearity | Formula  # at some value of the parameter; only its poles matter
    symmetry: Symmetry = "none"

    @cached_property
    def space(self) -> LineSpace:
        return space_with(self.symmetry, self.line, self.nodes, self.degree)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Without the space."""
        return LineBasis, (self.line, self.nodes, self.degree, self.f, self.symmetry)

    def _with(self, space: LineSpace | None) -> "LineBasis | None":
        return None if space is None else self._on(space)

    def _on(self, space: LineSpace) -> "LineBasis":
        """With that mesh; and for even functions, with its mirror image too."""
        nodes = space.nodes
        if self.symmetry == "mirror":
            nodes = tuple(sorted({*nodes, fmpq(1, 2), *mirrored_nodes(nodes)}))
        is_same = (nodes, space.degree) == (self.nodes, self.degree)
        return self if is_same else replace(self, nodes=nodes, degree=space.degree)

    def among(self, symmetry: Symmetry) -> "LineBasis":
        return replace(self, symmetry=symmetry)._on(self.space)

    def suiting(self, curve: Curve, unknowns: int) -> "LineBasis":
        """One that resolves the curve, and has more unknowns, so that it is the one taken where both meet."""
        space = self.space
        while (
            marked := space.tails(u := space.fitted(curve, 0)) > _CURVE_ERROR * Found(space, u).norm
        ).any():
            if (finer := meshes.refined(space, marked)) is None:
                break
            space = finer
        while space.size <= unknowns:
            space = space.halved(np.full(space.cells, True))
        return self._on(space)

    def mirror_image(self, u: Floats) -> tuple["LineBasis", Floats]:
        nodes = mirrored_nodes(self.nodes)
        return self if nodes == self.nodes else replace(self, nodes=nodes), mirrored(
            self.line, self.degree, u
        )

    def most_symmetric(self, u: Floats, widest: Symmetry) -> tuple["LineBasis", Floats]:
        """u in the basis with the most symmetry that u has, of those that the problem has."""
        for symmetry in _WITHIN[widest]:
            if self.line.has(symmetry):
                basis = self.among(symmetry)
                own = basis.taken(self, u)
                if (
                    Found(self.space, u - self.taken(basis, own)).norm
                    < _SYMMETRIC * Found(self.space, u).norm
                ):
                    return basis, own
        return self, u

    @property
    def cost(self) -> Cost:
        return _RATE.of(self.degree * (len(self.nodes) - 1))

    def coefficients(self, u: Floats) -> Floats:
        return self.space.coefficients(u)

    def function(self, coefficients: Dyadic) -> PiecewiseFunction:
        return PiecewiseFunction(self.line, self.nodes, self.degree, coefficients, self.symmetry)

    def curve(self, u: Floats) -> Callable[[Floats], Floats]:
        return self.space.curve(u)

    def taken(self, other: Any, u: Floats) -> Floats:
        if isinstance(other, LineBasis):
            return self.space.taken(other.space, u)
        return self.space.fitted(other.curve(u), 0)

    def resolving(self, u: Floats, slope: Floats) -> "LineBasis | None":
        """A spike at the centre that has flattened loses its shortest cell."""
        found = Found(self.space, u)
        is_near_pole = 2 * self.space.values(u).max() > _ceiling(self.f, self.line)
        steepness = slope.max() * approx_float(self.line.upper - self.line.lower) ** 2
        if steepness > (_STEEPEST_AT_A_POLE if is_near_pole else _STEEPEST):
            return None
        marked = self._unresolved(found) | meshes.too_long(self.space, slope)
        if not marked.any() and (coarser := meshes.merged_at_centre(self.space, slope)):
            return self if self._unresolved(found.moved(coarser)).any() else self._on(coarser)
        return self._with(meshes.refined(self.space, marked))

    def _unresolved(self, found: Found) -> Mask:
        is_rough = found.space.tails(found.u) > meshes.RESOLVED * found.norm
        return is_rough | meshes.too_near_a_pole(found, self.f.source)

    def chosen(self, choices: Choices, accuracy: float) -> "LineBasis":
        return self._on(chosen_space(self.space, choices, -np.log10(accuracy)))

    def finer(
        self, u: Floats, measured: MeasuredPiecewise, excess: float, choices: Choices
    ) -> "LineBasis | None":
        poincare = approx_float(self.line.upper - self.line.lower) / 2
        marked = meshes.too_inexact(measured, poincare, meshes.shares(measured, poincare).max() / excess)
        marked &= meshes.is_reducible(Found(self.space, u), measured, poincare)
        return None if choices.size or not marked.any() else self._with(meshes.refined(self.space, marked))


def basis_of(line: Line, f: Nonlinearity | Formula) -> LineBasis:
    space = meshes.space_for(line, None, np.zeros_like)
    return LineBasis(line, space.nodes, space.degree, f)


def first_basis(task: Task, axes: frozenset[int], power: int) -> LineBasis:
    """The branch from u = 0 has the symmetries of the problem."""
    assert task.problem.continuation is not None
    line, f = Line.of(task.problem.equation, task.problem.basis.shift), task.problem.f
    if line.has("constant") and not any(
        part.axes for part in affine_parts(f, task.problem.continuation.name)
    ):
        return basis_of(line, f).among("constant")
    return basis_of(line, f).among("mirror" if line.has("mirror") and not axes else "none")


def seed(candidate: PiecewiseCandidate, first: LineBasis) -> tuple[LineBasis, Floats]:
    return seed_of(candidate.found, first)


def seed_of(found: Found, first: LineBasis) -> tuple[LineBasis, Floats]:
    """With u = 0 and f = f(u), each positive solution is even, though floats may shift a spike at no cost."""
    (space, u), end = found, first.line.first
    basis = LineBasis(first.line, space.nodes, space.degree, first.f)
    if first.symmetry == "mirror" and end.beta is None and end.value == 0 and not first.f.source.axes:
        even = basis.among("mirror")
        return even, even.taken(basis, u)
    return basis.most_symmetric(u, first.symmetry)


def _slope(measured: MeasuredPiecewise) -> tuple[LineSpace, Floats]:
    """c + σ at the nodes of the function's own space."""
    function = measured.function
    space = line_space(function.line, function.nodes, function.degree)
    radii = space.coordinates(0)
    slope = measured.source.derivative().approx_values(approx_profile(function, radii), {0: radii})
    return space, slope + approx_float(function.line.shift)


def spectrum(measured: MeasuredPiecewise) -> Floats:
    return levels.spectrum(*_slope(measured))


def rough_spectrum(measure: Callable[[], MeasuredPiecewise], basis: LineBasis, slope: Floats) -> Floats:
    return levels.spectrum(basis.space, slope)


def counting(measured: MeasuredPiecewise, s: fmpq, most: int, symmetric: bool) -> Iterator[Hints]:
    """The gap above 1 is not known, and at s = 1 neither is that below: the grids run up to the finest."""
    level, (space, slope) = approx_float(s), _slope(measured)
    loss = _LOSS * (abs(1 - level) or _LOSS)
    grids = (levels.grid_for(space, slope, level, loss / _LOSS_RATIO**n) for n in range(_GRIDS))
    return (Hints(own=grid) for grid in {(grid.steps, grid.splits): grid for grid in grids}.values())
