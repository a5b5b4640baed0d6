"""f = f₀ + λ·f₁ on one domain, and its bounds on a window of values."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.array import Ball, Floats, Mask
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.polynomials import Ends
from positivity_cli.proof.branches.series import AnySpace
from positivity_cli.proof.claims import DomainFacts
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Continuation, Problem
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.pencil import affine_parts, combination
from positivity_cli.proof.source.ranges import span
from positivity_cli.proof.space import ExistenceSpace
from positivity_cli.proof.spaces import Aids, space_of
from positivity_cli.proof.theory.region import Region

_CUTS = (1, 64, 16, 6, 4, 3)  # of each axis that f uses, by the number of those
_GRADED_BELOW, _HALVINGS = fmpq(1, 2048), 20  # of a window, toward its lower end


@dataclass(frozen=True)
class Family:
    """Needs facts that were proved for this problem."""

    problem: Problem
    facts: DomainFacts
    aids: Aids
    rounding: Rounding

    @classmethod
    def of(cls, problem: Problem, facts: DomainFacts, aids: Aids, rounding: Rounding) -> "Family":
        """Light enough to send to another process. The hints stay only for a trace inequality."""
        return cls(problem, facts if problem.boundary else replace(facts, hints=None), aids, rounding)

    @property
    def continuation(self) -> Continuation:
        if self.problem.continuation is None:
            raise UnprovedError("the problem has no [continuation]")
        return self.problem.continuation

    @cached_property
    def parts(self) -> tuple[Source, Source]:
        parts = affine_parts(self.problem.f, self.continuation.name)
        if any(part.powers for part in parts):
            raise UnprovedError("a continuation needs an f without fractional powers of u")
        return parts

    @cached_property
    def space(self) -> AnySpace:
        space = space_of(self.problem, self.aids)
        if not isinstance(space, ExistenceSpace):
            raise UnprovedError("no existence is proved on such a domain")
        return space

    @cached_property
    def region(self) -> Region:
        return self.space.region(self.facts)

    def at(self, value: fmpq | Ends) -> Source:
        return combination(*self.parts, value)

    @cached_property
    def places(self) -> dict[int, Ball]:
        """Boxes that cover the closure of Ω, by their coordinates on the axes that f uses."""
        domain, axes = self.problem.domain, sorted(self.parts[0].axes | self.parts[1].axes)
        cuts = []
        for axis, (a, b) in enumerate(domain.extent):
            count = _CUTS[len(axes)] if axis in axes else 1
            cuts.append(list(pairwise(a + (b - a) * fmpq(n, count) for n in range(count + 1))))
        boxes = [box for box in product(*cuts) if domain.may_meet(box)]
        return {axis: hull([box[axis] for box in boxes]) for axis in axes}


def hull(intervals: list[Ends]) -> Ball:
    """A ball around each interval."""
    both = Ball.of_rationals(intervals)
    return Ball.between(both.lower()[:, 0], both.upper()[:, 1])


class DerivativeTable:
    """f₀, f₁ and two of their derivatives in u on cells that cover the window (rows) and Ω (columns).

    Construction refuses unless both are analytic there. Outside the window they are continued as affine
    functions of u, as in `steps.window`.
    """

    def __init__(self, family: Family, window: Ends) -> None:
        if not window[0] < 0 < window[1]:
            raise UnprovedError("a window must hold 0 in its interior")
        self.window, count = window, 128 if family.places else 512
        self.heights = hull(list(pairwise(_cuts(window, count))))[:, None]
        x = {axis: ball[None] for axis, ball in family.places.items()}
        blank = Ball.exact(np.zeros(np.broadcast_shapes(self.heights.shape, *(c.shape for c in x.values()))))
        self.parts: list[list[Ball]] = []  # by part, and then by order
        for g in family.parts:
            span(g, *window, family.problem.domain)
            orders = [g, g.derivative(), g.derivative().derivative()]
            self.parts.append([blank + order.values(self.heights, x) for order in orders])

    def rows(self, values: Ends) -> Mask:
        """The cells that may meet these values. Refuses values outside the window."""
        if not (self.window[0] <= values[0] and values[1] <= self.window[1]):
            raise UnprovedError("the window does not hold the values of û(τ)")
        wanted = hull([values])
        return (self.heights.upper()[:, 0] >= wanted.lower()) & (self.heights.lower()[:, 0] <= wanted.upper())

    def at(self, order: int, parameters: Ends, rows: Mask) -> Ball:
        """That derivative of f at both ends of the λ (first axis). It is affine in λ between them."""
        first, second = (part[order][rows] for part in self.parts)
        return first + second * Ball.of_rationals(parameters)[:, None, None]

    def largest(self, order: int, parameters: Ends, values: Ends | None = None) -> fmpq:
        """At least the modulus of that derivative of f, for these λ, on the values or the whole window."""
        return _top(self.at(order, parameters, self.rows(values or self.window)).magnitude())

    def largest_second(self, order: int) -> fmpq:
        """Likewise for f₁, on the window."""
        return _top(self.parts[1][order].magnitude())


def _cuts(window: Ends, count: int) -> list[fmpq]:
    """They rise from end to end. A window that ends just below 0 is taken to have a pole of f near there."""
    lower, width = window[0], window[1] - window[0]
    cuts = {lower + width * fmpq(n, count) for n in range(count + 1)}
    if -lower < width * _GRADED_BELOW:
        cuts |= {lower + width * fmpq(n, 16 << k) for k in range(_HALVINGS) for n in range(8, 16)}
    return sorted(cuts)


def _top(bounds: Floats) -> fmpq:
    return rational(float(bounds.max()))
