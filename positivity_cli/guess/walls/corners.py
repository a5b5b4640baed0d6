"""How singular a solution is at each corner, given the conditions on its two sides."""

import numpy as np

from positivity_cli.guess.triangles.grading import SMOOTH_EXPONENT, WHOLE, corner_exponents
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.walls.conditions import Wall, Walls
from positivity_cli.proof.walls.edges import boundary_of

_LARGE_BIOT = 1000  # β²|Ω| beyond which a Robin side acts as a Dirichlet side does


def wall_exponents(mesh: Mesh, walls: Walls, forced: bool = False) -> tuple[Floats, Floats]:
    """As `corner_exponents`. At an angle θ, γ is π/θ, or half of that where Γ meets Γ_D.

    A whole γ comes with a logarithm if the data of the two sides need not fit, or f need not fit them.
    """
    exponents, strengths = corner_exponents(mesh)[0], np.zeros(len(mesh.points))
    arriving: dict[int, Wall] = {}
    leaving: dict[int, Wall] = {}
    for edges in boundary_of(mesh, walls):
        for (start, end), wall in zip(
            mesh.sides[edges.cells, edges.sides].tolist(), edges.walls, strict=True
        ):
            leaving[start] = arriving[end] = wall
    for point, first in arriving.items():
        if (second := leaving[point]) is first:
            continue
        is_mixed = (first.beta is None) != (second.beta is None)
        exponents[point] /= 1 + is_mixed
        whole, has_data = max(round(exponents[point]), 1), bool(first.data or second.data)
        strength = abs(exponents[point] - whole)
        is_held = any(
            w.beta is None or w.beta**2 * walls.outline.volume > _LARGE_BIOT for w in (first, second)
        )
        if whole == 1 and strength < WHOLE:
            strength = float(has_data if is_mixed else first != second)
        if whole == 2 and (has_data or (forced and is_held)):
            strength = 1
        strengths[point] = strength * (exponents[point] < SMOOTH_EXPONENT and strength > WHOLE)
    return exponents, strengths
