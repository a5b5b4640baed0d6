"""What holds of a general f for all t > 0: how far it is analytic, and signs up to there."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.domain import Domain, Extent
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.algebra import as_quotient, singularities
from positivity_cli.proof.source.calculus import derivative
from positivity_cli.proof.source.evaluation import APPROX
from positivity_cli.proof.source.expression import ZERO, Expression, T, of_atom
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.halfline import Reach, first_singularity, sign_up_to
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.ranges import span
from positivity_cli.proof.source.sign import cell_of, strict_sign
from positivity_cli.proof.source.weights import minorant

_SMALL_VALUES = fmpq(1, 16), fmpq(1, 2**20)  # of t, at which a function is shown not to be 0


def reach(source: Source, domain: Domain) -> Reach:
    """Where the first pole or cut lies, by the form of f. A lower end 0 tells nothing."""
    with suppress(ValueError):
        if is_analytic(source, fmpq(0), domain):
            return first_singularity(General.of(source), cell_of(domain.extent))
    return Reach(fmpq(0), None)


def is_analytic(source: Source, end: fmpq, domain: Domain) -> bool:
    """Whether it is proved to have no pole or cut for 0 ≤ t ≤ end."""
    g = General.of(source)
    try:
        span(General(ZERO, (), (*singularities(g.smooth), *g.guards)), fmpq(0), end, domain)
    except UnprovedError:
        return False
    return True


def is_nonnegative_and_not_zero(g: Expression, source: Source, domain: Domain) -> bool:
    """For all t > 0 before the first pole or cut of the source. Needs a g that is analytic up to there."""
    if not is_nonnegative(g, domain, reach(source, domain).upper):
        return False
    if quotient := as_quotient(g):
        return not quotient[0].is_zero()
    values = [t for t in _SMALL_VALUES if is_analytic(source, t, domain)]
    return any(
        strict_sign(g, cell_of(point) | {"t": (t, t)}) for point in some_points(domain) for t in values
    )


def is_nonnegative(g: Expression, domain: Domain, end: fmpq | None) -> bool:
    """True proves that g is a sum of products w(x)·h(t) ≥ 0, for 0 < t < end and before any pole or cut."""
    least = minorant(g, domain, end)
    return least is not None and (
        sign_up_to(least, {}, end) == 1 or _has_positive_tangent(least, domain, end)
    )


def _has_positive_tangent(g: Expression, domain: Domain, end: fmpq | None) -> bool:
    """A convex g lies above each tangent. The best is the last that is still positive at t = 0."""
    slope = derivative(g)
    if as_quotient(g) or sign_up_to(derivative(slope), {}, end) != 1:
        return False
    intercept, lower, upper = g - of_atom(T) * slope, fmpq(0), fmpq(2**10) if end is None else end
    for _ in range(32):
        middle = (lower + upper) / 2
        is_low = APPROX.value(intercept, {"t": np.array(approx_float(middle))}) > 0
        lower, upper = (middle, upper) if is_low else (lower, middle)
    lower *= 1 - fmpq(1, 2**24)
    point = {"t": (lower, lower)}
    is_positive = strict_sign(intercept, point) == 1 and strict_sign(slope, point) == 1
    return is_positive and is_analytic(General(g), lower, domain)


def some_points(domain: Domain) -> Iterator[Extent]:
    """Some points of the closure of Ω, as cells."""
    shares = fmpq(3, 7), fmpq(1, 11), fmpq(10, 13), fmpq(0), fmpq(1)
    for point in product(*([a + share * (b - a) for share in shares] for a, b in domain.extent)):
        if domain.contains(point + (fmpq(0),) * (domain.dimension - len(point))):
            yield tuple((x, x) for x in point)
