"""û on triangles, point by point: its values, its maximum and its slope."""

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.domain import Point
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.bernstein import basis_values, derivative
from positivity_cli.proof.triangles.bisection import halves
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.planar import turn

_MOST_COEFFICIENTS = 2_000_000  # of the cells that may hold the maximum
_MOST_HALVINGS = 120


def gradient_bound(function: MeshFunction) -> fmpq:
    """A G ≥ |∇û| on every cell. The gradient is a convex combination of its Bernstein coefficients."""
    x, y = (derivative(function.mesh, function.degree, function.on_cells, axis) for axis in (0, 1))
    return rational(float((x * x + y * y).sqrt().upper().max()))


def maximum(function: MeshFunction, accuracy: fmpq, floor: float = 0.0) -> arb:
    """Contains max û over the closure of Ω. Needs floor ≤ max û.

    The first three coefficients of a cell are values of û, and no value exceeds the largest coefficient.
    Cells that may hold a value above `reached` + accuracy are halved.
    """
    coefficients, reached, ceiling = function.on_cells, floor, floor
    for _ in range(_MOST_HALVINGS):
        reached = max(reached, float(coefficients[:, :3].lower().max()))
        upper = coefficients.upper().max(1)
        undecided = upper > reached + np.maximum(0.9 * approx_float(accuracy), 8 * coefficients.rad.max(1))
        ceiling = max(ceiling, float(upper[~undecided].max(initial=floor)))
        coefficients = coefficients[undecided]
        if not 0 < coefficients.mid.size < _MOST_COEFFICIENTS:
            break
        coefficients = halves(function.degree, coefficients)
    return arb(reached).union(arb(max(ceiling, float(coefficients.upper().max(initial=floor)))))


def value(function: MeshFunction, point: Point) -> arb:
    """Contains û at the point. Refuses a point that lies in no closed cell. Needs a verified mesh."""
    mesh, (x, y) = function.mesh, point
    offsets = Ball.of_rationals(mesh.points - np.array([x, y], dtype=object))[mesh.cells]
    near = ((offsets.lower().min(1) <= 0) & (offsets.upper().max(1) >= 0)).all(1)
    for cell in np.flatnonzero(near):
        a, b, c = (tuple(vertex) for vertex in mesh.points[mesh.cells[cell]])
        shares = [turn((x, y), b, c), turn(a, (x, y), c), turn(a, b, (x, y))]
        if all(share >= 0 for share in shares):
            barycentric = Ball.of_rationals([[share / turn(a, b, c)] for share in shares])
            return (function.on_cells[cell][None] @ basis_values(function.degree, barycentric)).total()
    raise UnprovedError("a point lies outside the domain")
