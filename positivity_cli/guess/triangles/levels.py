"""Chooses the Crouzeix–Raviart mesh, and the K or the λ₁ to prove on it."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np
from flint import fmpq
from scipy import sparse

from positivity_cli.guess.spectrum import short_norm
from positivity_cli.guess.triangles import reference
from positivity_cli.guess.triangles.eigenfunctions import Pencil, first_eigenfunction, unstable_directions
from positivity_cli.guess.triangles.grading import graded
from positivity_cli.guess.triangles.mesher import triangulate
from positivity_cli.guess.triangles.space import MeshSpace
from positivity_cli.proof.balls.array import Ball, Floats, Indices, Mask
from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import DomainHints, Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import levels
from positivity_cli.proof.triangles import crouzeix
from positivity_cli.proof.triangles.bisection import bisect
from positivity_cli.proof.triangles.ceilings import ORDER
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.hints import CountMesh, EigenvalueMeshes
from positivity_cli.proof.triangles.inverse import Trials, potential_of
from positivity_cli.proof.triangles.layer import Layer
from positivity_cli.proof.triangles.mesh import Refinements
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.proof.triangles.residual import MeasuredMesh

_INTERPOLATION = approx_float(crouzeix.INTERPOLATION)
# Up to so many added cells, the factor by which K may exceed its estimate. Then no more are added.
_ALLOWANCES = ((2500, 1.1), (6000, 1.3), (25_000, 1.7), (60_000, 3), (0, 10), (0, 100), (0, 10_000))
_LAYER_CELLS = 60_000


def inverse_hints(measured: MeasuredMesh) -> Hints:
    return plan_inverse(
        Refiner(potential_of(measured)), *unstable_directions(measured.function, measured.source)
    )


def plan_inverse(refiner: "Refiner", trials: Trials, estimate: float) -> Hints:
    for cells, factor in _ALLOWANCES:
        norm = short_norm(estimate, factor)
        if refiner.reaches(levels(norm)[0], len(trials.coefficients), cells):
            break
    return Hints(norm, CountMesh(refiner.refinements))


def plan_lambda1(polygon: Polygon, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints:
    """Aims at an enclosure of 0.5 %, or at a tighter one if only that `decides` the problem."""
    mesh = graded(triangulate(polygon, polygon.volume / 48), 4, 400)
    _, estimate = first_eigenfunction(mesh)
    refiner = Refiner(crouzeix.Potential.constant(mesh, rational(estimate)))
    bound = bound_below(refiner, estimate, decides)
    return DomainHints(bound, EigenvalueMeshes(mesh, refiner.refinements))


def bound_below(refiner: "Refiner", estimate: float, decides: Callable[[fmpq, fmpq], bool]) -> Decimal:
    """Of λ₁. The refiner's potential is the estimate, and it refines until the bound looks provable."""
    upper, unit = rational(estimate * (1 + 2e-5)), rational(estimate)

    def is_enough(gap: float) -> bool:
        return decides(rational(estimate * (1 - gap)), upper)

    finer = is_enough(1e-4) and not is_enough(5e-3)  # each answer may cost a search for signs
    gaps = [(60_000, gap) for gap in (2e-3, 5e-4, 1e-4) if finer and is_enough(gap)]
    for cells, gap in [*gaps[:1], (5000, 5e-3), (10_000, 0.02), (30_000, 0.1), (0, 0.5), (0, 0.99)]:
        bound: Decimal = round_down(rational(estimate * (1 - gap)), 6 if gap < 5e-3 else 4)
        if refiner.reaches(unit / rational(bound), 0, cells):
            break
    return bound


def plan_layer(function: MeshFunction, height: fmpq, wanted: fmpq) -> tuple[Decimal, Refinements] | None:
    """A bound a little above `wanted` for the first eigenvalue of {û < height}, if one looks provable."""
    bound = round_up(wanted * fmpq(1001, 1000), 4)
    if not bound > 0:
        return None
    refiner = Refiner(Layer.of(function, height, rational(bound)))
    try:
        if not refiner.narrows(0.1, _LAYER_CELLS) or _is_hopeless(
            refiner.potential, approx_float(height), bound
        ):
            return None
        return (bound, refiner.refinements) if refiner.reaches(fmpq(1), 0, _LAYER_CELLS) else None
    except UnprovedError:  # a mesh is too large
        return None


