"""An exact piecewise polynomial on a polygon with walls."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.frozen import freezing
from positivity_cli.proof.triangles.function import MeshFunction
from positivity_cli.proof.triangles.quadrature import square_integral
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.edges import Edges, boundary_of, on_cells


@dataclass(frozen=True, eq=False)
class WallFunction(MeshFunction):
    """Continuous, a polynomial on each triangle, and c·g on Γ_D.

    The coefficients are c, and then those off Γ_D in the order of `bernstein.numbering`.
    """

    kind: ClassVar[str] = "walls"
    walls: Walls

    @property
    def share_of_lift(self) -> fmpq:
        """c."""
        return fmpq(2) ** self.coefficients.exponent * int(self.coefficients.integers[0])

    @cached_property
    @freezing
    def on_cells(self) -> Ball:
        return on_cells(self.mesh, self.walls, self.degree, self.coefficients.balls[1:], self.share_of_lift)

    @property
    def free_edges(self) -> Edges:
        """Those in Γ."""
        return boundary_of(self.mesh, self.walls)[1]

    @property
    def trace(self) -> Ball:
        """Contains its coefficients on each of those."""
        return self.on_cells[self.free_edges.places(self.degree)]

    def rest_of_norm(self) -> arb:
        """Contains ∫_Γ βû² + σ∫û²."""
        edges, trace = self.free_edges, self.trace
        inside = square_integral(self.mesh, self.degree, self.on_cells) * self.walls.shift
        return (edges.products(trace, trace) * edges.betas).total() + inside

    def boundary_energy(self) -> arb:
        """Contains ∫_Γ (βû²/2 − gû)."""
        edges, trace = self.free_edges, self.trace
        return edges.products(
            trace * edges.betas[:, None] * fmpq(1, 2) - edges.data(self.degree), trace
        ).total()
