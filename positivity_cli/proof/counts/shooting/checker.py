"""An upper count from a cover of all α, for each slice of λ."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpq

from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.counts.arguments import Range
from positivity_cli.proof.counts.hypotheses import Question
from positivity_cli.proof.counts.shooting.cover import MAX_DEGREE, MAX_HALVINGS, ShootingCover, Shot, Slice
from positivity_cli.proof.counts.shooting.flow import Ode, Rules
from positivity_cli.proof.counts.shooting.model import Model, Section, model_of
from positivity_cli.proof.counts.shooting.series import long_series
from positivity_cli.proof.counts.shooting.setting import Target, reaches_all_starts
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.stages import Spread

_BATCH = 32  # shots that one process takes at a time


class Finding(NamedTuple):
    """About a cell, for each λ of its slice."""

    is_excluded: bool  # True: no trajectory that is counted starts in it
    slope: int  # the strict sign of ∂u/∂α at the boundary, which each trajectory then reaches; or 0


def at_most(
    question: Question, height: fmpq, cover: ShootingCover, spread: Spread
) -> list[tuple[Range, int]]:
    """For each λ in each range, at most so many positive solutions, radial on a ball, have u ≤ height."""
    target = Target.of(question, height)
    if not reaches_all_starts(question, target, cover.top):
        raise UnprovedError("the cover does not reach the greatest α that a solution may have")
    if not all(question.holds(part.values) for part in cover.slices):
        raise UnprovedError("a slice reaches outside the range of the parameter")
    batches = [cover.shots[n : n + _BATCH] for n in range(0, len(cover.shots), _BATCH)]
    models: list[Model] = []
    for found in (spread if len(batches) > 1 else map)(partial(_models, target.ode), batches):
        if isinstance(found, str):
            raise UnprovedError(found)
        models += found
    return [
        (part.values, most_zeros(_findings(target, cover.top, part, models), target.has_zero))
        for part in cover.slices
    ]


def _models(ode: Ode, shots: Sequence[Shot]) -> list[Model] | str:
    """Or why there are none."""
    try:
        with arithmetic(), long_series():
            rules = {degree: Rules(ode, min(degree, MAX_DEGREE + 1)) for degree in {s.degree for s in shots}}
            return [model_of(rules[shot.degree], shot) for shot in shots]
    except (UnprovedError, ValueError) as failure:
        return str(failure)


def _findings(target: Target, top: fmpq, part: Slice, models: Sequence[Model]) -> Iterator[Finding]:
    lower, sections = fmpq(0), dict[int, Section]()
    for halvings, shot in part.cells:
        if not (0 <= halvings <= MAX_HALVINGS and 0 <= shot < len(models)):
            raise UnprovedError("a cell names no width or no shot")
        if shot not in sections:
            sections[shot] = Section(models[shot], part.values)
        upper = lower + top / 2**halvings
        yield finding(target, sections[shot], (lower, upper))
        lower = upper
    if lower != top:
        raise UnprovedError("the cells do not cover all α")


def finding(target: Target, section: Section, starts: Range) -> Finding:
    """If u = 0 for α = 0, and u falls with α from there, then u < 0 for the other α of the cell."""
    miss, zero = section.miss(starts), fmpq(0)  # first, since it refuses a cell outside its shot
    if target.falls and section.model.rises:
        return Finding(True, 0)
    if section.model.at_boundary:
        return Finding(miss.is_below(zero) or miss.is_above(zero), miss.slope)
    falls_from_zero = target.has_zero and starts[0] == 0 and miss.slope < 0
    return Finding(miss.is_below(zero) or miss.is_above(target.height) or falls_from_zero, 0)


def most_zeros(findings: Iterable[Finding], has_zero: bool) -> int:
    """Neighbouring cells with one slope have at most one zero. If that is α = 0, it is not counted."""
    count, counted = 0, 0  # the slope of the run at hand, if its zero is accounted for
    for n, (is_excluded, slope) in enumerate(findings):
        if n == 0 and has_zero:
            counted = slope
        if slope != counted:
            counted = 0
        if not is_excluded and slope == 0:
            raise UnprovedError("on a cell neither the miss nor its derivative is proved to keep a sign")
        if not is_excluded and counted == 0:
            count, counted = count + 1, slope
    return count
