"""Enclosures of any û on cells that are thin near the boundary."""

from functools import partial

from positivity_cli.balls.array import Ball
from positivity_cli.bounds import tetrahedra
from positivity_cli.bounds.box.grid import grid_ranges
from positivity_cli.bounds.cells import CellRanges
from positivity_cli.bounds.subdivision import subdivided_ranges
from positivity_cli.spaces.bisection import halves
from positivity_cli.spaces.functions import BoxFunction, Function, MeshFunction


def cell_ranges(function: Function, level: int) -> CellRanges:
    """Encloses û on a partition of Ω that is finer for each level ≥ 0. Needs a verified mesh."""
    if isinstance(function, BoxFunction):
        return grid_ranges(function, level)
    if isinstance(function, MeshFunction):
        return subdivided_ranges(
            function.on_cells, function.mesh.areas, partial(halves, function.degree), 2, level
        )
    volumes = Ball.of_rationals(function.solid.cell_volumes)
    return subdivided_ranges(tetrahedra.vertex_values(function), volumes, tetrahedra.halves, 3, level)
