"""Where a family f₀ + λ·f₁ is convex, so that no solution lies beyond a stable fold."""

from contextlib import suppress

from flint import fmpq

from positivity_cli.proof.claims import Scope
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.source.algebra import substituted
from positivity_cli.proof.source.all_values import is_nonnegative, reach, some_points
from positivity_cli.proof.source.at_zero import doubtful_cell
from positivity_cli.proof.source.calculus import derivative
from positivity_cli.proof.source.expression import ZERO, number
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.halfline import first_zero
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.sign import cell_of, strict_sign


def convexity_interval(f0: Source, f1: Source, lower: fmpq, upper: fmpq, domain: Domain) -> Scope | None:
    """An interval of t on which, for all λ in [lower, upper], f₀ + λ·f₁ is analytic and convex in t,
    and on which f₁ > 0 for all x in Ω but a null set that does not depend on t. None if none is found.
    """
    with suppress(ValueError):  # a derivative may be too long
        return _convexity_interval(f0, f1, lower, upper, domain)
    return None


def _convexity_interval(f0: Source, f1: Source, lower: fmpq, upper: fmpq, domain: Domain) -> Scope | None:
    first, second = General.of(f0).whole, General.of(f1).whole
    ends = [end for part in (f0, f1) if (end := reach(part, domain).lower) is not None]
    end = min(ends, default=None)
    if end == 0 or f0.powers or f1.powers:
        return None
    curvatures = [derivative(derivative(first + number(value) * second)) for value in (lower, upper)]
    start = substituted(second, {"t": ZERO})
    if (
        not all(is_nonnegative(g, domain, end) for g in curvatures)
        or doubtful_cell(start, domain) is not None
    ):
        return None
    if not any(strict_sign(start, cell_of(point)) for point in some_points(domain)):
        return None
    if is_nonnegative(derivative(second), domain, end):
        return Scope(end)
    zero = fmpq(0) if f1.axes else first_zero(second, {}).lower
    return Scope(end) if zero is None or (end is not None and zero >= end) else None
