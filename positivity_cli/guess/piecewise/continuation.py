"""A continuation among piecewise polynomials, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.piecewise import levels, meshes
from positivity_cli.guess.piecewise.candidate import PiecewiseCandidate, chosen_space
from positivity_cli.guess.piecewise.meshes import Found
from positivity_cli.guess.piecewise.space import LineSpace, approx_profile, line_space
from positivity_cli.guess.profile import Profile
from positivity_cli.proof.balls.array import Floats, Mask
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.line import Line
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from positivity_cli.proof.problem import Basis as Choices
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity

SHARED = False
# Of length²·max f_u. Beyond, the pieces round a fold need a residual below that of a solve in floats.
_STEEPEST = 1e6  # 2eᵘ on the unit ball reaches it at u = 13
_STEEPEST_AT_A_POLE = 4e7  # λ/(1 − u)² on the unit disc reaches it 0.003 below the pole
_LOSS = 0.04  # of the gap from a level to 1, that a count may cost
_LOSS_RATIO, _GRIDS = 16, 6  # from one grid to the next, which has four times the steps; and their number


@lru_cache(maxsize=2)
def _ceiling(f: Nonlinearity | Formula, line: Line) -> float:
    return Profile.over(f.source, ((line.lower, line.upper),)).ceiling


@dataclass(frozen=True)
class LineBasis:
    line: Line
    nodes: tuple[fmpq, ...]
    degree: int
    f: Nonlinearity | Formula  # at some value of the parameter; only its poles matter

    @cached_property
    def space(self) -> LineSpace:
        return line_space(self.line, self.nodes, self.degree)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Without the space."""
        return LineBasis, (self.line, self.nodes, self.degree, self.f)

    def _with(self, space: LineSpace | None) -> "LineBasis | None":
        return None if space is None else self._on(space)

    def _on(self, space: LineSpace) -> "LineBasis":
        is_same = (space.nodes, space.degree) == (self.nodes, self.degree)
        return self if is_same else replace(self, nodes=space.nodes, degree=space.degree)

    def coefficients(self, u: Floats) -> Floats:
        return self.space.coefficients(u)

    def function(self, coefficients: Dyadic) -> PiecewiseFunction:
        return PiecewiseFunction(self.line, self.nodes, self.degree, coefficients)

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
    return basis_of(Line.of(task.problem.equation, task.problem.basis.shift), task.problem.f)


def seed(candidate: PiecewiseCandidate, first: LineBasis) -> tuple[LineBasis, Floats]:
    space, u = candidate.found
    return replace(first, nodes=space.nodes, degree=space.degree), u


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
    return (Hints(own=grid) for grid in {grid.steps: grid for grid in grids}.values())
