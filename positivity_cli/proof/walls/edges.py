"""The edges of a mesh that lie on the boundary, with their conditions."""

from collections import defaultdict
from functools import cache, lru_cache
from math import comb

import numpy as np
from flint import fmpq, fmpq_poly

from positivity_cli.proof.balls.array import Ball, Indices, Mask
from positivity_cli.proof.balls.frozen import freezing
from positivity_cli.proof.triangles.bernstein import numbering
from positivity_cli.proof.triangles.flux import on_side
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.planar import Point, leads_toward
from positivity_cli.proof.triangles.tiling import verify_tiling
from positivity_cli.proof.walls.conditions import Wall, Walls, bernstein


class Edges:
    """Some edges on the boundary. Each is a side of one cell, and runs as its side of the polygon does."""

    def __init__(self, mesh: Mesh, found: list[tuple[int, int, Wall, fmpq_poly]]) -> None:
        """For each: the cell, its side, the wall, and the wall's t as a function of the edge's."""
        self.cells = np.array([cell for cell, _, _, _ in found], dtype=np.int64)
        self.sides = np.array([side for _, side, _, _ in found], dtype=np.int64)
        self.walls = [wall for _, _, wall, _ in found]
        self.numbers = mesh.cell_edges[self.cells, self.sides]  # among the edges of the mesh
        self.betas = Ball.of_rationals([wall.beta or 0 for wall in self.walls])
        vectors = mesh.vectors[self.cells, self.sides]
        self.lengths = (vectors * vectors).sum(1).sqrt()
        self.normals = vectors[:, ::-1] * Ball.exact([1, -1])  # outward, and as long as the edge
        self._data = [wall.g(t) for _, _, wall, t in found]

    def places(self, degree: int) -> tuple[Indices, Indices]:
        """Indexes an array of cells × coefficients by edges × (degree + 1)."""
        return self.cells[:, None], np.array([on_side(degree, side) for side in range(3)])[self.sides]

    def data(self, degree: int) -> Ball:
        """Contains the Bernstein coefficients of g on each edge. Refuses a degree below that of g."""
        return Ball.of_rationals([bernstein(g, degree) for g in self._data]).reshape(-1, degree + 1)

    def products(self, first: Ball, second: Ball) -> Ball:
        """Contains the integral of the product over each edge, given edges × coefficients of one degree."""
        return ((first @ line_gram(first.shape[1] - 1)) * second).sum(1) * self.lengths


@cache
@freezing
def line_gram(degree: int) -> Ball:
    """Contains the integrals of the products of two Bernstein polynomials over [0, 1]."""
    n, orders = degree, range(degree + 1)
    return Ball.of_rationals(
        [[fmpq(comb(n, i) * comb(n, j), comb(2 * n, i + j) * (2 * n + 1)) for i in orders] for j in orders]
    )


@lru_cache(maxsize=4)  # both arguments are immutable
@freezing
def boundary_of(mesh: Mesh, walls: Walls) -> tuple[Edges, Edges]:
    """The edges in Γ_D, and those in Γ. Refuses unless the mesh tiles the polygon."""
    verify_tiling(mesh, walls.outline)
    onward: defaultdict[Point, list[tuple[Point, int, int]]] = defaultdict(list)
    for cell, side in np.argwhere(mesh.boundary_edges[mesh.cell_edges]).tolist():
        first, last = mesh.points[mesh.sides[cell, side]].tolist()
        onward[first[0], first[1]].append(((last[0], last[1]), cell, side))
    held: list[tuple[int, int, Wall, fmpq_poly]] = []
    free: list[tuple[int, int, Wall, fmpq_poly]] = []
    for (start, end), wall in zip(walls.outline.sides, walls.sides, strict=True):
        here, axis = start, int(start[0] == end[0])
        while here != end:
            there, cell, side = next(step for step in onward[here] if leads_toward(here, step[0], end))
            t = fmpq_poly([here[axis] - start[axis], there[axis] - here[axis]]) / (end[axis] - start[axis])
            (held if wall.beta is None else free).append((cell, side, wall, t))
            here = there
    return Edges(mesh, held), Edges(mesh, free)


def free_numbers(mesh: Mesh, walls: Walls, degree: int) -> tuple[Indices, Mask]:
    """As `bernstein.numbering`, but tells which numbers lie off Γ_D."""
    numbers, inside = numbering(mesh, degree)
    free = np.ones_like(inside)
    free[numbers[boundary_of(mesh, walls)[0].places(degree)]] = False
    return numbers, free


def on_cells(mesh: Mesh, walls: Walls, degree: int, free_coefficients: Ball, lift: fmpq | int = 0) -> Ball:
    """Each cell's coefficients of the function that has the given ones off Γ_D, and is lift·g on Γ_D.

    As g does not jump, the two edges at a vertex give it the same value.
    """
    numbers, free = free_numbers(mesh, walls, degree)
    if free_coefficients.shape != (free.sum(),):
        raise ValueError(f"the mesh and the degree need {free.sum()} coefficients")
    mid, rad = np.zeros((2, len(free)))
    mid[free], rad[free] = free_coefficients.mid, free_coefficients.rad
    if lift != 0:
        held = boundary_of(mesh, walls)[0]
        data, places = held.data(degree) * lift, numbers[held.places(degree)]
        places, first = np.unique(places, return_index=True)
        mid[places], rad[places] = data.mid.ravel()[first], data.rad.ravel()[first]
    return Ball(mid, rad)[numbers]
