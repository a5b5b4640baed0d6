"""Upper bounds for the eigenvalues ν of (f′(û)v, w) = ν(∇v, ∇w), from Crouzeix–Raviart elements."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.array import Ball, Floats, Indices, Mask
from positivity_cli.proof.balls.frozen import freezing
from positivity_cli.proof.balls.sparse_inertia import nonpositive_at_most
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.polynomial import Polynomial
from positivity_cli.proof.triangles.bisection import Bisection, bisect
from positivity_cli.proof.triangles.ceilings import ceilings
from positivity_cli.proof.triangles.composite import Composite
from positivity_cli.proof.triangles.mesh import Mesh, Refinements
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.proof.triangles.tiling import verify_tiling

# ‖e‖ ≤ 0.1893·h‖∇e‖ on a triangle of diameter h, if e has mean zero on each side
# (X. Liu, Appl. Math. Comput. 267, 2015).
INTERPOLATION = fmpq(1893, 10000)
_MOST_COEFFICIENTS = 15_000_000

# Thirty times the mean of λₖψᵢψⱼ over a cell, where ψᵢ = 1 − 2λᵢ is the basis function of side i.
_MEANS = [
    [[2, -1, -1], [-1, 4, 2], [-1, 2, 4]],
    [[4, -1, 2], [-1, 2, -1], [2, -1, 4]],
    [[4, 2, -1], [2, 4, -1], [-1, -1, 2]],
]


@dataclass(frozen=True)
class Potential:
    """c = slope(x, û), where û has the given Bernstein coefficients on the cells of the mesh."""

    slope: Source
    mesh: Mesh
    degree: int
    coefficients: Ball

    @classmethod
    def constant(cls, mesh: Mesh, value: fmpq) -> "Potential":
        return cls(Polynomial((value,)), mesh, 1, Ball.exact(np.zeros((len(mesh.cells), 3))))

    def after(self, finer: Bisection) -> Self:
        """The same c after a bisection of its mesh."""
        if len(finer.mesh.cells) * self.coefficients.shape[1] > _MOST_COEFFICIENTS:
            raise UnprovedError("the Crouzeix–Raviart mesh is too large for the degree of û")
        return replace(self, mesh=finer.mesh, coefficients=finer.restrict(self.degree, self.coefficients))

    def refined(self, refinements: Refinements) -> Self:
        if sum(map(len, refinements)) * self.coefficients.shape[1] > 20 * _MOST_COEFFICIENTS:
            raise UnprovedError("the Crouzeix–Raviart mesh takes too many rounds of bisection")
        potential = self
        for marked in refinements:
            potential = potential.after(bisect(potential.mesh, marked))
        return potential

    @property
    def composite(self) -> Composite:
        return Composite.on(self.mesh, self.slope, self.degree, self.coefficients)

    @cached_property
    @freezing
    def ceilings(self) -> Ball:
        """m × 3 exact numbers ℓₖ with c ≤ Σ λₖℓₖ on each cell."""
        return ceilings(self.composite)

    def approx_at_vertices(self) -> Floats:
        x = {axis: self.mesh.corners.mid[..., axis] for axis in self.slope.axes}
        return self.slope.approx_values(self.coefficients.mid[:, :3], x)

    def weights(self, s: fmpq) -> Ball:
        """Contains ℓₖ/(1 − ℓₖ/μ), where μ = s/(0.1893h)². Refuses unless μ > ℓₖ on every cell."""
        h = self.mesh.diameters
        margins = -self.ceilings * (h * h * (INTERPOLATION**2 / s))[:, None] + 1
        if not np.all(margins.lower() > 0):
            raise UnprovedError("s/(0.1893·h)² > max f′(û) fails on a cell")
        return self.ceilings * margins.reciprocal()

    def eigenvalues_not_below(self, polygon: Polygon, s: fmpq) -> int:
        """A number k such that at most k eigenvalues on H¹₀ of the polygon are ≥ s. Needs s > 0.

        Write v = a + e with the Crouzeix–Raviart interpolant a. On each cell ‖∇v‖² = ‖∇a‖² + ‖∇e‖² and
        s‖∇e‖² ≥ μ‖e‖². Pointwise c(a + e)² ≤ g(c)a² + μe², where g(c) = c/(1 − c/μ) is increasing and
        convex, so g(c) ≤ Σ λₖ·weightₖ. Hence s‖∇v‖² − ∫cv² ≥ s·stiffness(a) − mass(a). As μ > c, the left
        side is positive where a = 0 and v ≠ 0, so v ↦ a is injective on any space where it is not positive.
        """
        verify_tiling(self.mesh, polygon)
        local = stiffness(self.mesh) * s - mass(self.mesh, self.weights(s))
        size, rows, columns, kept = places(self.mesh)
        return nonpositive_at_most(size, rows, columns, local[kept] * (1 / s))


def stiffness(mesh: Mesh) -> Ball:
    """m × 3 × 3: contains ∫∇ψᵢ·∇ψⱼ = (side i · side j)/area."""
    products = (mesh.vectors[:, :, None] * mesh.vectors[:, None]).sum(3)
    return products * mesh.areas.reciprocal()[:, None, None]


def mass(mesh: Mesh, weights: Ball) -> Ball:
    """m × 3 × 3: contains ∫(Σ λₖ·weightₖ)ψᵢψⱼ."""
    scaled = weights * (mesh.areas * fmpq(1, 30))[:, None]
    return (scaled @ Ball.exact(_MEANS).reshape(3, 9)).reshape(-1, 3, 3)


def places(mesh: Mesh) -> tuple[int, Indices, Indices, Mask]:
    """The number of interior edges; the rows and columns of the local entries kept; and which are kept."""
    free = ~mesh.boundary_edges
    numbers = np.where(free, np.cumsum(free) - 1, -1)[mesh.cell_edges]
    rows, columns = np.broadcast_arrays(numbers[:, :, None], numbers[:, None, :])
    kept = (rows >= 0) & (columns >= 0)
    return int(free.sum()), rows[kept], columns[kept], kept
