"""Which tests of sign a solution gets, and on how fine cells."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from math import prod

from positivity_cli.guess import cost, rates
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.claims import SignHints, Solution, Status
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.source.at_zero import is_zero_at_zero, verify_nonnegative_at_zero
from positivity_cli.prover.sublevel import changes_sign, find_sign

NO_MAXIMUM_PRINCIPLE = "f(x, 0) or the boundary data may be negative"
_LEVELS = 4  # each has four times the cells of the last in the plane


def has_maximum_principle(equation: Equation) -> bool:
    """Whether f(x, 0) ≥ 0 is proved and the data are ≥ 0, as the usual test of positivity needs."""
    return _fault_at_zero(equation) is None and equation.has_nonnegative_data


@lru_cache(maxsize=16)
def _fault_at_zero(equation: Equation) -> str | None:
    """Why f(x, 0) ≥ 0 is not proved."""
    try:
        verify_nonnegative_at_zero(equation.source, equation.domain)
    except UnprovedError as failure:
        return str(failure)
    return None


def is_done(problem: Problem, solution: Solution) -> bool:
    """Whether all that the problem asks of one solution is proved."""
    return solution.status.is_success or (problem.sign == "any" and solution.has_sign)


def is_beyond_accuracy(problem: Problem, solution: Solution) -> bool:
    """Whether a better û would not make this solution positive."""
    if not solution.status.is_enclosed or solution.hints.signs is None:
        return False
    return solution.has_sign or not (has_maximum_principle(problem.equation) or _has_barrier(problem))


def _has_barrier(problem: Problem) -> bool:
    return len(problem.domain.extent) == 1


def decide_sign(proof: Derivation, solution: Solution) -> Solution:
    """Needs a solution that is proved to exist."""
    problem, function = proof.problem, solution.approximation
    assert function is not None
    is_usual = has_maximum_principle(problem.equation)
    if is_usual and problem.sign == "positive":
        return find_sign(proof, solution) if solution.status is Status.EXISTS else solution
    if is_usual and solution.status is Status.EXISTS and not changes_sign(proof.ranges(function, 0)):
        tested = find_sign(proof, solution)
        solution = tested if tested.status.is_success else solution
    if solution.bounds.pointwise is None:
        return replace(solution, reason="the sign needs the pointwise bound, and no window of values closes")
    best = _described(proof, solution)
    return best if is_done(problem, best) else replace(best, reason=_reason(problem, best))


def _described(proof: Derivation, solution: Solution) -> Solution:
    """Finer cells are tried while they may decide more."""
    assert solution.bounds.pointwise is not None
    height = round_up(rational(solution.bounds.pointwise), 2)
    best = _signs(proof, solution, SignHints(0, height))
    for level in range(1, _LEVELS):
        if _doubt(best) == 0 or (best.changes_sign and not _may_count(proof.problem)):
            break
        with suppress(UnprovedError):
            tried = _signs(proof, solution, SignHints(level, height))
            if _doubt(tried) < _doubt(best):
                best = tried
            elif best.nodal_domains:
                break
    return best


def _signs(proof: Derivation, solution: Solution, hints: SignHints) -> Solution:
    """On a box, nodal domains are counted on the cells of all of it, whatever the symmetry."""
    function = solution.approximation
    if isinstance(function, BoxFunction) and _may_count(proof.problem):
        ranges = proof.ranges(function, hints.level)
        if ranges.upper.min() < 0 < ranges.lower.max():
            cost.spend(rates.NODAL_DOMAINS.of(len(ranges.lower) * prod(function.strides)))
    return proof.signs(solution, hints)


def _may_count(problem: Problem) -> bool:
    return is_zero_at_zero(problem.source) and problem.equation.has_zero_data


def _doubt(solution: Solution) -> float:
    """How much is left open about the nodal domains."""
    if solution.nodal_domains is None:
        return 0 if solution.status.is_success else float("inf")
    least, most = solution.nodal_domains
    return most - least


def _reason(problem: Problem, solution: Solution) -> str:
    if solution.has_sign:
        sign = "is negative" if solution.negative else "changes sign"
        return f'u {sign}; sign = "any" in [solution] accepts such solutions'
    if _has_barrier(problem):
        return "û > E fails somewhere, or û rises from 0 at the boundary too slowly"
    if has_maximum_principle(problem.equation):
        return "the sign of u is not decided where |û| ≤ E"
    if not problem.equation.has_nonnegative_data:
        return "min û > E fails, and as g < 0 on a side, no maximum principle gives the sign"
    return (
        f"{_fault_at_zero(problem.equation)}. So no maximum principle gives the sign next to the boundary."
        " That is proved only on intervals, balls and shells; where f(x, 0) < 0 at a corner, u is usually"
        " negative near it"
    )
