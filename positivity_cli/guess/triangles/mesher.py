"""A first mesh of a polygon: the connectivity from a floating-point mesher, the vertices exact."""

from collections import defaultdict

import numpy as np
import pythoncdt as cdt
from flint import fmpq

from positivity_cli.proof.balls.array import Floats, Indices
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.errors import InputError, UnprovedError
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.proof.triangles.tiling import verify_tiling

_MOST_POINTS = 15_000  # that one pass of refinement may insert
_LEAST_ANGLES = (
    26,
    15,
    0,
)  # degrees, tried in turn; Delaunay refinement seldom ends for much more than the first
_SHORTEST_EDGE = 8  # no edge is split below the least feature of Ω over this
_GUARD_BITS = 8  # a node is rounded by about 2⁻⁸ of the least height of a cell, so that no cell turns over


def triangulate(polygon: Polygon, largest_area: fmpq) -> Mesh:
    """A verified mesh. Where fine features defeat the mesher, worse angles are accepted."""
    number = {point: n for n, point in enumerate(dict.fromkeys(a for a, _ in polygon.sides))}
    corners, sides = np.array(list(number), dtype=object), [(number[a], number[b]) for a, b in polygon.sides]
    origin = corners.min(0)
    extent = (corners.max(0) - origin).max()
    scaled, area = ((corners - origin) / extent).astype(np.float64), approx_float(largest_area / extent**2)
    for angle in _LEAST_ANGLES:
        try:
            nodes, cells = _delaunay(scaled, sides)
            if angle:
                shortest = min(_feature_size(Mesh(corners, cells), nodes), np.sqrt(area)) / _SHORTEST_EDGE
                nodes, cells = _delaunay(scaled, sides, (area, angle, shortest))
            mesh = _exact_mesh(corners, origin, extent, nodes, cells)
            verify_tiling(mesh, polygon)
        except (UnprovedError, RuntimeError, LookupError, OverflowError, ValueError):
            continue
        return mesh
    raise InputError("domain: it cannot be meshed; some of its vertices or sides lie too close together")


def _delaunay(
    corners: Floats, sides: list[tuple[int, int]], quality: tuple[float, float, float] | None = None
) -> tuple[Floats, Indices]:
    """The quality is the largest area, the least angle, and the length below which no edge is split."""
    mesher = cdt.Triangulation(
        cdt.VertexInsertionOrder.AS_PROVIDED, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    mesher.insert_vertices([cdt.V2d(x, y) for x, y in corners.tolist()])
    mesher.insert_edges([cdt.Edge(a, b) for a, b in sides])
    outside = mesher.collect_outer_triangles_and_holes()
    if quality:
        area, angle, shortest = quality
        mesher.refine_triangles(_MOST_POINTS, cdt.RefinementCriterion.LARGEST_AREA, area, outside, shortest)
        mesher.refine_triangles(
            _MOST_POINTS, cdt.RefinementCriterion.SMALLEST_ANGLE, np.radians(angle), outside, shortest
        )
    mesher.finalize_triangulation(outside)
    return mesher.vertices_array().view(np.float64).reshape(-1, 2), mesher.triangles_array()[
        "vertices"
    ].astype(np.int64)


def _feature_size(mesh: Mesh, nodes: Floats) -> float:
    """The least distance, within a cell, from a vertex to another or to a side of the domain.

    Without this floor on the edges, the mesher would refine a sharp corner for ever.
    """
    start, end = nodes[mesh.sides[..., 0]], nodes[mesh.sides[..., 1]]
    side, offset = end - start, nodes[mesh.cells] - start
    share = np.clip((offset * side).sum(2) / (side * side).sum(2), 0, 1)
    distances = np.linalg.norm(offset - share[..., None] * side, axis=2)[mesh.boundary_edges[mesh.cell_edges]]
    return float(min(distances.min(), np.linalg.norm(side, axis=2).min()))


def _exact_mesh(corners: np.ndarray, origin: np.ndarray, extent: fmpq, nodes: Floats, cells: Indices) -> Mesh:
    """Rounds the nodes to short fractions, and puts each one on the boundary exactly on its side."""
    draft = Mesh(nodes.astype(object), cells)
    vectors = nodes[draft.sides[..., 1]] - nodes[draft.sides[..., 0]]
    lengths = np.linalg.norm(vectors, axis=2)
    heights = (vectors[:, 0, 0] * vectors[:, 1, 1] - vectors[:, 0, 1] * vectors[:, 1, 0]) / lengths.max(1)
    denominator = 2 ** int(_GUARD_BITS - np.log2(max(heights.min(), 1e-18)))

    def short(x: float) -> fmpq:
        return fmpq(round(x * denominator), denominator)

    points = origin + np.array([[short(x), short(y)] for x, y in nodes.tolist()], dtype=object) * extent
    points[: len(corners)] = corners
    onward = defaultdict(list)
    for a, b in draft.sides[draft.boundary_edges[draft.cell_edges]].tolist():
        onward[a].append(b)
    for start in range(len(corners)):
        for first in onward[start]:
            chain = [first]
            while chain[-1] >= len(corners) and len(chain) <= len(nodes):
                chain.append(onward[chain[-1]][0])
            side = nodes[chain[-1]] - nodes[start]
            for node in chain[:-1]:
                share = short(float((nodes[node] - nodes[start]) @ side / (side @ side)))
                points[node] = points[start] + (points[chain[-1]] - points[start]) * share
    longest_first = (lengths.argmax(1)[:, None] + np.arange(3)) % 3
    return Mesh(points, np.take_along_axis(cells, longest_first, 1))
