"""Trial bases on a polygon: eigenfunctions and the known solutions, all on one coarse mesh."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

import numpy as np
from flint import fmpq
from scipy.spatial import KDTree

from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Formula
from positivity_cli.guess.orders import measuring
from positivity_cli.guess.search import working_power
from positivity_cli.guess.sector.request import MOST_EIGENVALUES, Request, short
from positivity_cli.guess.triangles import grading, mesher, reference
from positivity_cli.guess.triangles.eigenfunctions import Pencil
from positivity_cli.guess.triangles.flux import guess_flux
from positivity_cli.guess.triangles.levels import Refiner, inverse_hints
from positivity_cli.guess.triangles.marking import ErrorModel
from positivity_cli.guess.triangles.space import MeshSpace
from positivity_cli.proof.balls.array import Ball, Floats, Indices
from positivity_cli.proof.balls.decimals import round_down
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.counts.sector.cover import MeshLayout, TrialBasis, Zero
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles.bernstein import derivative, elevation
from positivity_cli.proof.triangles.composite import Composite
from positivity_cli.proof.triangles.crouzeix import Potential
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.mesh import Mesh, Refinements
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.proof.triangles.residual import MeasuredMesh

_DEGREE = 6  # at the least effort
_DIAMETER = 3.6  # of a cell, times the greatest wavenumber
_MOST_CELLS = 1500
_ROUNDS = 3  # of refinement for the solutions
_AIM = 0.6  # of the accuracy, in each round
_MODE_BITS, _OTHER_BITS, _SOLUTION_BITS = 36, 20, 32
_GAP = 0.45  # of the gap after the modes, that the lower bound of the next eigenvalue gives away
_MOST_CROUZEIX_CELLS = 60_000
_FINE_RULE = 12  # the degree of a rule whose nodes sample a function


class MeshBases:
    """See `request.Bases`."""

    def __init__(self, polygon: Polygon) -> None:
        self._polygon = polygon

    @cached_property
    def _coarse(self) -> Mesh:
        return mesher.triangulate(self._polygon, self._polygon.volume / 32)

    @cached_property
    def _medium(self) -> Mesh:
        return grading.graded(mesher.triangulate(self._polygon, self._polygon.volume / 96), 2, 200)

    @cached_property
    def eigenvalues(self) -> Floats:
        mesh = self._medium
        return _eigenfunctions(MeshSpace(mesh, 3 if len(mesh.cells) < 3000 else 2, 1), MOST_EIGENVALUES)[0]

    def basis(self, request: Request) -> TrialBasis:
        modes, degree = request.modes(self.eigenvalues), _DEGREE + request.effort
        waves = np.sqrt(max(self.eigenvalues[modes], *np.abs(request.slopes)))
        steps = grading.narrowed(self._coarse, _DIAMETER / waves / 1.15**request.effort, _MOST_CELLS)
        mesh = grading.graded(steps[-1].mesh if steps else self._coarse, degree - 1, _MOST_CELLS // 2)
        space = MeshSpace(mesh, degree, working_power(request.source))
        solutions = [_transferred(function, space, request.source) for function in request.solutions]
        space, solutions = _adapted(request, space, solutions, self.eigenvalues[0])
        mesh, (eigenvalues, vectors) = space.mesh, _eigenfunctions(space, request.eigenfunctions(modes))
        functions = [
            Dyadic.approx_of(v, _MODE_BITS if n < modes else _OTHER_BITS) for n, v in enumerate(vectors)
        ]
        functions += [Dyadic.approx_of(u, _SOLUTION_BITS) for u in solutions]
        orders = _orders(request, space, solutions, vectors[0])
        layout = MeshLayout(mesh, degree, orders, *_gap(mesh, eigenvalues, modes))
        return TrialBasis(layout, tuple(functions), short(eigenvalues), modes)

    def zero(self, proof: Derivation) -> Zero:
        function = MeshFunction(
            self._medium, 2, Dyadic(np.zeros(MeshSpace(self._medium, 2, 1).size, dtype=object), 0)
        )
        measured = measuring(proof)(function, None)
        assert isinstance(measured, MeasuredMesh)
        return Zero(function, replace(inverse_hints(measured), orders=measured.orders))

    def formula(self, basis: TrialBasis, coefficients: Floats) -> Formula:
        assert isinstance(basis.layout, MeshLayout)
        combined = Dyadic.approx_of(coefficients @ [f.balls.mid for f in basis.functions], _SOLUTION_BITS)
        return _nearest_value(MeshFunction(basis.layout.mesh, basis.layout.degree, combined))


def _eigenfunctions(space: MeshSpace, count: int) -> tuple[Floats, Floats]:
    """The first ones, as rows that are orthonormal in L²."""
    stiffness, mass = space.matrices(1.0)
    values, vectors = Pencil(stiffness, mass, 0.0).nearest(count, "above", 1e-9)
    if len(values) < count:
        raise UnprovedError("the eigenvalues of −Δ could not be estimated")
    return values[np.argsort(values)], vectors[np.argsort(values)]


def _nearest_value(function: MeshFunction) -> Formula:
    """At the nearest of many points."""
    points = reference.rule(1, _FINE_RULE)[0].T @ function.mesh.corners.mid
    values = function.on_cells.mid @ reference.rule(function.degree, _FINE_RULE)[0]
    tree = KDTree(points.reshape(-1, 2))

    def formula(x: Mapping[int, Floats]) -> Floats:
        return np.asarray(values.ravel()[tree.query(np.stack(np.broadcast_arrays(x[0], x[1]), -1))[1]])

    return formula


def _transferred(function: Function, space: MeshSpace, source: Source) -> Floats:
    """The solution in that space, from a smoothed sample of the function."""
    if not isinstance(function, MeshFunction):
        raise UnprovedError("a known solution is not a function on triangles")
    equation = Equation(space, source)
    values = _nearest_value(function)({axis: space.coordinates(axis) for axis in (0, 1)})
    shift = max(-float(equation.derivative(values).min()), 0.0)
    return _solved(equation, space.solver(-shift)(space.load(equation.f(values) + shift * values)))


def _adapted(
    request: Request, space: MeshSpace, solutions: list[Floats], lambda1: float
) -> tuple[MeshSpace, list[Floats]]:
    """Refines until each solution's gap to its flux, as it enters the inequality, is within its accuracy."""
    factor = np.abs(request.slopes).max() / np.sqrt(lambda1) * 3**request.effort
    for _ in range(_ROUNDS * bool(solutions)):
        pairs = zip(solutions, request.accuracies, strict=True)
        shares = np.array([_gaps(space, u, request.source) * factor / accuracy for u, accuracy in pairs])
        sizes = np.linalg.norm(shares, axis=1)
        if sizes.max() <= 1 or len(space.mesh.cells) > 0.8 * _MOST_CELLS:
            break
        greatest = shares.max(0) * (sizes.max() / np.linalg.norm(shares.max(0)))
        scale = factor / request.accuracies[sizes.argmax()]
        total = scale * sum(solutions[1:], solutions[0])
        marking = ErrorModel(space, total, greatest, source=True).mark(_AIM, _MOST_CELLS)
        steps = grading.refine(space.mesh, marking.cell_counts, marking.point_counts, marking.rings)
        transfers = [space.transfer(u, steps, space.degree) for u in solutions]
        space = transfers[0][0]
        solutions = [_solved(Equation(space, request.source), u) for _, u in transfers]
    return space, solutions


