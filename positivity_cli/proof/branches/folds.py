"""The turning point on a piece through a fold."""

from typing import NamedTuple

from flint import arb, fmpq

from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import ends, root
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.border import BorderError
from positivity_cli.proof.branches.claims import Fold
from positivity_cli.proof.branches.polynomials import Ends, bound_of_sum
from positivity_cli.proof.claims import Interval
from positivity_cli.proof.errors import UnprovedError

_SCALE = 2**48


class Turn(NamedTuple):
    """λ takes its extremum over the piece inside it. As the curve has no double points, F′ is singular there.

    Otherwise λ would be a coordinate of the curve near that point, by the implicit function theorem.
    """

    sign: int  # 1 for a maximum
    peak: fmpq  # a τ near the extremum of λ̂
    parameters: Ends  # hold the extremum
    part: Ends  # holds each τ at which it is taken


def turn(link: ProvedPiece) -> Turn:
    """Let sign·λ̂″ ≤ −κ, and g = |λ̂′(peak)|. At a distance σ, sign·λ̂ has gained at most gσ − κσ²/2."""
    sizes = [abs(a) for a in link.piece.curve.parameter]
    bend = 4 * sizes[2] - bound_of_sum(sizes, 2, 3) if len(sizes) > 2 else fmpq(0)
    if not bend > 0:
        raise BorderError("λ̂″(τ) is not proved to keep its sign through the fold")
    sign, spread, peak = 1 if link.piece.curve.parameter[2] < 0 else -1, link.spread, fmpq(0)
    curve = link.parameter * sign
    slope = curve.derivative()
    for _ in range(8):
        step = slope(peak) / slope.derivative()(peak)
        peak = max(fmpq(-1), min(fmpq(((peak - step) * _SCALE).floor(), _SCALE), fmpq(1)))
    top, rest = curve(peak), abs(slope(peak))
    if not top - spread > max(curve(-1), curve(1)) + spread:
        raise UnprovedError("λ is not proved to turn: no inner point of the piece lies beyond both ends")
    low, high = top - spread, top + rest * rest / (2 * bend) + spread
    reach = fmpq((ends(2 * root(arb(spread / bend)) + 2 * rest / bend)[1] * _SCALE).ceil(), _SCALE)
    part = max(peak - reach, fmpq(-1)), min(peak + reach, fmpq(1))
    return Turn(sign, peak, (low, high) if sign > 0 else (-high, -low), part)


def located(link: ProvedPiece, part: Ends, parameters: Ends) -> tuple[Interval, Interval, Interval]:
    """The λ, the norm and the maximum of a solution on that part of the piece. Needs ends for its λ."""
    enclosures = link.enclosures(part)
    assert enclosures.h1_norm is not None
    assert enclosures.maximum is not None
    return outward(parameters, link.family.rounding.digits), enclosures.h1_norm, enclosures.maximum


def fold(link: ProvedPiece, found: Turn, simple: bool) -> Fold:
    return Fold(
        "maximum" if found.sign > 0 else "minimum", *located(link, found.part, found.parameters), simple
    )


def digits_of(value: fmpq, doubt: fmpq, digits: int) -> int:
    """How many are worth stating of a value that is uncertain by doubt > 0. More for more `digits`."""
    return max(round_up(abs(value) / doubt + 1, 1).adjusted(), 0) + digits - 1


def outward(values: Ends, digits: int) -> Interval:
    if values[0] < values[1]:
        digits = digits_of(max(map(abs, values)), values[1] - values[0], digits)
    else:
        digits += 16
    return Interval(round_down(values[0], digits), round_up(values[1], digits))
