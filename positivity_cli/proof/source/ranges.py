"""Outer bounds of a source over Ω and an interval of values."""

from typing import cast

from flint import acb, arb, arb_poly, fmpq, fmpq_poly

from positivity_cli.proof.balls.scalars import ends
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.bisection import general_span
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.pencil import Pencil
from positivity_cli.proof.source.polynomial import Polynomial


def span(
    source: Source, lower: fmpq, upper: fmpq, domain: Domain, tolerance: float = 1e-3
) -> tuple[fmpq, fmpq]:
    """Numbers between which g lies on closure(Ω) × [lower, upper]. Refuses unless A is analytic there.

    As far as a fixed budget allows, they are sharp to `tolerance` times max|g|.
    """
    if not lower <= upper:
        raise UnprovedError("an interval of values is empty")
    if isinstance(source, Pencil):
        both = [end for g in (source.first, source.last) for end in span(g, lower, upper, domain, tolerance)]
        return min(both), max(both)
    if isinstance(source, Polynomial):
        return _polynomial_span(source.polynomial, lower, upper)
    return general_span(source, lower, upper, domain, tolerance)


def _polynomial_span(polynomial: fmpq_poly, lower: fmpq, upper: fmpq) -> tuple[fmpq, fmpq]:
    """The extremes lie at the ends or at real roots of the derivative, which Arb isolates."""
    values = [polynomial(lower), polynomial(upper)]
    if polynomial.degree() >= 2 and lower < upper:
        for root, _ in cast(list[tuple[acb, int]], polynomial.derivative().complex_roots()):
            if root.imag.contains(arb(0)) and not (root.real < lower or root.real > upper):
                values += ends(arb_poly(polynomial)(root.real))
    return min(values), max(values)