def _is_hopeless(layer: crouzeix.Potential, height: float, bound: Decimal) -> bool:
    """Whether conforming elements, which err to the other side, already show an eigenvalue above 1."""
    space = MeshSpace(layer.mesh, 2, 2)
    low = layer.coefficients.mid @ reference.rule(layer.degree, space.exact_to)[0] < height
    stiffness, mass = space.matrices(np.where(low, float(bound), 0.0))
    return Pencil(mass, stiffness, 1.0).above > 0


class Refiner:
    """Refines where the eigenfunctions that spoil the count lose most."""

    def __init__(self, potential: crouzeix.Potential) -> None:
        self.potential, self._start = potential, len(potential.mesh.cells)
        self.refinements: Refinements = ()

    def narrows(self, most: float, added_cells: int) -> bool:
        """Whether c·(0.1893h)² is at most that on each cell, after bisections within about that size."""
        while (wide := self._closeness() > most).any():
            if len(self.potential.mesh.cells) >= self._start + added_cells:
                return False
            self._bisect(wide, twice=False)
        return True

    def _closeness(self) -> Floats:
        """Infinite where c is not enclosed, as on a cell whose surroundings hold a pole."""
        try:
            heights = self.potential.ceilings.mid.max(1)
        except UnprovedError:
            heights = np.where(
                np.isfinite(self.potential.composite.errors(np.array([ORDER]))[:, 0]), 0, np.inf
            )
        closeness: Floats = heights * (_INTERPOLATION * self.potential.mesh.diameters.mid) ** 2
        return closeness

    def reaches(self, s: fmpq, index: int, added_cells: int) -> bool:
        """Whether at most `index` eigenvalues lie above s, in floats, on a mesh of about that size."""
        for _ in range(60):
            level = approx_float(s)
            if not (self.narrows(0.25 * level, added_cells) or self.narrows(0.9 * level, added_cells)):
                return False
            mesh = self.potential.mesh
            affordable = len(mesh.cells) < self._start + added_cells
            size, rows, columns, kept = self._places()
            weights = self._weights(s)
            if size == 0:
                return True
            stiffness, mass = (
                sparse.csc_array((local.mid[kept], (rows, columns)), shape=(size, size))
                for local in (self._stiffness(), crouzeix.mass(mesh, weights))
            )
            pencil = Pencil(mass, stiffness, approx_float(s) * (1 - 1e-5))
            if pencil.above <= index or not affordable:
                return pencil.above <= index
            _, vectors = pencil.nearest(min(pencil.above - index, 8), "above", 1e-2)
            losses = np.sum([self._losses(vector, weights.mid, approx_float(s)) for vector in vectors], 0)
            order = np.argsort(-losses)
            count = max(np.searchsorted(np.cumsum(losses[order]), 0.8 * losses.sum()), len(order) // 12)
            self._bisect(losses >= losses[order[count]], twice=True)
        return False

    def _free_edges(self) -> Mask:
        return ~self.potential.mesh.boundary_edges

    def _places(self) -> tuple[int, Indices, Indices, Mask]:
        return crouzeix.places(self.potential.mesh)

    def _weights(self, s: fmpq) -> Ball:
        return self.potential.weights(s)

    def _stiffness(self) -> Ball:
        return crouzeix.stiffness(self.potential.mesh)

    def _losses(self, vector: Floats, weights: Floats, s: float) -> Floats:
        """Each cell's part in the gap: the excess of the weight over c, and the function's jumps."""
        potential, mesh = self.potential, self.potential.mesh
        on_edges = np.zeros(len(mesh.edges))
        free = self._free_edges()
        on_edges[free] = vector
        on_sides = on_edges[mesh.cell_edges]
        excess = (weights - potential.approx_at_vertices()).mean(1)
        at_vertices = on_sides.sum(1, keepdims=True) - 2 * on_sides
        averages = np.bincount(mesh.cells.ravel(), at_vertices.ravel()) / np.bincount(mesh.cells.ravel())
        averages[mesh.edges[~free]] = 0
        jumps = at_vertices - averages[mesh.cells]
        losses: Floats = np.abs(excess) * mesh.areas.mid * (on_sides**2).mean(1) + s * (jumps**2).mean(1)
        return losses

    def _bisect(self, marked: Mask, twice: bool) -> None:
        for _ in range(1 + twice):
            self.refinements += (marked,)
            step = bisect(self.potential.mesh, marked)
            self.potential, marked = (
                self.potential.after(step),
                step.inherit(2 * marked.astype(np.int64)) > 0,
            )
