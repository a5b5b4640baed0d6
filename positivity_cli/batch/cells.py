"""The cells of the summary: a solution's claims, with fewer digits."""

from decimal import Decimal

from positivity_cli.proof.balls.decimals import decimal_text, round_down, round_up
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.claims import Interval, Solution
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.wording.phrases import interval_text
from positivity_cli.proof.wording.solution import has_claims
from positivity_cli.proof.wording.theorem import in_brief

_NORM_DIGITS = 7
_MAXIMUM_DIGITS = (6, 5, 4, 3)
Cells = tuple[str, str, str, str]


def _outward(interval: Interval, digits: int) -> str:
    lower, upper = map(rational, interval)
    return interval_text(Interval(round_down(lower, digits), round_up(upper, digits)))


def leading_digits(interval: Interval | None) -> str:
    """The digits that all its numbers begin with, as in "0.98765…"; or else the interval, in short."""
    if interval is None:
        return ""
    for digits in _MAXIMUM_DIGITS:
        lower, upper = (round_down(rational(end), digits) for end in interval)
        if 0 < lower == upper:
            mantissa, e, exponent = (
                f"{lower.quantize(Decimal(1).scaleb(lower.adjusted() - digits + 1)):g}".partition("e")
            )
            point = "" if "." in mantissa else "."
            return f"{mantissa}{point}…{e}{exponent.lstrip('+')}"
    return _outward(interval, _MAXIMUM_DIGITS[-1])


def cells_of(solution: Solution, problem: Problem) -> Cells:
    status, index = in_brief(solution, problem.f)
    norm, rho = (solution.enclosures.h1_norm, solution.bounds.rho) if has_claims(solution) else (None, None)
    norm_text, rho_text = "" if norm is None else _outward(norm, _NORM_DIGITS), ""
    if rho is not None and problem.assumed_rho is not None:
        rho_text = f"{decimal_text(rho)} assumed"  # rounded up, it would assume less than the proof does
    elif rho is not None:
        rho_text = decimal_text(round_up(rational(rho), 3))
    return status, "" if index is None else str(index), norm_text, rho_text
