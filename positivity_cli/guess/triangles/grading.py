"""Refining a mesh: toward the corners, to a diameter, or by given counts."""

from collections.abc import Callable

import numpy as np

from positivity_cli.proof.balls.array import Floats, Indices
from positivity_cli.proof.triangles.bisection import Bisection, bisect
from positivity_cli.proof.triangles.mesh import Mesh

Corners = Callable[[Mesh], tuple[Floats, Floats]]  # as `corner_exponents`
CELLS_PER_BISECTION = 4  # that one bisection at a corner adds, with those that keep the mesh conforming
SMOOTH_EXPONENT = 3  # from this γ on, at angles up to 60°, a corner is smooth enough to need no grading
WHOLE = 1e-9  # a γ this near a whole number is one, and r^γ then belongs to a polynomial
_CORNER_WEIGHT = 3  # empirical: a corner's error over that of the smooth part, before any grading


def corner_exponents(mesh: Mesh) -> tuple[Floats, Floats]:
    """For each vertex: the γ of the leading term r^γ at a corner, and its distance from a polynomial.

    The distance is 0 where no singularity matters: inside, on a side, and at a sharp corner.
    """
    outgoing, incoming = mesh.vectors.mid[:, [2, 0, 1]], -mesh.vectors.mid[:, [1, 2, 0]]
    angles = np.arctan2(2 * mesh.areas.mid[:, None], (outgoing * incoming).sum(2))
    exponents = np.pi / np.bincount(mesh.cells.ravel(), angles.ravel())
    strengths = np.abs(exponents - np.maximum(np.rint(exponents), 1))
    is_singular = mesh.boundary_points & (exponents < SMOOTH_EXPONENT) & (strengths > WHOLE)
    return exponents, np.where(is_singular, strengths, 0)


def refine(
    mesh: Mesh, cell_counts: Indices, point_counts: Indices, rings: tuple[Floats, Floats] | None = None
) -> list[Bisection]:
    """Bisects each cell so many times, and the cells at each vertex so many times.

    With `rings` = (a, b), a cell that parts from a vertex after k bisections gets a − k·b more of them.
    """
    steps: list[Bisection] = []
    depths = np.zeros(len(mesh.cells), dtype=np.int64)
    while True:
        padding = 0, len(mesh.points) - len(point_counts)
        at_vertices = np.pad(point_counts, padding)[mesh.cells]
        deepened = at_vertices.max(1) + depths > 0
        marked = (cell_counts > 0) | deepened
        if not marked.any():
            return steps
        if rings is not None:
            first, decay = (np.pad(part, padding)[mesh.cells] for part in rings)
            more = np.ceil((first + decay * (depths[:, None] - 1)).max(1)).astype(np.int64)
            cell_counts = np.where(deepened & (more > 0), np.maximum(cell_counts, more + 1), cell_counts)
        steps.append(bisect(mesh, marked))
        mesh, cell_counts, depths = steps[-1].mesh, steps[-1].inherit(cell_counts), steps[-1].inherit(depths)


def corner_counts(mesh: Mesh, degree: int, most_cells: float, corners: Corners = corner_exponents) -> Indices:
    """The bisections at each vertex that bring a corner's error down to that of the smooth part."""
    exponents, strengths = corners(mesh)
    halvings = (
        2 * (degree - 1)
        + np.log2(_CORNER_WEIGHT * strengths + 1e-30)
        - 2 * np.log2(degree) * np.maximum(exponents - 1, 0)
    )
    counts = np.maximum(2 * halvings / exponents, 0)
    return np.array(counts * min(1, most_cells / (CELLS_PER_BISECTION * counts.sum() + 1)), dtype=np.int64)


def toward_corners(mesh: Mesh, degree: int, most_cells: int, corners: Corners) -> list[Bisection]:
    counts = corner_counts(mesh, degree, most_cells, corners)
    return refine(mesh, np.zeros(len(mesh.cells), dtype=np.int64), counts)


def graded(mesh: Mesh, degree: int, most_cells: int, corners: Corners = corner_exponents) -> Mesh:
    steps = toward_corners(mesh, degree, most_cells, corners)
    return steps[-1].mesh if steps else mesh


def narrowed(mesh: Mesh, diameter: float, most_cells: float = np.inf) -> list[Bisection]:
    """Bisects until no cell is wider than the diameter, or there are too many."""
    steps: list[Bisection] = []
    while (wide := mesh.diameters.mid > diameter).any() and len(mesh.cells) + wide.sum() <= most_cells:
        steps.append(bisect(mesh, wide))
        mesh = steps[-1].mesh
    return steps
