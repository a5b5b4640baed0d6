"""Points of a symmetric branch at which solutions with less symmetry bifurcate."""

from typing import TYPE_CHECKING

from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.claims import PieceBounds, Station
from positivity_cli.proof.branches.polynomials import Ends
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Count

if TYPE_CHECKING:
    from positivity_cli.proof.branches.piece import PieceProof


def crossing_between(proof: "PieceProof", bounds: PieceBounds, before: Station, after: Station) -> Ends:
    """An interval with a τ at which u(τ) is a limit of solutions that lack some symmetry of û, or refuses.

    Needs the bounds that were proved for the piece. Let u be nondegenerate at both stations, and let its
    index change by an odd number in a subspace that F preserves. Then so does the sign of its
    Leray–Schauder degree there, and u(τ) cannot be isolated uniformly in between. Among symmetric functions
    it is. The other solutions come close to u pointwise too, so they stay in the window.
    """
    trial, error = proof.trial, rational(bounds.pointwise)
    if not (
        trial.curve.kind == "regular" and bounds.symmetric and proof.family.problem.equation.has_zero_data
    ):
        raise UnprovedError("a bifurcation needs a regular piece among symmetric functions")
    if not (
        proof.table.window[0] < trial.values[0] - error and trial.values[1] + error < proof.table.window[1]
    ):
        raise UnprovedError("at a bifurcation, u must stay strictly inside the window")
    if not before.centre < after.centre:
        raise UnprovedError("the counts round a bifurcation are not in order")
    first, last = (_exact_counts(proof, bounds, station) for station in (before, after))
    if (first.above - last.above) % 2 == 0:
        raise UnprovedError("the Morse index does not change by an odd number in any class of symmetry")
    return before.centre, after.centre


def _exact_counts(proof: "PieceProof", bounds: PieceBounds, station: Station) -> Count:
    """Of the eigenvalues of u itself above 1, in all of H¹₀. None equals 1: they are within ω(ρ) of û's."""
    if station.hints.symmetric:
        raise UnprovedError("the counts round a bifurcation must be in all of H¹₀")
    gap = min(1 - rational(station.s), rational(station.t) - 1)
    change = proof.modulus(None)(rational(bounds.rho))
    if not change < gap:
        left, right = approx_float(change), approx_float(gap)
        raise UnprovedError(f"ω(ρ) < γ fails next to a bifurcation: {left:.3g} against {right:.3g}")
    counts = proof.trial.counts(station).total
    if counts.above != counts.not_below:
        raise UnprovedError("next to a bifurcation, an eigenvalue may lie between the levels of a count")
    return counts
