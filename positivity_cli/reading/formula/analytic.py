"""How far f stays analytic: the scope that is offered to "none" and "at most one", which verify it."""

from functools import lru_cache

from flint import fmpq

from positivity_cli.proof.balls.decimals import round_down
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.claims import ALL_BOUNDED, Scope
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.source.all_values import is_analytic, reach
from positivity_cli.proof.source.polynomial import Polynomial

_DIGITS = 7  # of the end below an irrational pole of a rational function
_POWERS_OF_TEN = range(6, -10, -1)  # where the end is sought, if the form of f does not give it
_SOUGHT_DIGITS = 4  # of that end; each takes up to four enclosures of f


@lru_cache(maxsize=16)
def widest_scope(equation: Equation) -> Scope:
    """Its end is 0 if f is not proved analytic on any interval; nothing is proved in such a scope."""
    if isinstance(equation.source, Polynomial):
        return ALL_BOUNDED
    lower, upper = reach(equation.source, equation.domain)
    if lower is None:
        return ALL_BOUNDED
    if lower > 0:
        return Scope(lower if lower == upper else rational(round_down(lower, _DIGITS)))
    return Scope(_sought_end(equation))


def _sought_end(equation: Equation) -> fmpq:
    def holds(end: fmpq) -> bool:
        return is_analytic(equation.source, end, equation.domain)

    exponent = next((k for k in _POWERS_OF_TEN if holds(fmpq(10) ** k)), None)
    if exponent is None:
        return fmpq(0)
    if exponent == _POWERS_OF_TEN[0]:
        return fmpq(10) ** exponent
    unit = fmpq(10) ** (exponent + 1 - _SOUGHT_DIGITS)
    good: int = 10 ** (_SOUGHT_DIGITS - 1)
    bad = 10 * good
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if holds(unit * middle) else (good, middle)
    return unit * good
