"""The trace inequality of V, from a vector field that leaves Ω through Γ."""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.edges import boundary_of


class Trace(NamedTuple):
    """∫_Γ w ≤ slope·∫|∇w| + height·∫w, for each w ≥ 0 in W¹˒¹(Ω) that vanishes on Γ_D."""

    slope: fmpq  # c₁
    height: fmpq  # c₀


def trace_constants(walls: Walls, mesh: Mesh, flows: Floats) -> Trace:
    """Any flows give true constants: one for each edge, out of the cell on its left. Those on Γ are ignored.

    On a cell with the vertices vⱼ and the flows φⱼ out of its sides, put X = Σ φⱼ·(x − vⱼ)/(2·area) (Raviart
    and Thomas). Its normal component is continuous, and with φⱼ at least the length of the side it is ≥ 1 on
    Γ. So ∫_Γ w ≤ ∫X·∇w + ∫w·div X. |X| is greatest at a vertex, and div X = Σ φⱼ/area.
    """
    free = boundary_of(mesh, walls)[1]
    on_sides = np.array(flows, dtype=np.float64)[mesh.cell_edges]
    on_sides = np.where(mesh.forward, on_sides, -on_sides)
    on_sides[free.cells, free.sides] = free.lengths.upper()
    scaled = Ball.exact(on_sides) * (mesh.areas * 2).reciprocal()[:, None]
    following, previous = [1, 2, 0], [2, 0, 1]  # vᵢ − vᵢ₊₂ is side i + 1, and vᵢ₊₁ − vᵢ is side i + 2
    field = (
        scaled[:, previous, None] * mesh.vectors[:, following]
        - scaled[:, following, None] * mesh.vectors[:, previous]
    )
    slope = (field * field).sum(2).sqrt().upper().max()
    height = (scaled.sum(1) * 2).upper().max(initial=0)
    return Trace(rational(float(slope)), rational(float(height)))
