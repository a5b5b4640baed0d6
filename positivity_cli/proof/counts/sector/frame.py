"""What the sector inequality asks of a space: a trial basis v₁, v₂, …, in tables with a row for each vᵢ."""

from collections.abc import Callable
from dataclasses import dataclass

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.source.interface import Source


@dataclass(frozen=True)
class Frame:
    """There is a closed subspace X of L², invariant under G = (−Δ)⁻¹, that holds u and f(x, u) for each
    bounded positive solution u. It holds the vᵢ ∈ H¹₀, functions gᵢ near −Δvᵢ, and f(x, p) for each
    combination p of the vᵢ. The rule has positive weights, and is exact for the products of all vᵢ and gᵢ.
    """

    weights: Ball
    x: dict[int, Ball]  # the nodes' coordinates
    values: Ball  # of the vᵢ at the nodes
    laplacians: Ball  # of the gᵢ at the nodes
    defects: Ball  # a matrix E with ‖Σ aᵢ(vᵢ − G·gᵢ)‖² ≤ aᵀEa in H¹₀
    controls: Ball  # the coefficients of the vᵢ in functions ≥ 0 whose sum is 1
    masses: Ball  # the integrals of those functions
    means: Ball  # of the vᵢ over disjoint parts of Ω
    volumes: Ball  # of those parts
    next_eigenvalue: Ball  # on X, no more eigenvalues of −Δ lie below it than the basis has modes
    # For each row of coefficients of a p: at least the sum of the norms of f(x, p) − q in L² and in the
    # rule, for some q whose products with itself, the vᵢ and the gᵢ the rule integrates exactly. It may be ∞.
    quadrature_errors: Callable[[Dyadic, Source], Floats]

    def gram(self, table: Ball) -> Ball:
        """Contains the rule's inner products of the rows."""
        return (table * self.weights) @ table.transpose()


def norms(coefficients: Ball, gram: Ball) -> Ball:
    """Contains (aᵀ·gram·a)^½ for each row a. Needs a positive semidefinite matrix."""
    return ((coefficients @ gram) * coefficients).sum(-1).sqrt()
