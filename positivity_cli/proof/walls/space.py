"""The piecewise polynomials on a polygon with walls."""

from decimal import Decimal
from typing import Protocol

from flint import arb, fmpq

from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import DomainFacts, DomainHints, Hints, Interval
from positivity_cli.proof.domain import Point
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.measured import Counts
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.triangles import pointwise
from positivity_cli.proof.triangles.crouzeix import Potential
from positivity_cli.proof.triangles.flux import Flux
from positivity_cli.proof.triangles.hints import EigenvalueMeshes
from positivity_cli.proof.triangles.inverse import Trials
from positivity_cli.proof.triangles.layer import Layer
from positivity_cli.proof.triangles.linear import aligned
from positivity_cli.proof.triangles.mesh import Mesh
from positivity_cli.proof.triangles.quadrature import dirichlet_integral
from positivity_cli.proof.triangles.space import mesh_ranges
from positivity_cli.proof.triangles.tiling import is_connected, verify_tiling
from positivity_cli.proof.walls import inverse
from positivity_cli.proof.walls.conditions import Walls
from positivity_cli.proof.walls.function import WallFunction
from positivity_cli.proof.walls.region import WallRegion
from positivity_cli.proof.walls.residual import MeasuredWalls
from positivity_cli.proof.walls.trace import trace_constants


class WallAids(Protocol):
    """Guesses that no certificate stores. Any answer gives a true bound, and a good one a sharp bound.

    Trial functions are given by their coefficients off Γ_D.
    """

    def flux(self, function: WallFunction, source: Source) -> Flux: ...

    def unstable_directions(self, function: WallFunction, source: Source) -> Trials: ...

    def first_eigenfunction(self, mesh: Mesh, walls: Walls) -> Trials: ...

    def flows(self, mesh: Mesh, walls: Walls) -> Floats:
        """For `trace_constants`."""


class WallSpace:
    """See `space.ExistenceSpace` for what each method guarantees, with the V of the walls in place of H¹₀."""

    name = "walls"

    def __init__(self, equation: Equation, shift: fmpq, aids: WallAids) -> None:
        self.walls, self._aids = Walls.of(equation, shift), aids
        self._region: WallRegion | None = None

    def facts(self, hints: DomainHints | None, function: Function | None, rounding: Rounding) -> DomainFacts:
        """λ₁ is that of −Δ with the conditions of V, and without σ. It is ≥ 0, and 0 if all are Neumann's."""
        walls, (mesh, refinements) = self.walls, _meshes(hints)
        assert hints is not None
        verify_tiling(mesh, walls.outline)
        fine, upper = Potential.constant(mesh, rational(hints.lambda1)).refined(refinements), Decimal(0)
        if hints.lambda1 > 0:
            inverse.verify_above(fine, walls, "λ₁")
        if not walls.is_insulated:
            trials = self._in_space(self._aids.first_eigenfunction(fine.mesh, walls))
            quotient = rounding.widened(inverse.rayleigh_quotient(fine.mesh, walls, trials))[1]
            upper = round_up(quotient * (1 + rounding.slack**3), rounding.digits + 2)
        volume = rounding.tight(walls.outline.volume)
        return DomainFacts(volume, Interval(hints.lambda1, upper), is_connected(mesh), hints)

    def region(self, facts: DomainFacts) -> WallRegion:
        """The space keeps it, since a residual needs more of its constants than C₂."""
        mesh = _meshes(facts.hints).mesh
        trace = trace_constants(self.walls, mesh, self._aids.flows(mesh, self.walls))
        self._region = WallRegion(self.walls, trace, rational(facts.lambda1.lower) + self.walls.shift)
        return self._region

    def _known_region(self) -> WallRegion:
        if self._region is None:
            raise UnprovedError("a residual needs the constants of V")
        return self._region

    def _in_space(self, trials: Trials) -> Trials:
        return inverse.WallTrials(trials.degree, trials.coefficients, self.walls)

    def admit(self, function: Function) -> WallFunction:
        if not (isinstance(function, WallFunction) and function.walls == self.walls):
            raise UnprovedError("û is no function of the problem's basis on its domain")
        verify_tiling(function.mesh, self.walls.outline)
        if self.walls.has_lift and function.share_of_lift != 1:
            raise UnprovedError("û does not have the Dirichlet data")
        return function

    def dirichlet(self, function: WallFunction) -> arb:
        return dirichlet_integral(function.mesh, function.degree, function.on_cells)

    def squared_norm(self, function: WallFunction) -> arb:
        return self.dirichlet(function) + function.rest_of_norm()

    def ranges(self, function: WallFunction, level: int) -> CellRanges:
        return mesh_ranges(function, level)

    def measure(self, function: WallFunction, source: Source, orders: Orders) -> MeasuredWalls:
        """It admits û again: a û(τ) that is measured at more τ than its degree has the data for all."""
        flux = self._aids.flux(self.admit(function), source)
        return MeasuredWalls(function, source, flux, orders, self._known_region)

    def counts(self, measured: MeasuredWalls, s: fmpq, t: fmpq, hints: Hints) -> Counts:
        if hints.symmetric:
            raise UnprovedError("on triangles K is proved on the whole space only")
        trials = self._in_space(self._aids.unstable_directions(measured.function, measured.source))
        return Counts(
            {(): inverse.counts(measured, s, t, trials, hints.own.refinements if hints.own else ())}
        )

    def aligned(self, a: WallFunction, b: WallFunction) -> tuple[WallFunction, WallFunction]:
        aligned(a, b)
        return a, b

    def gradient_bound(self, function: WallFunction) -> fmpq:
        """It also bounds |βû| on Γ, as `WallRegion.pointwise_error` needs."""
        transfer = (function.trace * function.free_edges.betas[:, None]).magnitude().max(initial=0)
        return max(pointwise.gradient_bound(function), rational(float(transfer)))

    def maximum(self, function: WallFunction, accuracy: fmpq) -> arb:
        return pointwise.maximum(function, accuracy, float(function.on_cells.lower().min()))

    def value(self, function: WallFunction, point: Point, accuracy: fmpq) -> arb:
        return pointwise.value(function, point)

    def layer_eigenvalue(self, function: WallFunction, height: fmpq, hints: Hints) -> fmpq:
        """A λ with ∫|∇v|² + ∫_Γ βv² ≥ λ∫v² for each v ∈ V that vanishes wherever û ≥ height."""
        bound = rational(hints.layer_eigenvalue or 0)
        if not bound > 0:
            raise UnprovedError("a lower bound of the layer's first eigenvalue must be positive")
        layer = Layer.of(function, height, bound).refined(
            hints.own_layer.refinements if hints.own_layer else ()
        )
        inverse.verify_above(layer, self.walls, "the first eigenvalue of {û < E}")
        return bound


def _meshes(hints: DomainHints | None) -> EigenvalueMeshes:
    if hints is None or not isinstance(hints.own, EigenvalueMeshes):
        raise UnprovedError("the certificate lacks the mesh for it; `run --out` writes whole certificates")
    return hints.own
