"""A piecewise polynomial on an interval, a ball or a shell."""

import numpy as np

from positivity_cli.guess.piecewise.space import approx_profile
from positivity_cli.plot.grids import grid_points, numbered, simplices
from positivity_cli.plot.views import Curve, Field, Sheet, View, floats
from positivity_cli.proof.balls.array import Floats, Indices
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.piecewise.cells import profile_of
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.line import End

_CURVE_POINTS = 600
_LAYERS = {2: 48, 3: 12}  # of cells along a radius, by dimension
_ACROSS = {2: 24, 3: 8}  # cells along an edge of the cube that is blown up into a sphere


def view(function: PiecewiseFunction) -> View:
    """The profile, with the conditions on its axis; and the plane domain, or a section through the centre."""
    line, along = function.line, _radii(function, _CURVE_POINTS)
    name = "x" if line.dimension == 1 else "r"
    sides = (line.last,) if line.has_centre else (line.first, line.last)
    if any(end.beta is not None or end.value != 0 for end in sides):
        name += "\n" + ";  ".join(f"{_condition(end)} at {name} = {floats(end.place):g}" for end in sides)
    curve = Curve(along, approx_profile(function, along), name)
    if line.dimension == 1:
        return View(curve=curve)
    points, cells, values = _layers(function, 2)
    plane = "a section through the centre" if line.dimension > 2 else ""
    return View(
        [Sheet(points, cells, values, ("x", "y") if line.dimension <= 3 else ("x₁", "x₂"), plane)], curve
    )


def field(function: PiecewiseFunction, domain: Domain) -> Field:
    """Off an interval, on a polygon or a polyhedron whose corners lie on the boundary."""
    dimension = function.line.dimension
    if dimension == 1:
        along = _radii(function, _CURVE_POINTS)
        cells = np.arange(len(along) - 1)[:, None] + np.arange(2)
        return Field("line", along[:, None], cells, approx_profile(function, along))
    if dimension not in _LAYERS:
        raise InputError(
            f"a .vtu file holds at most three dimensions, not {dimension}; draw the profile as .png"
        )
    return Field("triangle" if dimension == 2 else "tetra", *_layers(function, dimension))


def _condition(end: End) -> str:
    flux = "u" if end.beta is None else "∂u/∂n" if end.beta == 0 else f"∂u/∂n + {floats(end.beta):g}·u"
    return f"{flux} = {floats(end.value):g}"


def _radii(function: PiecewiseFunction, count: int) -> Floats:
    """About so many steps, and equally many in each cell, so that they are graded like the mesh."""
    edges = floats(profile_of(function).edges)
    steps = -(-count // (len(edges) - 1))
    return np.interp(np.arange(steps * (len(edges) - 1) + 1) / steps, np.arange(len(edges)), edges)


def _layers(function: PiecewiseFunction, dimension: int) -> tuple[Floats, Indices, Floats]:
    """Points, cells and values: nested cubes, each blown up into a sphere. A shell lacks the inner ones."""
    radii = _radii(function, _LAYERS[dimension])
    radii = radii[np.linspace(0, len(radii) - 1, _LAYERS[dimension] + 1).round().astype(np.int64)]
    hole = 0 if function.line.has_centre else _ACROSS[dimension] // 2
    half = hole + _LAYERS[dimension]
    grid = grid_points([np.arange(-half, half + 1.0)] * dimension)
    layers = np.abs(grid).max(1).astype(np.int64) - hole
    cells = numbered(simplices([2 * half] * dimension), [2 * half + 1] * dimension)
    kept, cells = np.unique(
        cells[(layers[cells] >= 0).all(1) & (layers[cells] > 0).any(1)], return_inverse=True
    )
    distances, grid = radii[layers[kept]], grid[kept]
    points = grid * (distances / np.linalg.norm(grid, axis=1).clip(1))[:, None]
    return points, cells.reshape(-1, dimension + 1), approx_profile(function, distances)
