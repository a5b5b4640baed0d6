"""The exact test that a mesh is a triangulation of a polygon."""

from collections import defaultdict
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.planar import leads_toward
from positivity_cli.proof.triangles.polygon import Point, Polygon


@lru_cache(maxsize=2)  # both arguments are immutable
def verify_tiling(mesh: Mesh, polygon: Polygon) -> None:
    """Proves that the cells meet edge to edge, do not overlap, and cover exactly the polygon.

    The cells are anticlockwise, so the number of cells over a point is the winding number of their joint
    boundary. Shared edges cancel. If the other edges make up the polygon's sides and nothing else, that
    number is 1 inside and 0 outside; and the edges with one cell are precisely those on ∂Ω.
    """
    if not np.array_equal(np.unique(mesh.cells), np.arange(len(mesh.points))):
        raise UnprovedError("the mesh's cells do not use exactly its vertices")
    if not np.all(mesh.areas.lower() > 0):
        raise UnprovedError("a cell of the mesh is flat or clockwise")
    if np.any(np.bincount((2 * mesh.cell_edges + mesh.forward).ravel()) > 1):
        raise UnprovedError("two cells of the mesh overlap along an edge")
    onward: defaultdict[Point, list[Point]] = defaultdict(list)
    for start, end in mesh.points[mesh.sides[mesh.boundary_edges[mesh.cell_edges]]].tolist():
        onward[start[0], start[1]].append((end[0], end[1]))
    for here, end in polygon.sides:
        while here != end:
            steps = [point for point in onward[here] if leads_toward(here, point, end)]
            if not steps:
                raise UnprovedError("the mesh does not cover the domain: it leaves a side of it")
            onward[here].remove(steps[0])
            here = steps[0]
    if any(onward.values()):
        raise UnprovedError("the mesh has an edge with one cell that is not on the boundary of the domain")


def is_connected(mesh: Mesh) -> bool:
    """Whether the open set that a verified mesh covers is connected: through edges, not vertices."""
    cells = np.repeat(np.arange(len(mesh.cells)), 3)
    incidence = sparse.csr_array((np.ones(len(cells)), (cells, mesh.cell_edges.ravel())))
    return bool(connected_components(incidence @ incidence.T, directed=False)[0] == 1)
