"""Chooses where on a piece the eigenvalues are counted."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial

from flint import fmpq

from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.claims import Station
from positivity_cli.proof.branches.interpolation import levels_between
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_STATIONS
from positivity_cli.prover.branches.counter import NO_MARGIN, Counter, Levels
from positivity_cli.prover.branches.failures import DriftError
from positivity_cli.prover.branches.margins import Gaps, widest_margin

_GRID = 2**22  # a radius or a step is a multiple of its inverse
_LEAST_RADIUS = 4  # in those units
_LENGTH_ERROR = 24  # the inverse of the share of a radius or a step that may be lost
_ADVANCE = fmpq(7, 8)  # of the last radius: the next one is probably larger than that
_PLACES = 16  # for a centre, within its advance; few bits keep û(τ) short
_LIKELY_STATIONS = 60  # that the first one suggests; beyond, the drift is bounded better on two halves
_NARROW_RADIUS = fmpq(1, 5)  # below it a margin is tried, and stations without radii
_MARGIN_GAIN = fmpq(3, 2)  # in the radius, for which it is taken
_TOO_FAST = "the eigenvalues of F′ move too fast for their distance from 0"


def plan_stations(counter: Counter) -> tuple[Station, ...]:
    """With radii that cover [−1, 1]; or, where that takes fewer, without radii from end to end."""
    first = counter.with_any_orders(partial(_with_radius, counter, _ADVANCE - 1))
    with_radii, without = 1 / approx_float(first.radius), _needed_without_radii(counter, first)
    if min(with_radii, without) > _LIKELY_STATIONS:
        raise DriftError(_TOO_FAST)
    return _from_end_to_end(counter) if without < with_radii else _covering(counter, first)


def _covering(counter: Counter, first: Station) -> tuple[Station, ...]:
    stations, holes = [first], _uncovered(first, fmpq(-1), fmpq(1))
    while holes:
        if len(stations) == MAX_STATIONS:
            raise DriftError(_TOO_FAST)
        low, high = holes.pop()
        centre = _short_centre(low, min(stations[-1].radius * _ADVANCE, (high - low) / 2))
        stations.append(counter.with_any_orders(partial(_with_radius, counter, centre)))
        holes += _uncovered(stations[-1], low, high)
    return tuple(_needed(stations))


def _uncovered(station: Station, low: fmpq, high: fmpq) -> list[tuple[fmpq, fmpq]]:
    parts = (station.centre + station.radius, high), (low, station.centre - station.radius)
    return [(a, b) for a, b in parts if a < b]


def _short_centre(low: fmpq, advance: fmpq) -> fmpq:
    """A little less than low + advance."""
    step = fmpq(1, 2 ** int((_PLACES / advance).ceil()).bit_length())
    return ((low + advance) / step).floor() * step


def _with_radius(counter: Counter, centre: fmpq) -> Station:
    radius, margin, seen = cache(partial(_radius, counter, centre)), NO_MARGIN, counter.seen(centre)
    if counter.context.is_cheap and (narrow := radius(margin, counter.levels(seen))) < _NARROW_RADIUS:
        seen_with = partial(counter.seen_with, centre)
        found = widest_margin(seen_with, seen, counter.least_kept(seen), counter.context.lambda1)
        if found and radius(found.size, counter.levels(found.gaps)) > _MARGIN_GAIN * narrow:
            margin, seen = found

    def wide_enough(levels: Levels) -> fmpq:
        if radius(margin, levels) < fmpq(_LEAST_RADIUS, _GRID):
            raise DriftError(_TOO_FAST)
        return radius(margin, levels)

    return counter.station(centre, seen, wide_enough, margin)


def _radius(counter: Counter, centre: fmpq, margin: Decimal, levels: Levels) -> fmpq:
    s, t = map(rational, (levels.s, levels.t if counter.index else levels.s))
    moved = partial(counter.proof.drift.levels, centre, s=s, t=t, margin=rational(margin))
    return _longest(counter, moved, levels.kept)


def _longest(counter: Counter, moved: Callable[[fmpq], tuple[fmpq, fmpq]], kept: float) -> fmpq:
    """Nearly the longest distance, up to 2, over which the levels keep that gap."""

    def keeps(distance: fmpq) -> bool:
        s, t = map(approx_float, moved(distance))
        return 1 - s >= kept and (not counter.index or t - 1 >= kept)

    low, high = 0, 2 * _GRID
    while high - low > max(1, low // _LENGTH_ERROR):
        middle = max(int((max(low, 1) * high) ** 0.5), low + 1)
        low, high = (middle, high) if keeps(fmpq(middle, _GRID)) else (low, middle)
    return fmpq(low, _GRID)


def _needed(stations: list[Station]) -> list[Station]:
    """The fewest that still cover."""
    kept, covered = [], fmpq(-1)
    while covered < 1:
        kept.append(
            max((s for s in stations if s.centre - s.radius <= covered), key=lambda s: s.centre + s.radius)
        )
        covered = kept[-1].centre + kept[-1].radius
    return kept


def _needed_without_radii(counter: Counter, first: Station) -> float:
    """About how many stations, if all had the gaps of that one."""
    if counter.proof.trial.curve.kind == "regular" and first.radius < _NARROW_RADIUS:
        with suppress(UnprovedError):
            return 1 + 2 / approx_float(_step(counter, counter.levels(counter.seen(first.centre))))
    return float("inf")


def _step(counter: Counter, *ends: Levels) -> fmpq:
    """From one station without a radius to the next."""
    s, t = rational(max(end.s for end in ends)), rational(min(end.t for end in ends))
    derivatives = counter.proof.operator_derivatives

    def moved(distance: fmpq) -> tuple[fmpq, fmpq]:
        try:
            return levels_between(derivatives, distance, s, t, counter.index)
        except UnprovedError:
            return fmpq(1), fmpq(1)

    step = _longest(counter, moved, min(end.kept for end in ends))
    if step < fmpq(_LEAST_RADIUS, _GRID):
        raise DriftError(_TOO_FAST)
    return step


def _from_end_to_end(counter: Counter) -> tuple[Station, ...]:
    """A step is shortened until it suits the levels at both of its ends."""
    stations = [_without_radius(counter, fmpq(-1), counter.seen(fmpq(-1)))]
    while (last := stations[-1]).centre < 1:
        if len(stations) == MAX_STATIONS:
            raise DriftError(_TOO_FAST)
        step = _step(counter, before := _levels_of(counter, last))
        while True:
            centre = fmpq(1) if last.centre + step >= 1 else _short_centre(last.centre, step)
            seen = counter.seen(centre)
            if last.centre + (step := _step(counter, before, counter.levels(seen))) >= centre:
                station = _without_radius(counter, centre, seen)
                if last.centre + (step := _step(counter, before, _levels_of(counter, station))) >= centre:
                    break
        stations.append(station)
    return tuple(stations)


def _without_radius(counter: Counter, centre: fmpq, seen: Gaps) -> Station:
    return counter.with_any_orders(partial(counter.station, centre, seen, lambda _: fmpq(0)))


def _levels_of(counter: Counter, station: Station) -> Levels:
    own = Gaps(float(station.t) - 1, 1 - float(station.s))
    return Levels(station.s, station.t, counter.least_kept(own))
