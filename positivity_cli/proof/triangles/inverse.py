"""The inverse norm, the Morse index and λ₁ on a polygon."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.inertia import positive_at_least
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Count, InverseBound, levels
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.triangles.bernstein import derivative, on_cells
from positivity_cli.proof.triangles.crouzeix import Potential
from positivity_cli.proof.triangles.integration import Demand, Integral, pieces
from positivity_cli.proof.triangles.mesh import Mesh, Refinements
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.proof.triangles.quadrature import Rule, dirichlet_integral, square_integral
from positivity_cli.proof.triangles.residual import MeasuredMesh
from positivity_cli.proof.triangles.tiling import verify_tiling


@dataclass(frozen=True)
class Trials:
    """Any functions in H¹₀ on a given mesh. Good guesses of eigenfunctions give sharp bounds."""

    degree: int
    coefficients: Floats  # a row for each function, as in `MeshFunction`

    def on_cells(self, mesh: Mesh) -> list[Ball]:
        return [on_cells(mesh, self.degree, Ball.exact(row)) for row in self.coefficients]


class TrialForm(NamedTuple):
    """What the rules of `eigenvalues_above` are chosen for."""

    mesh: Mesh
    functions: Ball  # cells × trial functions × coefficients
    stiffness: Ball
    level: fmpq


def potential_of(measured: MeasuredMesh) -> Potential:
    function = measured.function
    return Potential(measured.source.derivative(), function.mesh, function.degree, function.on_cells)


def verify_inverse_norm(
    measured: MeasuredMesh, norm: Decimal, trials: Trials, refinements: Refinements
) -> InverseBound:
    """Proves ‖F′(û)⁻¹‖ ≤ norm and finds the Morse index, or refuses."""
    return InverseBound.from_counts(measured, norm, *counts(measured, *levels(norm), trials, refinements))


def counts(measured: MeasuredMesh, s: fmpq, t: fmpq, trials: Trials, refinements: Refinements) -> Count:
    """Count the eigenvalues ν, for levels 0 < s < t, or refuses."""
    potential = potential_of(measured)
    not_below = potential.refined(refinements).eigenvalues_not_below(measured.polygon, s)
    return Count(eigenvalues_above(potential, trials, t, measured.orders), not_below)


def eigenvalues_above(
    potential: Potential, trials: Trials, t: fmpq, orders: Orders, rest: Ball | None = None
) -> int:
    """A number k such that at least k eigenvalues ν exceed t. Needs a verified mesh.

    It counts the positive eigenvalues of a form below (c·vᵢ, vⱼ) − t(∇vᵢ, ∇vⱼ) (Courant and Fischer): the
    rule's value for (c − 2ε)·v² is at most ∫c·v². `rest` is what the inner product has beyond (∇vᵢ, ∇vⱼ).
    """
    mesh, q, count = potential.mesh, trials.degree, len(trials.coefficients)
    if count == 0 or not orders.has("trials"):  # the prover needed none
        return 0
    functions = trials.on_cells(mesh)
    rule, stiffness = Rule(2 * q - 2), rest or Ball.exact(np.zeros((count, count)))
    for axis in 0, 1:
        slopes = Ball.concatenate([derivative(mesh, q, v, axis)[:, None] for v in functions], 1)
        for block in rule.blocks(len(mesh.cells)):
            stiffness += _gram(rule.values(q - 1, slopes[block]), mesh.areas[block, None] * rule.weights)
    stacked = Ball.concatenate([v[:, None] for v in functions], 1)
    use = TrialForm(mesh, stacked, stiffness, t)
    form = -stiffness * t
    for part in pieces(Integral("trials", potential.composite, q, [Demand(1, 2 * q)], use), stacked, orders):
        c = part.values - Ball.exact(2 * part.errors[0, :, None])
        form += _gram(part.companion, c * (mesh.areas[part.cells, None] * part.share) * part.rule.weights)
    return positive_at_least(form)


def _gram(values: Ball, weights: Ball) -> Ball:
    """Contains Σ weight·vᵢ·vⱼ over cells and nodes, given cells × functions × nodes."""
    transposed = Ball(values.mid.swapaxes(1, 2), values.rad.swapaxes(1, 2))
    return ((values * weights[:, None]) @ transposed).sum(0)


def verify_lambda1_above(polygon: Polygon, mesh: Mesh, refinements: Refinements, bound: fmpq) -> None:
    """Proves λ₁ > bound, or refuses: with c = bound, no eigenvalue ν = bound/λ reaches 1."""
    if Potential.constant(mesh, bound).refined(refinements).eigenvalues_not_below(polygon, fmpq(1)) != 0:
        raise UnprovedError("the lower bound of λ₁ fails: a Crouzeix–Raviart eigenvalue may lie below it")


def rayleigh_quotient(polygon: Polygon, mesh: Mesh, trials: Trials) -> arb:
    """Contains ∫|∇v|²/∫v² ≥ λ₁ for the first of the trial functions."""
    verify_tiling(mesh, polygon)
    v = trials.on_cells(mesh)[0]
    return dirichlet_integral(mesh, trials.degree, v) / square_integral(mesh, trials.degree, v)
