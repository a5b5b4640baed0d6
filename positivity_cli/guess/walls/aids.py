"""The guesses that the proof asks for, as `WallAids` describes them."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from positivity_cli.guess.search import working_power
from positivity_cli.guess.triangles import eigenfunctions
from positivity_cli.guess.triangles.condensation import assemble
from positivity_cli.guess.triangles.flux import Outflow, flux_degree, guess_flux
from positivity_cli.guess.walls.space import Elements
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.sparse_inertia import approx_factor
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles.bernstein import elevation
from positivity_cli.proof.triangles.flux import Flux
from positivity_cli.proof.triangles.inverse import Trials
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.edges import boundary_of
from positivity_cli.proof.walls.function import WallFunction
from positivity_cli.proof.walls.inverse import shifted_slope

_QUARTIC_CELLS = 600  # for λ₁; on a finer mesh, degree 2 is already far better than the lower bound
_DIVERGENCE_WEIGHT = 1 / 16  # times |Ω|; it spreads the divergence of the field over a quarter of Ω's width


def flux(function: WallFunction, source: Source) -> Flux:
    """Its normal component on Γ is g − βû."""
    edges, q = function.free_edges, flux_degree(function)
    trace = (function.on_cells.mid @ elevation(function.degree, q).mid)[edges.places(q)]
    flows = (edges.data(q).mid - edges.betas.mid[:, None] * trace) * edges.lengths.mid[:, None]
    return guess_flux(function, source, Outflow(edges.cells, edges.sides, flows))


@lru_cache(maxsize=1)  # for the plan, and then for the proof
def unstable_directions(function: WallFunction, source: Source) -> tuple[Trials, float]:
    """The eigenfunctions with ν > 1, and an estimate of ‖F′(û)⁻¹‖."""
    mesh, walls = function.mesh, function.walls
    space = Elements(mesh, eigenfunctions.trial_degree(mesh), working_power(source) + 2, walls)
    return eigenfunctions.unstable_in(space, function, shifted_slope(source, walls.shift))


def first_eigenfunction(mesh: Mesh, walls: Walls) -> tuple[Trials, float]:
    """With its eigenvalue, λ₁ + σ."""
    return eigenfunctions.first_in(Elements(mesh, 4 if len(mesh.cells) < _QUARTIC_CELLS else 2, 1, walls))


def flows(mesh: Mesh, walls: Walls) -> Floats:
    """Of the field of `trace_constants` for which ∫|X|² + weight·∫(div X)² is least.

    Certificates do not store it: a change here must keep the bounds of each within their slack.
    """
    edges, areas, vectors = boundary_of(mesh, walls)[1], mesh.areas.mid, mesh.vectors.mid
    to_centroid = (vectors[:, [2, 0, 1]] - vectors[:, [1, 2, 0]]) / 3  # from each vertex
    spread = (to_centroid**2).sum((1, 2)) / 12 + 4 * _DIVERGENCE_WEIGHT * areas.sum()
    local = (to_centroid @ to_centroid.swapaxes(1, 2) + spread[:, None, None]) / (4 * areas[:, None, None])
    signs = np.where(mesh.forward, 1.0, -1.0)
    matrix = assemble(mesh.cell_edges, local * signs[:, :, None] * signs[:, None], len(mesh.edges))
    found = np.zeros(len(mesh.edges))
    found[edges.numbers] = signs[edges.cells, edges.sides] * edges.lengths.mid
    unknown = np.flatnonzero(found == 0)
    if len(unknown):
        try:
            factors = approx_factor(sparse.csc_array(matrix[unknown][:, unknown]))
        except RuntimeError:
            raise UnprovedError("no field was found for the trace inequality") from None
        found[unknown] = factors.solve(-(matrix @ found)[unknown])
    return found
