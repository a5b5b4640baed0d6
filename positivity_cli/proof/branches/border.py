"""Where F′ may be singular: the unknowns are v ⟂ ψ and μ, in F(û + v, λ̂ + μ) = 0.

A = F_u and b = F_λ are taken at û(τ) and λ̂(τ). ψ is the direction of the chord d = û(1) − û(−1). On a start
the equation is F(t·w, λ)/t = 0 for w = ŵ + v. It has the same A, and b = −f₁(x, tŵ)/t.
"""

from typing import NamedTuple

from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import approx_float, ends, root
from positivity_cli.proof.branches.envelope import Envelope
from positivity_cli.proof.branches.family import DerivativeTable, Family
from positivity_cli.proof.branches.polynomials import Ends, bound_of_sum, chebyshev
from positivity_cli.proof.branches.series import Series, norm
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Measured
from positivity_cli.proof.orders import Orders


class BorderError(UnprovedError):
    """A hypothesis on the shape of the piece fails, which no smaller residual would mend."""


class Border(NamedTuple):
    """For all τ."""

    size: fmpq  # B ≥ ‖b‖
    push: fmpq  # θB ≤ |⟨b, ψ⟩|
    defect: fmpq  # η ≥ ‖Aψ‖

    def inverse_norm(self, gap: fmpq) -> arb:
        """Bounds the inverse of (v, μ) ↦ Av + μb in the norm ‖v‖ + B|μ|.

        Needs that at most one eigenvalue ν lies within γ = gap of 1. As η < γ, ψ is near its eigenvector, so
        ‖Av‖ ≥ γ̃‖v‖ with γ̃² = γ² − η². If Av + μb = g, then γ̃‖v‖ ≤ ‖g‖ + B|μ|, and θB|μ| ≤ ‖g‖ + η‖v‖.
        """
        eta = self.defect
        if not (self.size > 0 and self.push > 0):
            raise BorderError("|⟨b, ψ⟩| > 0 fails: the branch may meet another one here")
        if not eta < gap:
            raise BorderError(f"η < γ fails: {approx_float(eta):.3g} against {approx_float(gap):.3g}")
        theta, gamma = self.push / self.size, root(arb(gap * gap - eta * eta))
        if not gamma * theta > eta:
            left, right = approx_float(gamma * theta), approx_float(eta)
            raise BorderError(f"γ̃θ > η fails: {left:.3g} against {right:.3g}")
        return (1 + theta + gamma + eta) / (gamma * theta - eta)

    def spread(self, residual: arb, rho: fmpq) -> arb:
        """Bounds |μ|, if ‖Av + μb‖ ≤ residual and ‖v‖ ≤ ρ."""
        return (residual + self.defect * rho) / self.push


class Chord:
    """Needs intervals that hold û(τ) and λ̂(τ) for all τ."""

    def __init__(
        self,
        family: Family,
        table: DerivativeTable,
        u: Series,
        values: Ends,
        parameters: Ends,
        orders: Orders,
    ) -> None:
        self._family, self._table, self._u, self._values = family, table, u, values
        self._orders, self._square = orders, family.region.embedding(2) ** 2
        self._length = norm(u.space, u.mixed([1 - chebyshev(k)(-1) for k in range(len(u.terms))]))
        if not self._length > 0:
            raise BorderError("û(1) ≠ û(−1) fails")
        rows = table.rows(values)
        envelope = Envelope(family.region, u, table.heights[rows, 0])
        self._size = envelope.functional(table.parts[1][0][rows].magnitude().max(1))  # of f₁
        self._slope = envelope.form(table.parts[1][1][rows].magnitude().max(1))  # of ∂f₁/∂u
        by_u = envelope.form(table.at(2, parameters, rows).magnitude().max((0, 2))) * _from_chord(u.heights)
        self._change = by_u + self._slope * (parameters[1] - parameters[0])  # of A

    def _potential(self, series: Series, tau: fmpq) -> arb:
        """Contains the integral over Ω of the primitive of f₁, at that function."""
        space, function = series.space, series.at(tau)
        measured: Measured = space.measure(function, self._family.parts[1], self._orders.at("potential", tau))
        boundary = (
            arb(0) if self._family.problem.equation.has_zero_data else measured.integrals.boundary_energy
        )
        return space.dirichlet(function) / 2 + boundary - measured.energy()

    def through_fold(self, residual: fmpq, rise: fmpq) -> Border:
        """Needs a δ, and rise = λ̂(1) − λ̂(−1). Refuses unless (û(τ), ψ) strictly increases.

        With the means Ā and b̄ along the chord, Ād + rise·b̄ is a difference of two residuals, and ⟨b̄, d⟩ one
        of two potentials. û′ differs from d/2 by at most Σ (k² + 1)‖cₖ‖ over k ≥ 2.
        """
        u = self._u
        if not 2 * (bound_of_sum(u.norms, 1, 2) + bound_of_sum(u.norms, 0, 2)) < self._length:
            raise BorderError("(û(τ), ψ) is not proved to increase")
        size = ends(self._size)[1]
        work = abs(self._potential(u, fmpq(1)) - self._potential(u, fmpq(-1)))
        push = work / self._length - self._slope * _from_chord(u.norms)
        defect = (2 * residual + size * abs(rise)) / self._length + self._change
        return Border(size, ends(push)[0], ends(defect)[1])

    def from_zero(self, residual: fmpq, w: Series) -> Border:
        """Needs a δ, û = tŵ, and f(x, 0) = 0 for all λ. Refuses unless (ŵ(τ), ψ) > 0.

        Here d = ŵ(1), and Ād is the residual at τ = 1. b = −q(û)·ŵ, where q(s) = f₁(s)/s is a mean of ∂f₁/∂u.
        Twice the potential of d is a mean over s of ⟨q(sd)·d, d⟩.
        """
        wander = 2 * bound_of_sum(w.norms, 0, 1)  # ≥ ‖ŵ(τ) − d‖
        if not wander < self._length:
            raise BorderError("(ŵ(τ), ψ) > 0 fails")
        slope = self._table.largest_second(1)
        size = self._square * slope * bound_of_sum(w.norms)
        swing = self._table.largest_second(2) * (self._values[1] - self._values[0]) / 2  # of q
        push = 2 * abs(self._potential(w, fmpq(1))) / self._length
        push -= self._square * (slope * wander + swing * self._length)
        return Border(ends(size)[1], ends(push)[0], ends(residual / self._length + self._change)[1])


def _from_chord(sizes: tuple[fmpq, ...]) -> fmpq:
    """Bounds the mean distance from û(τ) to the points of the chord, in the norm of the terms' sizes."""
    return sizes[1] + 2 * bound_of_sum(sizes, 0, 2)
