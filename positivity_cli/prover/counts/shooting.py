"""Conducts a count by shooting."""

from collections.abc import Callable, Iterator, Sequence
from math import inf

from flint import fmpq

from positivity_cli.guess.counts.shooting import Search, StoppedError
from positivity_cli.guess.findings import Formula
from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import Interval
from positivity_cli.proof.counts.arguments import Range
from positivity_cli.proof.counts.hypotheses import Question
from positivity_cli.proof.counts.shooting.series import long_series
from positivity_cli.proof.counts.shooting.setting import Target, are_all_radial, greatest_force, inward
from positivity_cli.prover.counts.outcome import OutOfReachError

_MOST_WORK = 600_000  # with a [count]; 10,000 take about a second, and the proof half as much again
_CHEAP_WORK = 10_000  # without one
_RESOLUTION = fmpq(1, 10**4)  # relative: the shortest slice, unless it is that near a fold
_WITHIN_FOLD = 64  # near a fold, the shortest slice is that part of its enclosure
_NEAR_ZERO = fmpq(1, 10**3)  # share of the range that stands for the size of λ where it is nearly 0


def searched(
    question: Question, height: fmpq, asked: bool, folds: Sequence[Interval] = ()
) -> tuple[Search, bool]:
    """A search that has settled some slice, and whether it counts radial solutions only. Or it refuses."""
    target = Target.of(question, height)
    search = Search(target, _top(question, target), _MOST_WORK if asked else _CHEAP_WORK)
    try:
        with long_series():
            search.run(question.values, _wanted(question.values, folds))
    except StoppedError as stop:
        search.failure = _explained(stop, target)
    if not search.slices:
        raise search.failure or OutOfReachError("shooting settles no value of the range")
    return search, not are_all_radial(question, height)


def starts_of(search: Search, dimension: int) -> Iterator[Formula]:
    """One for each solution that the cover counts, for one value of λ."""
    from positivity_cli.guess.counts.profiles import profile_of  # slow to load

    ((_, cells),) = search.slices
    return (profile_of(search, run, dimension) for run in search.runs(cells))


def _top(question: Question, target: Target) -> fmpq:
    if target.ode.from_centre:
        return target.height
    force = greatest_force(question, target.height)
    by_energy = approx_float(2 * force * target.height) ** 0.5 * 1.01
    by_green = approx_float(force * target.ode.length / 2) * 1.01 if target.ode.dimension == 1 else inf
    least = min(by_energy * approx_float(inward(target.ode)), by_green) or 1.0
    return rational(round_up(rational(least), 2))


def _wanted(whole: Range, folds: Sequence[Interval]) -> Callable[[Range], bool]:
    enclosures = [(rational(lower), rational(upper)) for lower, upper in folds]

    def is_wanted(values: Range) -> bool:
        lower, upper = values
        if any(a <= lower and upper <= b for a, b in enclosures):
            return False
        least = _RESOLUTION * max(abs(lower), abs(upper), _NEAR_ZERO * (whole[1] - whole[0]))
        near = ((b - a) / _WITHIN_FOLD for a, b in enclosures if a - least <= upper and lower <= b + least)
        return upper - lower > min([least, *near])

    return is_wanted


def _explained(stop: StoppedError, target: Target) -> OutOfReachError:
    name = "the central value" if target.ode.from_centre else "the initial slope"
    place = f"{name} {approx_float(stop.start):.6g}"
    if stop.is_spent:
        reason = f"shooting reached its cap on work at {place}"
    else:
        reason = (
            f"shooting decides nothing near {place}: a solution there may be degenerate, or too near"
            " a pole or an equilibrium"
        )
    is_height = target.ode.from_centre and stop.start > 0
    return OutOfReachError(reason, rational(round_down(stop.start * fmpq(9, 10), 2)) if is_height else None)
