"""Positivity where u depends on one coordinate r, whatever the sign of f(x, 0).

Let Δu ≤ M wherever u ≤ height. If u has a local minimum ≤ 0 at r₀, then u′(r₀) = 0 and (r^(N−1)·u′)′ is at
most M·r^(N−1). So until u reaches the height, it stays below M·c·(r − r₀)²/2. Outward c = 1, and inward
c = (r₀/r)^(N−1). Hence u > 0 inside a cell if u ≥ 0 at both ends, and at one of them is too large for that.
"""

from collections.abc import Callable
from functools import cache

from flint import fmpq

from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.domain import Point
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.ranges import span

_MOST_CELLS = 2000
_HEIGHT_SHARE = fmpq(1, 256)  # of the window's upper end; the lower it is, the nearer M is to −f(x, 0)


def has_one_coordinate(equation: Equation) -> bool:
    return len(equation.domain.extent) == 1


def barrier_height(top: fmpq) -> fmpq:
    return top * _HEIGHT_SHARE


def verify_positive(equation: Equation, least: Callable[[Point], fmpq], pull: fmpq, height: fmpq) -> None:
    """Proves u > 0 in Ω, or refuses. Cells are halved until the lemma holds on each.

    Needs a classical solution u that depends on the one coordinate of Ω alone, with the equation's boundary
    conditions; least(point) ≤ u there; a height > 0; and Δu ≤ pull wherever u ≤ height.
    """
    domain = equation.domain
    ((start, end),) = domain.extent
    power, pull = domain.dimension - 1, max(pull, fmpq(0))
    walls = zero_walls(equation)

    @cache
    def floor(r: fmpq) -> fmpq:
        if r in walls:
            return fmpq(0)
        value = least((r, *[fmpq(0)] * power))
        if not value > 0:
            raise UnprovedError(f"û > E fails where the coordinate is {approx_float(r):.6g}")
        return min(value, height)

    pending = [(start, end)]
    for _ in range(_MOST_CELLS):
        a, b = pending.pop()
        rise, inner, outer = pull * (b - a) ** 2 / 2, floor(a), floor(b)
        inward = inner > rise if power == 0 else inner * a**power > rise * b**power
        if not (outer > rise or inward):
            pending += [(a, (a + b) / 2), ((a + b) / 2, b)]
        if not pending:
            return
    raise UnprovedError("û does not rise from 0 faster than f may pull u down")


def zero_walls(equation: Equation) -> set[fmpq]:
    """The values of the coordinate at which the conditions say u = 0."""
    ((start, end),) = equation.domain.extent
    is_ball = equation.domain.dimension > 1 and start == 0
    others = {c.side for c in equation.boundary if c.beta is not None or c.value != 0}
    walls = set() if others & {"x_max", "outer"} else {end}
    return walls if is_ball or others & {"x_min", "inner"} else walls | {start}


def greatest_pull(equation: Equation, lower: fmpq, upper: fmpq, sign: int) -> fmpq:
    """At least Δ(sign·u) = −sign·f(x, u) wherever lower ≤ u ≤ upper."""
    least, greatest = span(equation.source, lower, upper, equation.domain)
    return -least if sign > 0 else greatest
