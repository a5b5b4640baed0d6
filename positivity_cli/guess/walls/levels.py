"""Chooses the Crouzeix–Raviart meshes on which K, λ₁ and the layer's eigenvalue are proved."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial

from flint import fmpq

from positivity_cli.guess.triangles import grading
from positivity_cli.guess.triangles.levels import Refiner, bound_below
from positivity_cli.guess.triangles.mesher import triangulate
from positivity_cli.guess.walls.aids import first_eigenfunction
from positivity_cli.guess.walls.corners import wall_exponents
from positivity_cli.proof.balls.array import Ball, Indices, Mask
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import DomainHints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.crouzeix import Potential
from positivity_cli.proof.triangles.hints import EigenvalueMeshes
from positivity_cli.proof.triangles.layer import Layer
from positivity_cli.proof.triangles.mesh import Refinements
from positivity_cli.proof.walls import inverse
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.function import WallFunction

_FIRST_CELLS = 48  # of the mesh for the trace inequality, which is graded only for λ₁
_CORNER_CELLS = 400
_NEGLIGIBLE = 1e-3  # a smaller λ₁·|Ω| is lost in the rounding errors of a count; 0 is its lower bound
_ZERO = 1e-9  # a smaller λ₁·|Ω| is 0, as where all sides of one piece of Ω are Neumann's
_LAYER_CELLS = 30_000


class WallRefiner(Refiner):
    def __init__(self, potential: Potential, walls: Walls) -> None:
        super().__init__(potential)
        self._walls = walls

    def _free_edges(self) -> Mask:
        return inverse.free_edges(self.potential, self._walls)

    def _places(self) -> tuple[int, Indices, Indices, Mask]:
        return inverse.places(self.potential.mesh, self._free_edges())

    def _weights(self, s: fmpq) -> Ball:
        return inverse.weights(self.potential, self._walls, s)

    def _stiffness(self) -> Ball:
        return inverse.stiffness(self.potential.mesh, self._walls)


def plan_lambda1(walls: Walls, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints:
    coarse = triangulate(walls.outline, walls.outline.volume / _FIRST_CELLS)
    if walls.is_insulated:
        return DomainHints(Decimal(0), EigenvalueMeshes(coarse, ()))
    steps = grading.toward_corners(coarse, 4, _CORNER_CELLS, partial(wall_exponents, walls=walls))
    mesh, grade = steps[-1].mesh if steps else coarse, tuple(step.passes[0] for step in steps)
    length = max(upper - lower for lower, upper in walls.outline.extent)
    shift = walls.shift or 1 / (100 * length**2)  # without one, an eigenvalue 0 would be passed over
    estimate = first_eigenfunction(mesh, replace(walls, shift=shift))[1] - approx_float(shift)
    if walls.shift > 0 and estimate * approx_float(walls.outline.volume) < _NEGLIGIBLE:
        return DomainHints(Decimal(0), EigenvalueMeshes(coarse, grade))
    if estimate * approx_float(walls.outline.volume) < _ZERO:
        raise UnprovedError("it is too near 0; give a positive `sigma` in [basis]")
    refiner = WallRefiner(Potential.constant(mesh, rational(estimate)), replace(walls, shift=fmpq(0)))
    bound = bound_below(refiner, estimate, decides)
    return DomainHints(bound, EigenvalueMeshes(coarse, grade + refiner.refinements))


def plan_layer(function: WallFunction, height: fmpq, wanted: fmpq) -> tuple[Decimal, Refinements] | None:
    """A bound above `wanted` for the first eigenvalue of {û < height}, if one looks provable.

    Any positive one serves where f_u(x, 0) ≤ 0.
    """
    bound = round_up(max(wanted * fmpq(1001, 1000), 1 / (100 * function.walls.outline.volume)), 4)
    refiner = WallRefiner(Layer.of(function, height, rational(bound)), replace(function.walls, shift=fmpq(0)))
    try:
        if refiner.narrows(0.1, _LAYER_CELLS) and refiner.reaches(fmpq(1), 0, _LAYER_CELLS):
            return bound, refiner.refinements
    except UnprovedError:  # a mesh is too large
        return None
    return None
