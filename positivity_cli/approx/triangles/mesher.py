"""A first mesh of a polygon, and its grading toward the corners."""

from collections import defaultdict

import numpy as np
import pythoncdt as cdt
from flint import fmpq

from positivity_cli.balls.array import Floats
from positivity_cli.balls.scalars import approx_float
from positivity_cli.errors import InputError, UnprovedError
from positivity_cli.spaces.bisection import Bisection, bisect
from positivity_cli.spaces.mesh import Indices, Mesh
from positivity_cli.spaces.polygon import Polygon
from positivity_cli.spaces.tiling import verify_tiling

_MOST_POINTS = 15_000


def triangulate(polygon: Polygon, largest_area: fmpq) -> Mesh:
    """A verified mesh. Where fine features defeat the floating-point mesher, a worse shape is accepted."""
    for angle, bits in ((26, 14), (26, 44), (15, 44), (0, 44)):
        try:
            mesh = _delaunay(polygon, largest_area, angle, bits)
            verify_tiling(mesh, polygon)
        except (UnprovedError, RuntimeError, LookupError):
            continue
        return mesh
    raise InputError("domain: it cannot be meshed; some of its vertices or sides lie too close together")


def _delaunay(polygon: Polygon, largest_area: fmpq, angle: float, bits: int) -> Mesh:
    """Takes the connectivity from the mesher, and puts each new boundary node exactly on its side."""
    number = {point: n for n, point in enumerate(dict.fromkeys(a for a, _ in polygon.sides))}
    corners = np.array(list(number), dtype=object)
    origin = corners.min(0)
    extent = (corners.max(0) - origin).max()
    mesher = cdt.Triangulation(
        cdt.VertexInsertionOrder.AS_PROVIDED, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    mesher.insert_vertices([cdt.V2d(float(x), float(y)) for x, y in (corners - origin) / extent])
    mesher.insert_edges([cdt.Edge(number[a], number[b]) for a, b in polygon.sides])
    outside = mesher.collect_outer_triangles_and_holes()
    if angle:
        area = approx_float(largest_area / extent**2)
        mesher.refine_triangles(_MOST_POINTS, cdt.RefinementCriterion.LARGEST_AREA, area, outside, 1e-9)
        mesher.refine_triangles(
            _MOST_POINTS, cdt.RefinementCriterion.SMALLEST_ANGLE, np.radians(angle), outside, 1e-9
        )
    mesher.finalize_triangulation(outside)
    nodes = mesher.vertices_array().view(np.float64).reshape(-1, 2)
    cells = mesher.triangles_array()["vertices"].astype(np.int64)
    points = (
        origin
        + np.array([[_short(x, bits), _short(y, bits)] for x, y in nodes.tolist()], dtype=object) * extent
    )
    points[: len(corners)] = corners
    draft, onward = Mesh(points, cells), defaultdict(list)
    for a, b in draft.sides[draft.boundary_edges[draft.cell_edges]].tolist():
        onward[a].append(b)
    for start in range(len(corners)):
        for first in onward[start]:
            chain = [first]
            while chain[-1] >= len(corners) and len(chain) <= len(nodes):
                chain.append(onward[chain[-1]][0])
            side = nodes[chain[-1]] - nodes[start]
            for node in chain[:-1]:
                share = _short(float((nodes[node] - nodes[start]) @ side / (side @ side)), bits)
                points[node] = points[start] + (points[chain[-1]] - points[start]) * share
    lengths = np.linalg.norm(nodes[draft.sides[..., 0]] - nodes[draft.sides[..., 1]], axis=2)
    if angle and lengths.min() < 2.0 ** (6 - bits):
        raise UnprovedError("the nodes need more bits")
    longest_first = (lengths.argmax(1)[:, None] + np.arange(3)) % 3
    return Mesh(points, np.take_along_axis(cells, longest_first, 1))


def _short(x: float, bits: int) -> fmpq:
    return fmpq(round(x * 2**bits), 2**bits)


def corner_exponents(mesh: Mesh) -> tuple[Floats, Floats]:
    """For each vertex: the γ of the leading term r^γ at a corner, and its distance from a polynomial.

    The distance is 0 where no singularity matters: inside, on a side, and at a sharp corner.
    """
    outgoing, incoming = mesh.vectors.mid[:, [2, 0, 1]], -mesh.vectors.mid[:, [1, 2, 0]]
    angles = np.arctan2(2 * mesh.areas.mid[:, None], (outgoing * incoming).sum(2))
    exponents = np.pi / np.bincount(mesh.cells.ravel(), angles.ravel())
    strengths = np.abs(exponents - np.maximum(np.rint(exponents), 1))
    return exponents, np.where(mesh.boundary_points & (exponents < 3) & (strengths > 1e-9), strengths, 0)


def refine(mesh: Mesh, cell_counts: Indices, point_counts: Indices) -> list[Bisection]:
    """Bisects each cell so many times, and the cells at each vertex so many times."""
    steps: list[Bisection] = []
    depths = np.zeros(len(mesh.cells), dtype=np.int64)
    while True:
        wanted = np.pad(point_counts, (0, len(mesh.points) - len(point_counts)))[mesh.cells].max(1)
        marked = (cell_counts > 0) | (wanted + depths > 0)
        if not marked.any():
            return steps
        steps.append(bisect(mesh, marked))
        mesh, cell_counts, depths = steps[-1].mesh, steps[-1].inherit(cell_counts), steps[-1].inherit(depths)


def grading(mesh: Mesh, degree: int, most_cells: int) -> Indices:
    """The bisections at each vertex that bring a corner's error down to that of the smooth part."""
    exponents, strengths = corner_exponents(mesh)
    halvings = (
        2 * (degree - 1) + np.log2(3 * strengths + 1e-30) - 2 * np.log2(degree) * np.maximum(exponents - 1, 0)
    )
    counts = np.maximum(2 * halvings / exponents, 0)
    return np.array(counts * min(1, most_cells / (4 * counts.sum() + 1)), dtype=np.int64)


def graded(mesh: Mesh, degree: int, most_cells: int) -> Mesh:
    steps = refine(mesh, np.zeros(len(mesh.cells), dtype=np.int64), grading(mesh, degree, most_cells))
    return steps[-1].mesh if steps else mesh


def narrowed(mesh: Mesh, diameter: float, most_cells: float = np.inf) -> list[Bisection]:
    """Bisects until no cell is wider than the diameter, or there are too many."""
    steps: list[Bisection] = []
    while (wide := mesh.diameters.mid > diameter).any() and len(mesh.cells) + wide.sum() <= most_cells:
        steps.append(bisect(mesh, wide))
        mesh = steps[-1].mesh
    return steps
