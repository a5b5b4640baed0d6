"""The claims about u at points: they close the window."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from flint import arb, fmpq

from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, ends, rational
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import Enclosures, Interval, Solution, Status
from positivity_cli.proof.domain import Point
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.space import ExistenceSpace
from positivity_cli.proof.steps.window import Window
from positivity_cli.proof.theory.region import Region

_SHARE = fmpq(1, 32)  # of E: how exactly û is evaluated


def close_window(
    solution: Solution,
    space: ExistenceSpace[Any, Any],
    ranges: CellRanges,
    region: Region,
    window: Window,
    points: Sequence[Point],
) -> Solution:
    """Adds E, max u and u at the points. Refuses unless the range of û, widened by E, lies in the window.

    Needs the ranges of û, and that f̃ has a solution within ρ of û if the values of û lie in the window.
    That solution then solves the equation with f. For a subcritical polynomial P it is therefore the one
    that is unique within ρ; and it exists, since P̃ has the δ, the K and the L(r) of P.
    """
    function, rounding = solution.approximation, window.rounding
    assert solution.bounds.rho is not None
    gradient = rounding.measured_up(arb(space.gradient_bound(function)))
    bound = rounding.up(rounding.measured_up(window.error(region, rational(solution.bounds.rho), gradient)))
    error = rational(bound)
    top = space.maximum(function, error * _SHARE)
    least, greatest = least_value(ranges) - error, rounding.widened(top)[1] + error
    if not window.holds(least, greatest):
        raise UnprovedError(
            "the window does not close: u may range over"
            f" [{approx_float(least):.3g}, {approx_float(greatest):.3g}],"
            f" beyond [{approx_float(window.lower):.3g}, {approx_float(window.upper):.3g}]"
        )
    enclosures = replace(
        solution.enclosures,
        maximum=_around(top, error, rounding),
        values=tuple(value_at(space, function, error, point, rounding) for point in points),
    )
    both_signs = rational(float(ranges.upper.min())) < -error and ends(top)[0] > error
    bounds = replace(solution.bounds, pointwise=bound)
    return replace(solution, bounds=bounds, enclosures=enclosures, changes_sign=both_signs)


def with_minimum(solution: Solution, space: ExistenceSpace[Any, Any], rounding: Rounding) -> Solution:
    """Adds min u. Needs a closed window. If min u > 0, then u is positive, and solves the equation with f."""
    function: Any = solution.approximation
    assert solution.bounds.pointwise is not None
    error, coefficients = rational(solution.bounds.pointwise), function.coefficients
    negated = replace(function, coefficients=Dyadic(-coefficients.integers, coefficients.exponent))
    top = space.maximum(negated, error * _SHARE)
    minimum = _around(top.neg(exact=True), error, rounding)
    status = Status.POSITIVE if minimum.lower > 0 else solution.status
    return replace(solution, status=status, enclosures=replace(solution.enclosures, minimum=minimum))


def of_nonnegative(found: Enclosures) -> Enclosures:
    """Needs u ≥ 0. Then no value of u is negative, and no norm is."""

    def clipped(interval: Interval) -> Interval:
        return interval._replace(lower=max(interval.lower, Decimal(0)))

    h1_norm, maximum = (x and clipped(x) for x in (found.h1_norm, found.maximum))
    return replace(found, h1_norm=h1_norm, maximum=maximum, values=tuple(map(clipped, found.values)))


def least_value(ranges: CellRanges) -> fmpq:
    """At most 0, and at most û everywhere."""
    return rational(float(ranges.lower.min(initial=0)))


def value_at(
    space: ExistenceSpace[Any, Any], function: Any, error: fmpq, point: Point, rounding: Rounding
) -> Interval:
    """Contains u at the point. Needs |u − û| ≤ error everywhere."""
    return _around(space.value(function, point, error * _SHARE), error, rounding)


def _around(centre: arb, error: fmpq, rounding: Rounding) -> Interval:
    """A published enclosure leaves room for any other ball of the accuracy that is asked for."""
    return rounding.enclosure(centre, error * (1 + _SHARE) if rounding.slack > 0 else error)
