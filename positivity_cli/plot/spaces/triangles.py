"""A function on triangles."""

import numpy as np
from scipy.spatial import KDTree

from positivity_cli.plot.spaces.remeshing import as_read, remesh
from positivity_cli.plot.views import INTERVALS, Field, Sheet, View, floats
from positivity_cli.proof.balls.array import Ball, Floats, Indices
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.triangles.bernstein import basis_values
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.polygon import Polygon, rectangle
from positivity_cli.proof.walls.conditions import Wall, Walls
from positivity_cli.proof.walls.function import WallFunction

_MAX_TRIANGLES = 30_000  # that subdivision may make
_INVISIBLE = 1e-5  # the diameter, against the width of the picture, of a cell that is left out
_NEGLIGIBLE = 1e-9  # the diameter, against the largest, of a cell in which no point is looked for
_SIDE_ORDER = [2, 0, 1]  # VTK's three midpoints, as the sides of a Mesh
_TOO_FINE = "the domain has details too fine for the floating-point coordinates of a .vtu file"


def view(function: MeshFunction) -> View:
    """Each cell is cut as finely as its size in the picture deserves."""
    mesh, vertices = function.mesh, floats(function.mesh.points)
    sizes = mesh.diameters.mid / np.ptp(vertices, axis=0).max()
    intervals = min(INTERVALS, np.sqrt(_MAX_TRIANGLES / (sizes**2).sum()))
    cuts = np.where(sizes > _INVISIBLE, np.ceil(sizes * intervals), 0).astype(np.int64)
    points, triangles, values, count = [], [], [], 0
    for cut in np.unique(cuts[cuts > 0]).tolist():
        cells, (barycentric, small) = np.flatnonzero(cuts == cut), _lattice(cut)
        points.append((barycentric @ vertices[mesh.cells[cells]]).reshape(-1, 2))
        values.append((function.on_cells.mid[cells] @ _bernstein(function.degree, barycentric).T).ravel())
        triangles.append(
            (count + len(barycentric) * np.arange(len(cells))[:, None, None] + small).reshape(-1, 3)
        )
        count += len(cells) * len(barycentric)
    sheet = Sheet(np.vstack(points), np.vstack(triangles), np.hstack(values), mesh_edges=vertices[mesh.edges])
    return View(
        [sheet._replace(sides=_sides(function.walls)) if isinstance(function, WallFunction) else sheet]
    )


def _sides(walls: Walls) -> dict[str, Floats]:
    kinds = np.array([_kind(wall) for wall in walls.sides])
    return {kind: floats(walls.outline.sides)[kinds == kind] for kind in dict.fromkeys(kinds.tolist())}


def _kind(wall: Wall) -> str:
    left = "u" if wall.beta is None else "∂u/∂n" if wall.beta == 0 else "∂u/∂n + βu"
    return f"{left} = {'g' if wall.data else '0'}"


def field(function: MeshFunction, domain: Polygon | Box) -> Field:
    """The mesh of û serves where it holds û and survives rounding. Otherwise û is sampled on a new one."""
    vertices, mesh = floats(function.mesh.points), function.mesh
    if function.degree > 2 or not np.array_equal(_as_read(vertices, mesh.cells).points, mesh.points):
        try:
            vertices, cells = remesh(rectangle(*domain.sides) if isinstance(domain, Box) else domain)
        except (ValueError, RuntimeError) as error:
            raise InputError(_TOO_FINE) from error
        mesh = _as_read(vertices, cells)
        if not (len(cells) and np.all(mesh.areas.mid > mesh.areas.rad)):
            raise InputError(_TOO_FINE)
    points = np.vstack([vertices, vertices[mesh.edges].mean(1)])
    values = at_points(function, points)
    if not isinstance(function, WallFunction):
        values[np.hstack([mesh.boundary_points, mesh.boundary_edges])] = 0
    midpoints = len(vertices) + mesh.cell_edges[:, _SIDE_ORDER]
    return Field("triangle6", points, np.hstack([mesh.cells, midpoints]), values)


def at_points(function: MeshFunction, points: Floats) -> Floats:
    """At points of the domain. Each is taken in the cell that it lies deepest in."""
    mesh = function.mesh
    corners, diameters = floats(mesh.points)[mesh.cells], mesh.diameters.mid
    large = np.flatnonzero(diameters > _NEGLIGIBLE * diameters.max())
    nearby = KDTree(points).query_ball_point(corners[large].mean(1), 0.7 * diameters[large])
    cells = np.repeat(large, [len(found) for found in nearby])
    numbers: Indices = np.array([number for found in nearby for number in found], dtype=np.int64)
    barycentric = np.einsum("nij,nj->ni", mesh.gradients.mid[cells], points[numbers] - corners[cells, 0])
    barycentric[:, 0] += 1

    deepest_first = np.argsort(-barycentric.min(1))
    best = deepest_first[np.unique(numbers[deepest_first], return_index=True)[1]]
    basis = _bernstein(function.degree, barycentric[best].clip(0, 1))
    values = np.zeros(len(points))
    values[numbers[best]] = (basis * function.on_cells.mid[cells[best]]).sum(1)
    return values


def _bernstein(degree: int, barycentric: Floats) -> Floats:
    """The basis (columns) at points with the given barycentric coordinates (rows)."""
    return basis_values(degree, Ball.exact(barycentric.T)).mid.T


def _lattice(cut: int) -> tuple[Floats, Indices]:
    """The barycentric coordinates of the vertices, and the cut² triangles, of an evenly cut cell."""
    nodes = [(i, j) for i in range(cut + 1) for j in range(cut + 1 - i)]
    place = {node: number for number, node in enumerate(nodes)}
    upright = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in nodes if i + j < cut]
    hanging = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in nodes if i + j < cut - 1]
    triangles = np.array([[place[node] for node in triangle] for triangle in upright + hanging])
    return np.array([(cut - i - j, i, j) for i, j in nodes]) / cut, triangles


def _as_read(vertices: Floats, cells: Indices) -> Mesh:
    return Mesh(np.array([[as_read(x) for x in point] for point in vertices.tolist()], dtype=object), cells)