def _gaps(space: MeshSpace, u: Floats, source: Source) -> Floats:
    """The norm of ∇u − σ on each cell."""
    mesh, degree = space.mesh, space.degree
    function = MeshFunction(mesh, degree, Dyadic.approx_of(u, _SOLUTION_BITS))
    sigma, _ = guess_flux(function, source).on_cells(mesh)
    slopes = (derivative(mesh, degree, function.on_cells, axis).mid for axis in (0, 1))
    gaps = np.array(
        [slope @ elevation(degree - 1, degree).mid - sigma[a].mid for a, slope in enumerate(slopes)]
    )
    norms: Floats = np.sqrt(np.abs((gaps @ reference.gram(degree) * gaps).sum((0, 2))) * mesh.areas.mid)
    return norms


def _solved(equation: Equation, start: Floats) -> Floats:
    solution = equation.newton(start)
    return start if solution is None else solution


def _orders(request: Request, space: MeshSpace, solutions: list[Floats], mode: Floats) -> Indices:
    """For each cell, the least order with a small error for the solutions and for a large mode."""
    mesh, degree, degrees = space.mesh, space.degree, request.source.degrees
    highest = max(degrees.in_t, 1) * degree + degrees.in_x if degrees else 4 * degree
    orders = np.unique(np.rint(np.geomspace(degree, highest, 6)).astype(np.int64))
    allowed = 1 / 3 / 3**request.effort / np.sqrt(len(mesh.cells) * mesh.areas.mid)
    needed = np.zeros(len(mesh.cells), dtype=np.int64)
    samples = list(zip(map(space.on_cells, solutions), request.accuracies, strict=True))
    samples += [(np.abs(space.on_cells(mode)) * request.height / np.abs(mode).max(), request.accuracy)]
    for coefficients, factor in samples:
        errors = Composite.on(mesh, request.source, degree, Ball.exact(coefficients)).errors(orders)
        is_enough = errors <= factor * allowed[:, None]
        is_enough[:, -1] = True
        needed = np.maximum(needed, is_enough.argmax(1))
    return orders[needed]


def _gap(mesh: Mesh, eigenvalues: Floats, modes: int) -> tuple[Decimal, Refinements]:
    """A lower bound of the first eigenvalue beyond the modes, and a mesh on which it can be proved."""
    last, following = eigenvalues[modes - 1 : modes + 1].tolist()
    bound = round_down(rational(following - _GAP * (following - last)), 5)
    refiner = Refiner(Potential.constant(mesh, rational(bound)))
    if not refiner.reaches(fmpq(1), modes, _MOST_CROUZEIX_CELLS):
        raise UnprovedError("no gap in the spectrum of −Δ could be proved")
    return bound, refiner.refinements
