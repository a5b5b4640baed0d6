"""The residual and the integrals of û on a ball, in Arb."""

from functools import cached_property

from flint import arb, ctx

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.frozen import frozen
from positivity_cli.proof.balls.precise import PreciseBall
from positivity_cli.proof.balls.scalars import root
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Integrals, working_degree
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.radial.function import RadialFunction
from positivity_cli.proof.radial.inverse import HarmonicForms
from positivity_cli.proof.radial.pieces import Integrand, Partitions
from positivity_cli.proof.radial.profile import profile_of
from positivity_cli.proof.radial.rule import Rule
from positivity_cli.proof.source.interface import Source


class MeasuredRadial:
    """See `measured.Measured`."""

    def __init__(self, function: RadialFunction, source: Source, orders: Orders) -> None:
        profile, domain = profile_of(function), function.ball
        self.function, self.source, self.orders = function, source, orders
        self.precision, self._profile = profile.precision, profile
        self._forms: HarmonicForms | None = None
        partitions = Partitions(profile, source)
        degree, pieces = partitions.pieces(orders.get("residual", Integrand("residual", partitions)))
        # The degree must hold Δû; for a polynomial the rule must also be exact for the powers of û.
        factor = 1 if source.polynomial is None else working_degree(source.polynomial)
        if not degree >= factor * profile.degree:
            raise UnprovedError(f"the degree of the quadrature must be at least {factor * profile.degree}")
        with ctx.workprec(self.precision):
            self.rule = rule = frozen(Rule(profile, pieces, 2 * degree + 2, self.precision))
            laplacian = PreciseBall(profile.at(profile.laplacian, rule.nodes))
            self.defects = frozen(laplacian + rule.values(source))  # R = Δû + f(r, û) at the nodes
            distances = PreciseBall(1 - rule.nodes) * domain.radius
            weighted, errors = distances * self.defects, distances * PreciseBall(rule.errors)
            self._size = root(rule.integral(weighted * weighted)) + 2 * root(rule.integral(errors * errors))

    def residual(self, poincare: arb) -> arb:
        """By Hardy's inequality on a convex domain, ‖R‖ in H⁻¹ is at most 2‖d·R‖_{L²}, with d = radius − r.

        d·R is within d·ε of a piecewise polynomial whose square the rule integrates. So its norm exceeds the
        rule's value of it by at most 2‖d·ε‖_{L²}: the triangle inequality, once for each of the two norms.
        """
        return 2 * self._size

    @cached_property
    def integrals(self) -> Integrals:
        powers, polynomial = [], self.source.polynomial
        if polynomial is not None:
            heights = PreciseBall(self.rule.heights)
            with ctx.workprec(self.precision):
                product = heights * 0 + 1
                for _ in range(working_degree(polynomial) + 3):
                    powers.append(self.rule.integral(product))
                    product = product * heights
        return Integrals(self._profile.dirichlet(), tuple(powers))

    def forms(self, modes: int) -> HarmonicForms:
        """The last result is kept: the forms with which a K was chosen are those with which it is proved."""
        if self._forms is None or self._forms.modes != modes:
            self._forms = HarmonicForms(self.function, self.source, modes, self.orders)
        return self._forms

    def energy(self) -> arb:
        return self._energy

    @cached_property
    def _energy(self) -> arb:
        """The integral and the rule's value each differ by at most ∫ε from the integral of the polynomial."""
        profile, primitive, domain = self._profile, self.source.primitive(), self.function.ball
        partitions = Partitions(profile, primitive)
        numbers = self.orders.get("energy", Integrand("energy", partitions))
        is_precise, (degree, pieces) = numbers[:1] == (1,), partitions.pieces(numbers[1:])
        with ctx.workprec(self.precision):
            rule = Rule(profile, pieces, degree, self.precision)
            error = 2 * rule.integral(PreciseBall(rule.errors))
            if not is_precise:
                mean = (rule.float_values(primitive) * Ball.of(rule.weights)).total() * domain.dimension
                potential = mean * domain.measure()
            else:
                potential = rule.integral(rule.values(primitive))
            return profile.dirichlet() / 2 - potential + error.union(-error)
