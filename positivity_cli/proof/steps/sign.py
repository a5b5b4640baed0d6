"""The claims about the sign of an enclosed solution."""

from dataclasses import replace
from decimal import Decimal

from flint import fmpq

from positivity_cli.proof.balls.decimals import decimal_text, rational_text
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import Bounds, DomainFacts, Existence, Sign, Solution, Status
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.source.at_zero import verify_nonnegative_at_zero
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.source.ranges import span
from positivity_cli.proof.steps.pointwise import least_value
from positivity_cli.proof.theory import positivity
from positivity_cli.proof.theory.region import Region


def decide_sign(
    problem: Problem,
    facts: DomainFacts,
    region: Region,
    solution: Solution,
    ranges: CellRanges,
    m: fmpq,
    rounding: Rounding,
) -> Solution:
    """Adds the bounds of the positivity test at the level m > 0, and raises the status if C1 < C2.

    Needs the ranges of û, and a solution within ρ of û: proved (status `exists`), or assumed by the user
    (status `inconclusive`).
    """
    if solution.bounds.rho is None or not solution.bounds.rho >= 0 or not m > 0:
        raise ValueError("the positivity test needs ρ ≥ 0 and m > 0")
    if not problem.equation.has_zero_data:
        raise UnprovedError("the test of sign by the volume of {u < 0} needs u = 0 on the whole boundary")
    rho = rational(solution.bounds.rho)
    if problem.needs_window:
        growth = positivity.Growth(linear_growth(problem, solution, ranges, rounding), ())
    else:
        assert isinstance(problem.f, Nonlinearity)
        growth = positivity.Growth.of(problem.f, region.dimension)
    positive_norm = rounding.measured_down(ranges.positive_norm(m, problem.q))
    confined = positivity.confines_negative_part(region, problem.q, positive_norm, rho)
    volume = rounding.up(
        min(rounding.measured_up(ranges.sublevel_volume(m)), region.volume) if confined else region.volume
    )
    eigenvalue = rounding.down(region.support_eigenvalue(rational(volume)))
    c1 = rounding.up(
        positivity.first_constant(
            growth, region, rational(volume), lambda p: rounding.measured_up(ranges.negative_norm(p)), rho
        )
    )
    c2 = rounding.down(positivity.second_constant(growth, rational(eigenvalue)))
    bounds = replace(solution.bounds, m=m, support_volume=volume, support_eigenvalue=eigenvalue, c1=c1, c2=c2)
    if not c1 < c2:
        reason = (
            f"C1 < C2 fails: C1 ≤ {decimal_text(c1)} and C2 ≥ {decimal_text(c2)} at m = {rational_text(m)}"
        )
        if not confined:
            reason += ", where ‖û₊‖ > C_q·ρ fails on D(m) too"
        return replace(solution, bounds=bounds, reason=reason)
    return _nonnegative(facts, solution, bounds)


def linear_growth(problem: Problem, solution: Solution, ranges: CellRanges, rounding: Rounding) -> fmpq:
    """A λ ≥ 0 with −f(x, u) ≤ λ|u| wherever u < 0. Refuses unless f(x, 0) ≥ 0.

    Needs the ranges of û, and a solution with its pointwise bound E and its window.
    """
    error, window = solution.bounds.pointwise, solution.hints.window
    if error is None or window is None:
        raise UnprovedError("this test of sign needs the pointwise bound")
    positivity.require_nonnegative_data(problem.equation)
    verify_nonnegative_at_zero(problem.source, problem.domain)
    floor = max(least_value(ranges) * (1 + rounding.slack) - rational(error), rational(window.lower))
    least, greatest = span(problem.source.derivative(), floor, fmpq(0), problem.domain)
    return max(greatest + max(-least, greatest) * rounding.slack, fmpq(0))


def decide_by_layer(
    facts: DomainFacts, solution: Solution, linear: fmpq, eigenvalue: fmpq, rounding: Rounding
) -> Solution:
    """The positivity test with C1 = 0, as ‖∇u₋‖² ≤ λ∫u₋² ≤ λ/λ₋·‖∇u₋‖².

    Needs the λ of `linear_growth`, and a first eigenvalue λ₋ of a set that holds {u < 0}.
    """
    lowest = rounding.down(eigenvalue)
    c2 = rounding.down(positivity.second_constant(positivity.Growth(linear, ()), rational(lowest)))
    bounds = replace(
        solution.bounds, m=None, support_volume=None, support_eigenvalue=lowest, c1=Decimal(0), c2=c2
    )
    if not c2 > 0:
        reason = f"C1 < C2 fails: C1 = 0 and C2 ≥ {decimal_text(c2)} where û < E"
        return replace(solution, bounds=bounds, reason=reason)
    return _nonnegative(facts, solution, bounds)


def _nonnegative(facts: DomainFacts, solution: Solution, bounds: Bounds) -> Solution:
    """A solution u ≥ 0 for the source solves the equation with f.

    It is bounded, as f is subcritical or u lies in a window, and f(x, 0) ≥ 0. So if u ≠ 0 and Ω is
    connected, u > 0 by the strong maximum principle.
    """
    norm = solution.enclosures.h1_norm
    is_positive = facts.connected and norm is not None and norm.lower > 0
    existence = Existence.PROVED if solution.status.is_enclosed else Existence.ASSUMED
    status = Status.of(existence, Sign.POSITIVE if is_positive else Sign.NONNEGATIVE)
    return replace(solution, status=status, bounds=bounds, reason=None)
