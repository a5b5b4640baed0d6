"""Counts of the eigenvalues ν of ∫(c + σ)vw = ν⟨v, w⟩ in V, and the first eigenvalues of Ω and of a layer."""

from dataclasses import dataclass, replace

import numpy as np
from flint import arb, fmpq, fmpq_poly

from positivity_cli.proof.balls.array import Ball, Indices, Mask
from positivity_cli.proof.balls.sparse_inertia import nonpositive_at_most
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Count
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.pencil import combination
from positivity_cli.proof.source.polynomial import Polynomial
from positivity_cli.proof.triangles import crouzeix
from positivity_cli.proof.triangles.crouzeix import Potential
from positivity_cli.proof.triangles.inverse import Trials, eigenvalues_above
from positivity_cli.proof.triangles.layer import Layer
from positivity_cli.proof.triangles.mesh import Mesh, Refinements
from positivity_cli.proof.triangles.quadrature import Rule, dirichlet_integral, square_integral
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.edges import boundary_of, on_cells
from positivity_cli.proof.walls.function import WallFunction
from positivity_cli.proof.walls.residual import MeasuredWalls

_STIFFEST = 4096.0  # β times the length of an edge is lowered to this, lest its rounding spoil a count


@dataclass(frozen=True)
class WallTrials(Trials):
    """Any functions in V. Each row holds the coefficients off Γ_D."""

    walls: Walls

    def on_cells(self, mesh: Mesh) -> list[Ball]:
        return [on_cells(mesh, self.walls, self.degree, Ball.exact(row)) for row in self.coefficients]


def shifted_slope(source: Source, shift: fmpq) -> Source:
    """f_u + σ."""
    return (combination(source, Polynomial.of(fmpq_poly([0, 1])), shift) if shift else source).derivative()


def potential_of(function: WallFunction, source: Source) -> Potential:
    slope = shifted_slope(source, function.walls.shift)
    return Potential(slope, function.mesh, function.degree, function.on_cells)


def counts(measured: MeasuredWalls, s: fmpq, t: fmpq, trials: Trials, refinements: Refinements) -> Count:
    """For levels 0 < s < t and trial functions in V; or refuses."""
    walls, potential = measured.function.walls, potential_of(measured.function, measured.source)
    not_below = eigenvalues_not_below(potential.refined(refinements), walls, s)
    if len(trials.coefficients) == 0:
        return Count(0, not_below)
    rest = _rest_of_norm(potential.mesh, walls, trials)
    return Count(eigenvalues_above(potential, trials, t, measured.orders, rest), not_below)


def _rest_of_norm(mesh: Mesh, walls: Walls, trials: Trials) -> Ball:
    """Contains ∫_Γ β·vᵢvⱼ + σ∫vᵢvⱼ."""
    functions, edges, rule = trials.on_cells(mesh), boundary_of(mesh, walls)[1], Rule(2 * trials.degree)
    traces = [v[edges.places(trials.degree)] for v in functions]
    form = Ball.of([[(edges.products(a, b) * edges.betas).total() for a in traces] for b in traces])
    if walls.shift == 0:
        return form
    values = Ball.concatenate([rule.values(trials.degree, v).reshape(1, -1) for v in functions])
    weights = (mesh.areas[:, None] * rule.weights).reshape(-1)
    return form + ((values * weights) @ values.transpose()) * walls.shift


def weights(potential: Potential, walls: Walls, s: fmpq) -> Ball:
    """As `Potential.weights`, for the potential less sσ."""
    ceilings, h = potential.ceilings - s * walls.shift, potential.mesh.diameters
    margins = -ceilings * (h * h * (crouzeix.INTERPOLATION**2 / s))[:, None] + 1
    if not np.all(margins.lower() > 0):
        raise UnprovedError("s/(0.1893·h)² > max f′(û) + (1 − s)σ fails on a cell")
    return ceilings * margins.reciprocal()


def stiffness(mesh: Mesh, walls: Walls) -> Ball:
    """As `crouzeix.stiffness`, plus at most β times the length on the diagonal of each side in Γ."""
    edges, robin = boundary_of(mesh, walls)[1], np.zeros((len(mesh.cells), 3, 3))
    robin[edges.cells, edges.sides, edges.sides] = np.clip(
        (edges.betas * edges.lengths).lower(), 0, _STIFFEST
    )
    return crouzeix.stiffness(mesh) + Ball.exact(robin)


def free_edges(potential: Potential, walls: Walls) -> Mask:
    """The edges on which v need not vanish. For a layer, v = 0 on each cell where û is above its height."""
    mesh = potential.mesh
    free = np.ones(len(mesh.edges), dtype=bool)
    free[boundary_of(mesh, walls)[0].numbers] = False
    if isinstance(potential, Layer):
        is_above = potential.coefficients.lower().min(1) >= Ball.of_rationals(potential.height).upper()
        free[mesh.cell_edges[is_above]] = False
    return free


def places(mesh: Mesh, free: Mask) -> tuple[int, Indices, Indices, Mask]:
    """As `crouzeix.places`, for these edges."""
    numbers = np.where(free, np.cumsum(free) - 1, -1)[mesh.cell_edges]
    rows, columns = np.broadcast_arrays(numbers[:, :, None], numbers[:, None, :])
    kept = (rows >= 0) & (columns >= 0)
    return int(free.sum()), rows[kept], columns[kept], kept


def eigenvalues_not_below(potential: Potential, walls: Walls, s: fmpq) -> int:
    """A number k such that at most k eigenvalues of ∫potential·vw = ν⟨v, w⟩ in V are ≥ s. Needs s > 0.

    s‖v‖² − ∫potential·v² = s∫|∇v|² + s∫_Γ βv² − ∫(potential − sσ)v². The Crouzeix–Raviart interpolant has the
    mean of v on each edge, and there ∫v² ≥ length·mean². The rest is as in `Potential.eigenvalues_not_below`.
    """
    mesh = potential.mesh
    local = stiffness(mesh, walls) - crouzeix.mass(mesh, weights(potential, walls, s)) * (1 / s)
    size, rows, columns, kept = places(mesh, free_edges(potential, walls))
    return nonpositive_at_most(size, rows, columns, local[kept])


def verify_above(potential: Potential, walls: Walls, name: str) -> None:
    """Proves ∫|∇v|² + ∫_Γ βv² ≥ ∫potential·v² for the v that `free_edges` allows, or refuses."""
    if eigenvalues_not_below(potential, replace(walls, shift=fmpq(0)), fmpq(1)) != 0:
        raise UnprovedError(
            f"the lower bound of {name} fails: a Crouzeix–Raviart eigenvalue may lie below it"
        )


def rayleigh_quotient(mesh: Mesh, walls: Walls, trials: Trials) -> arb:
    """Contains (∫|∇v|² + ∫_Γ βv²)/∫v² ≥ λ₁ for the first of the trial functions, which must lie in V."""
    v, degree = trials.on_cells(mesh)[0], trials.degree
    robin = _rest_of_norm(mesh, replace(walls, shift=fmpq(0)), trials)[0, 0].total()
    return (dirichlet_integral(mesh, degree, v) + robin) / square_integral(mesh, degree, v)
