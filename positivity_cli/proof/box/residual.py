"""The residual and the integrals of û on a box: in float balls where they are sharp enough, else in Arb."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly

from positivity_cli.proof.balls.array import Ball, Floats
from positivity_cli.proof.balls.frozen import frozen
from positivity_cli.proof.balls.precise import AnyBall, PreciseBall
from positivity_cli.proof.balls.scalars import PRECISION, root
from positivity_cli.proof.box.composition import Composition, most_nodes, verify_orders
from positivity_cli.proof.box.flux import dual_norm, root_mean_square
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.box.inverse import SineForms
from positivity_cli.proof.box.legendre import axes_of
from positivity_cli.proof.box.samples import Samples, dirichlet_integral
from positivity_cli.proof.box.slope import Slope
from positivity_cli.proof.box.tables import rule
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Integrals, working_degree
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.polynomial import Polynomial
from positivity_cli.proof.theory.constants import box_eigenvalue


class Residual(NamedTuple):
    """Bounds in H⁻¹ of three parts that add up to R = Δû + g, where g = f(x, û)."""

    flux: arb  # the interpolant of the midpoints of R's enclosures at the nodes
    rounding: arb  # the interpolant of what these midpoints lack
    quadrature: arb  # g minus its interpolant
    moments: Floats  # for guesses: the first part's means against the products of the Qₖ
    samples: Samples[Any]


class Rules(NamedTuple):
    """How the residual is evaluated. As `Orders`: 1 for Arb or else 0, and then the two lists."""

    precise: bool  # in Arb, and not in float balls
    orders: tuple[int, ...]  # of the interpolant, on each axis
    highest: tuple[int, ...]  # the degree, on each axis, up to which its terms are integrated one by one


class MeasuredBox:
    """See `Measured`. Construction refuses a û whose strides use a symmetry that f may lack.

    Each bound is computed when it is first asked for.
    """

    def __init__(self, function: BoxFunction, source: Source, orders: Orders) -> None:
        for a, (side, stride) in enumerate(zip(function.box.sides, function.strides, strict=True)):
            if stride == 2 and not _is_symmetric(source, a, side):
                raise UnprovedError(f"f is not proved symmetric along axis {a + 1}, as the basis of û is")
        self.function, self.source, self.orders = function, source, orders
        self.composition = Composition(function, source)
        self._parts: tuple[Rules, Residual] | None = None
        self._forms: SineForms | None = None

    @cached_property
    def precision(self) -> int:
        return (
            64 * (self.function.coefficients.bits // 64 + 2)
            if self.function.box.dimension <= 2
            else PRECISION
        )

    @cached_property
    def parts(self) -> Residual:
        numbers, n = self.orders.get("residual", self), self.function.box.dimension
        return self.parts_with(Rules(numbers[:1] == (1,), numbers[1 : n + 1], numbers[n + 1 :]))

    def parts_with(self, chosen: Rules) -> Residual:
        """The last result is kept, as a prover may try some rules before it settles on them."""
        if self._parts is None or self._parts[0] != chosen:
            degrees = self.composition.degrees
            most = most_nodes(self.function, self.source, precise=chosen.precise)
            verify_orders(self.function, chosen.orders, degrees, most)
            if len(chosen.highest) != len(degrees):
                raise UnprovedError("the orders of the residual need a highest degree for each axis")
            exact = self.function.coefficients
            with ctx.workprec(self.precision):
                if chosen.precise:
                    self._parts = chosen, frozen(self._evaluated(PreciseBall(exact.arbs()), chosen))
                else:
                    self._parts = chosen, frozen(self._evaluated(exact.balls, chosen))
        return self._parts[1]

    def _evaluated(self, coefficients: AnyBall, chosen: Rules) -> Residual:
        """In the arithmetic of the given enclosure of û's coefficients. Needs orders ≥ the degrees of û.

        Interpolation along one axis reproduces Δû, and is at most 2ε from g in the mean square along each
        line, by the exactness of the rule. It does not increase the rule's mean square, so the axes add up.
        """
        function, kind = self.function, type(coefficients)
        axes, bits = axes_of(function), self.precision if kind is PreciseBall else PRECISION
        triples = zip(axes, chosen.orders, chosen.highest, strict=True)
        rules = [rule(kind, *triple, bits) for triple in triples]
        samples = Samples(function, coefficients, rules)
        values = samples.laplacian() + self.source.values(samples.values, samples.x)
        floats = values if isinstance(values, Ball) else Ball.of(values.entries)
        flux, moments = dual_norm(floats.mid, rules, function)
        rounding = root_mean_square(floats.rad, rules) * self.reach
        return Residual(flux, rounding, self.quadrature(chosen.orders), moments, samples)

    def quadrature(self, orders: Sequence[int]) -> arb:
        """That part of the residual."""
        return 2 * self.composition.error(orders) * self.reach

    def residual(self, poincare: arb | None = None) -> arb:
        """The box has its own C₂. The radius only leaves room for another machine's midpoints."""
        flux, rounding, quadrature, *_ = self.parts
        return flux + rounding + quadrature + arb(0, (rounding / 16).abs_upper())

    @cached_property
    def integrals(self) -> Integrals:
        samples, polynomial = self.parts.samples, self.source.polynomial
        with ctx.workprec(self.precision):
            powers, product = [arb(self.function.box.volume)], samples.values
            for k in range(1, 0 if polynomial is None else working_degree(polynomial) + 3):
                product = product * samples.values if k > 1 else product
                powers.append(self._integral(Polynomial.of(fmpq_poly([0] * k + [1])), product))
            return Integrals(dirichlet_integral(self.function, samples.coefficients), tuple(powers))

    def energy(self) -> arb:
        samples, polynomial = self.parts.samples, self.source.polynomial
        with ctx.workprec(self.precision):
            if polynomial is not None:
                return self.integrals.energy(polynomial)
            primitive = self.source.primitive()
            potential = self._integral(primitive, primitive.values(samples.values, samples.x))
            return self.integrals.dirichlet / 2 - potential

    def _integral(self, source: Source, values: AnyBall) -> arb:
        """Contains ∫source(x, û), given its values. Along each line the rule's mean errs by at most 2ε."""
        samples = self.parts.samples
        error = Composition(self.function, source).error([2 * r.order + 1 for r in samples.rules])
        return samples.integral(values) + arb(0, (2 * error * self.function.box.volume).abs_upper())

    @cached_property
    def slope(self) -> Slope:
        return Slope(self.function, self.source.derivative())

    def forms(self, count: int, symmetric: bool = False) -> SineForms:
        """The last result is kept: the forms with which a K was chosen are those with which it is proved."""
        if self._forms is None or (self._forms.count, self._forms.symmetric) != (count, symmetric):
            self._forms = None  # to free its memory
            self._forms = SineForms(self.slope, self.orders, count, symmetric)
        return self._forms

    @cached_property
    def reach(self) -> arb:
        """Contains C₂·|Ω|^½: the norm in H⁻¹ is at most that times the root mean square."""
        return root(self.function.box.volume / box_eigenvalue(self.function.box.sides))


@lru_cache(maxsize=64)
def _is_symmetric(source: Source, axis: int, side: fmpq) -> bool:
    return source.is_symmetric(axis, side)
