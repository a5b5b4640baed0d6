"""Exact meshes of a polygon. Side i of a cell lies opposite its vertex i."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from .arithmetic import Array, each
from .errors import expect, require


def cross(left: Array, right: Array) -> Any:
    return left[..., 0] * right[..., 1] - left[..., 1] * right[..., 0]


def is_simple(ring: Array) -> bool:
    """True only if some line parts each side from each other one, except its two neighbours."""
    rows = []
    for start, side in zip(ring, np.roll(ring, -1, axis=0) - ring, strict=True):
        across, ahead = cross(side, ring - start), (ring - start) @ side
        beyond = np.array([across > 0, across < 0, ahead < 0, ahead > side @ side])
        rows.append((beyond & np.roll(beyond, -1, axis=1)).any(axis=0))
    return bool(((np.array(rows) | np.array(rows).T).sum(axis=1) == len(ring) - 3).all())


def course(segments: Iterable[Any]) -> Counter[Any]:
    """Equal for two lists of segments just if they run over the same points in the same directions."""
    ends: Counter[Any] = Counter()
    for start, stop in segments:
        direction = (stop - start) / np.abs(stop - start).sum()
        ends[*start, *direction] += 1
        ends[*stop, *direction] -= 1
    return ends


def exponents(degree: int) -> Array:
    """The α of Bernstein's polynomials p!/α!·λ^α, by increasing α₁ and then α₂."""
    return np.array([(degree - j - k, j, k) for j in range(degree + 1) for k in range(degree + 1 - j)])


def incidence(lists: Array) -> Any:
    """The matrix with a 1 at (i, j) for each j in the i-th list."""
    rows = np.arange(lists.size) // lists.shape[1]
    return sparse.csr_array((np.ones_like(rows), (rows, lists.ravel())))


class Mesh:
    """Anticlockwise cells, of which no two lie on the same side of an edge."""

    def __init__(self, points: Array, cells: Array, degree: int) -> None:
        self.points, self.cells, self.degree = points, cells, degree
        self.alphas = exponents(degree)
        self.ends = cells[:, [[1, 2], [2, 0], [0, 1]]]
        self.forward = self.ends[..., 0] < self.ends[..., 1]
        self.edges, numbers = np.unique(np.sort(self.ends).reshape(-1, 2), axis=0, return_inverse=True)
        self.cell_edges = numbers.reshape(-1, 3)
        require(np.bincount((2 * self.cell_edges + self.forward).ravel()).max() == 1, "two cells overlap")
        self.on_boundary = np.bincount(self.cell_edges.ravel()) == 1
        sides = points[self.ends[..., 1]] - points[self.ends[..., 0]]
        self.areas = cross(sides[:, 0], sides[:, 1]) / 2
        require((self.areas > 0).all(), "a cell is not anticlockwise")
        self.squared_diameters = (sides**2).sum(axis=2).max(axis=1)
        self.stiffness = sides @ sides.transpose(0, 2, 1) / self.areas[:, None, None]  # 4∫∇λᵢ·∇λⱼ
        # on_sides[cell, i, k] tells which α is the k-th on side i, from its vertex with the lower number.
        order = np.array([np.lexsort(self.alphas.T[[i - 1, i]])[: degree + 1] for i in range(3)])
        self.on_sides = np.where(self.forward[..., None], order, order[:, ::-1])

    def require_polygon(self, rings: list[Array]) -> None:
        """The number of cells over a point is the winding number of the unpaired sides, and so of the rings.

        That is at most 1 if the rings are simple, and only one is anticlockwise.
        """
        following = [np.roll(ring, -1, axis=0) for ring in rings]
        outlines = sum(cross(*pair).sum() > 0 for pair in zip(rings, following, strict=True))
        require(outlines == 1 and all(map(is_simple, rings)), "the rings are not one outline with holes")
        sides = zip(np.vstack(rings), np.vstack(following), strict=True)
        unpaired = self.points[self.ends[self.on_boundary[self.cell_edges]]]
        require(course(unpaired) == course(sides), "the mesh does not fill the polygon")
        neighbours = incidence(self.cell_edges) @ incidence(self.cell_edges).T
        require(sparse.csgraph.connected_components(neighbours)[0] == 1, "D is not connected")

    def distribute(self, values: list[fmpq]) -> Array:
        """Each cell's coefficients, from a list of those of the inner vertices, inner edges and cells."""
        at_vertices = np.ones(len(self.points), dtype=bool)
        at_vertices[self.edges[self.on_boundary]] = False
        on_edges = np.outer(~self.on_boundary, np.arange(self.degree + 1) % self.degree > 0)
        in_cells = np.tile(self.alphas.min(axis=1) > 0, (len(self.cells), 1))
        stored = np.concatenate([at_vertices, on_edges.ravel(), in_cells.ravel()])
        expect(len(values) == stored.sum(), "the coefficients do not fit the mesh")
        filled = np.full(len(stored), fmpq(0))
        filled[stored] = values
        vertices, edges, cells = np.split(filled, [at_vertices.size, -in_cells.size])
        edges, cells = edges.reshape(on_edges.shape), cells.reshape(in_cells.shape)
        edges[:, [0, -1]] = vertices[self.edges]
        cells[np.arange(len(cells))[:, None, None], self.on_sides] = edges[self.cell_edges]
        return cells

    def require_flux(self, field: Array) -> None:
        """The three fluxes must be those of one vector, and what leaves a cell must enter its neighbour."""
        jumps = np.zeros((len(self.edges), self.degree + 1), dtype=object)
        np.add.at(jumps, self.cell_edges, np.take_along_axis(field, self.on_sides, axis=2))
        require(not field.sum(axis=1).any() and not jumps[~self.on_boundary].any(), "the flux has a jump")

    def half(self, lower: Array, i: int) -> Array:
        """De Casteljau's step, rounded down, to the half (m, a, b) of (a, b, c) for i = 1, else (m, c, a)."""
        old, new = self.alphas.T[:, :, None], self.alphas.T
        binomials = each(math.comb, new[0], old[3 - i]).astype(np.int64) * (old[0] == new[i])
        return np.asarray(lower @ (binomials * 2 ** (self.degree - new[0])) // 2**self.degree)

    def bisected(self, marked: Array, lower: Array) -> tuple["Mesh", Array]:
        """Cut side 0 of the marked cells, and as many others as keep the mesh conforming.

        `lower` has integer lower bounds of Bernstein coefficients, below 2⁴⁸ in size; so has the result.
        """
        cut = np.zeros(len(self.edges), dtype=bool)
        while marked.any():
            cut[self.cell_edges[marked, 0]] = True
            marked = cut[self.cell_edges].any(axis=1) & ~cut[self.cell_edges[:, 0]]
        points, cells = np.vstack([self.points, self.points[self.edges[cut]].sum(axis=1) / 2]), self.cells
        middles = np.where(cut, len(self.points) + np.cumsum(cut) - 1, -1)[self.cell_edges]
        for _ in range(2):  # Side 0 of the halves is side 2 and side 1 of the whole.
            split = middles[:, 0] >= 0
            corners = np.column_stack([cells, middles[:, 0]])[split]
            cells = np.vstack([cells[~split], corners[:, [3, 0, 1]], corners[:, [3, 2, 0]]])
            lower = np.vstack([lower[~split], self.half(lower[split], 1), self.half(lower[split], 2)])
            middles = np.vstack([middles[~split], middles[split][:, [2, 1, 0]], middles[split][:, [1, 0, 2]]])
        return Mesh(points, cells, self.degree), lower
