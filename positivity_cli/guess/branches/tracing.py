"""Follows a path of solutions round its folds, until it closes, leaves the range, or must be given up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from positivity_cli.guess.branches.corrector import Corrector, Point, norm
from positivity_cli.guess.branches.lines import WAVE_HEIGHT
from positivity_cli.guess.branches.stepping import TOLERANCE, Tangent, fold_between, step
from positivity_cli.guess.branches.symmetries import Flattening, Isometry, Symmetry, asymmetry
from positivity_cli.guess.search import looks_positive
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.errors import TimeLimitError

STEEP = "u is too steep for the largest basis"
_MEETS = "it nears a branch with more symmetry, where F′ is singular"

_MOST_STEPS = 600  # in one direction: about a hundred pieces
_FIRST_LENGTH = 0.1  # of ‖u‖
_STEPS_IN_RANGE = 6  # at least, across the whole range
_LEAST_REACH = 1 / 60  # of |λ|, so that a narrow range is soon left behind
_FLAT = 1e-3  # from 1 to the Rayleigh quotient of the tangent: λ stands still, and K exceeds 1000
_NEARLY_NULL = 0.05  # the norm of F′ on the tangent, which must then be small too
_FLAT_STEPS = 6  # more than a fold has
_AITKEN_MARGIN = 3  # on the rest of the way that a geometric series predicts
_NEAR_ZERO = 1 / 200  # of the range: how far λ is followed toward a pole of u at λ = 0
_POLE_ORDER = 0.02  # the least −d log‖u‖/d log λ that is taken for such a pole
_LASTING = 1 / 2  # the power of λ like which that order may fall
_SYMMETRIC = 1e-4  # the share of ‖u‖ below which an asymmetry is taken for an error
_LEAST_ASYMMETRY = 0.025  # of ‖u‖: its square is about the gap of F′, which is too small by then
_ASYMMETRY_STEP = 1.5  # the factor by which one step lessens it
_DIP = 1e-10  # of max u: rounding errors give less
_VANISHED = 1e-9  # of the largest ‖u‖ on a path that has missed its start from u = 0
_RETREATS = 12  # times that a step is halved toward the place where positivity is lost
_ON_STEP = 0.2  # how far from a step's chord the start of a loop may lie, as a share of it


class Stop(NamedTuple):
    """A path is given up at `value`. It probably goes on as far as `beyond`."""

    value: float
    beyond: float
    cause: str
    at_symmetry: bool = False
    timed_out: bool = False


@dataclass
class Path:
    """Points in order. Those in `folds` are turning points. A closed path begins and ends with one."""

    points: list[Point]
    folds: list[Point] = field(default_factory=list)
    stops: tuple[list[Stop], list[Stop]] = field(
        default_factory=lambda: ([], [])
    )  # at its first, its last end
    closed: bool = False
    images: list[Isometry] = field(default_factory=list)  # each gives another path
    is_taken: bool = False  # whether its proof has begun


@dataclass(frozen=True)
class Tracer:
    corrector: Corrector
    lower: float
    upper: float
    lambda1: float
    isometries: Sequence[Isometry]
    steps_outside: int  # of the range, after which a path is taken to have left it for good
    is_late: Callable[[], bool]
    flattenings: Sequence[Flattening] = ()
    has_negative_data: bool = False

    def through(self, seed: Point) -> Path:
        """In both directions."""
        if self.corrector.is_stationary(seed):
            reach = (self.upper - self.lower) / _STEPS_IN_RANGE
            values = np.linspace(self.lower - reach, self.upper + reach, 2 * _STEPS_IN_RANGE + 1)
            return Path([Point(seed.basis, seed.u, value) for value in values.tolist()])
        if (tangent := self.corrector.tangent(seed)) is None:
            return Path([seed], stops=([], [Stop(seed.value, seed.value, "F′ is singular")]))
        forward = self.follow(seed, *tangent)
        if forward.closed:
            return forward
        back = self.follow(seed, -tangent[0], -tangent[1])
        points = back.points[:0:-1] + forward.points
        return Path(points, back.folds[::-1] + forward.folds, (back.stops[1], forward.stops[1]))

    def follow(self, start: Point, direction: Floats, rate: float, patience: int = 0) -> Path:
        """Along a unit tangent with dλ/ds = rate. At first it may take `patience` more steps outside."""
        path, here = Path([start]), Tangent(start, direction, rate)
        length, flat, outside = _FIRST_LENGTH * start.norm or np.inf, 0, -patience
        retreats = 0
        for _ in range(_MOST_STEPS):
            if self.is_late():
                for end in self.lower, self.upper:
                    path.stops[1].append(Stop(here.point.value, end, str(TimeLimitError()), timed_out=True))
                return path
            reach = max((self.upper - self.lower) / _STEPS_IN_RANGE, _LEAST_REACH * abs(here.point.value))
            if (found := step(self.corrector, here, length, reach, self.lambda1)) is None:
                return self._given_up(path, here, "Newton's method cannot follow it")
            if self.dips(found[0].point) and retreats < _RETREATS:
                length, retreats = norm(here.point.basis, found[0].point.u - here.point.u) / 2, retreats + 1
                continue
            there, length = found
            if (regained := self._regained(here.point, there.point)) is not None:
                return self._ended_at_symmetry(path, regained)
            if not looks_positive(there.point.values) or self.dips(there.point):
                return self._given_up(path, here, "u ceases to be positive", there.point.value)
            if len(path.folds) > 1 and _passes(here.point, there.point, start):
                return self._closed(path)
            if here.rate * there.rate < 0:
                path.folds.append(fold_between(self.corrector, here, there))
                path.points.append(path.folds[-1])
            path.points.append(there.point)
            slope = self.corrector.derivative(there.point)
            flat = flat + 1 if _is_flat(there, slope) else 0
            outside = 0 if self.lower < there.point.value < self.upper else outside + 1
            if outside >= self.steps_outside:
                return path
            if there.point.norm < _VANISHED * max(point.norm for point in path.points):
                at_zero = there.point.value + there.rate * there.point.norm
                return self._given_up(path, there, "u tends to 0, and so ceases to be positive", at_zero)
            if flat >= _FLAT_STEPS:
                return self._given_up(path, there, "u changes while the parameter stands still", _limit(path))
            if self._nears_pole(here, there):
                cause = "u seems to grow without bound as the parameter tends to 0"
                return self._given_up(path, there, cause, 0.0)
            if (basis := there.point.basis.resolving(there.point.u, slope)) is None:
                return self._given_up(path, there, STEEP)
            here = there
            if basis is not there.point.basis:
                moved, turned = (
                    there.point.moved(basis),
                    Point(there.point.basis, there.direction, 0).moved(basis).u,
                )
                here = Tangent(self.corrector.correct(moved, turned, TOLERANCE) or moved, turned, there.rate)
        return self._given_up(path, here, f"it is longer than {_MOST_STEPS} steps")

    def dips(self, point: Point) -> bool:
        """Where f(x, 0) < 0 or g < 0, the least dip below 0 is real, and no fault of the basis."""
        if not point.values.min() < -_DIP * point.values.max():
            return False
        first, second = self.corrector.parts(point.basis, 0 * point.values, 0)
        return self.has_negative_data or bool(np.min(first + point.value * second) < 0)

    def _given_up(self, path: Path, last: Tangent, cause: str, beyond: float | None = None) -> Path:
        """Unless more is known, a path that winds keeps between its last folds, and any other goes on."""
        value, turns = last.point.value, [fold.value for fold in path.folds[-3:]]
        ends = [self.upper if last.rate > 0 else self.lower] if beyond is None else [beyond]
        if beyond is None and len(turns) > 1 and min(turns[-2:]) < value < max(turns[-2:]):
            ends = turns[-2:]
        if beyond is not None or self.lower < value < self.upper or len(ends) > 1:
            path.stops[1].extend(Stop(value, end, cause) for end in ends)
        return path

    def _closed(self, path: Path) -> Path:
        """Cut at a fold: one outside the range, if there is any."""
        cut = path.points.index(min(path.folds, key=lambda fold: self.lower < fold.value < self.upper))
        return Path(path.points[cut:] + path.points[: cut + 1], path.folds, closed=True)

    def _nears_pole(self, before: Tangent, tangent: Tangent) -> bool:
        """Whether λ creeps toward 0 within the range while u grows, so that it may never get there."""
        last, point = before.point, tangent.point
        if abs(point.value) < _POLE_ORDER * abs(tangent.rate) * point.norm:  # a step merely ended near 0
            return False
        small = 0 < abs(point.value) < min(abs(last.value), _NEAR_ZERO * (self.upper - self.lower))
        if not (small and self.lower <= 0 <= self.upper and point.value * last.value > 0 and last.norm):
            return False
        nearer = last.value / point.value
        # The order |λ|/(‖u‖·|dλ/ds|) of a pole lasts. On a path that crosses 0, it falls in proportion to λ.
        lasts = abs(tangent.rate) * point.norm < abs(before.rate) * last.norm / nearer**_LASTING
        return bool(lasts and np.log(point.norm / last.norm) > _POLE_ORDER * np.log(nearer))

    def _regained(self, before: Point, after: Point) -> Symmetry | None:
        """A symmetry that u lacks, if the step passes a solution that has it."""
        symmetries: list[Symmetry] = [*self.flattenings, *self.isometries]
        for isometry in symmetries:
            first, last = asymmetry(before, isometry), asymmetry(after, isometry)
            size = norm(before.basis, first)
            if (
                size > _SYMMETRIC * before.norm
                and first @ before.basis.space.stiffness(last) < _SYMMETRIC * size**2
            ):
                return isometry
        return None

    def _ended_at_symmetry(self, path: Path, isometry: Symmetry) -> Path:
        """The path ends with a small odd part. Near a pitchfork, λ is affine in its square.

        On a ball, a branch crosses that of the constants, and λ is affine in that part itself.
        """
        order = 1 if isinstance(isometry, Flattening) else 2

        def amplitude(point: Point) -> float:
            odd = asymmetry(point, isometry) / 2
            if isinstance(isometry, Flattening):
                return _height(replace(point, u=odd)) / (WAVE_HEIGHT * _height(point))
            return norm(point.basis, odd) / point.norm

        while len(path.points) > 1 and amplitude(path.points[-1]) < _LEAST_ASYMMETRY * _ASYMMETRY_STEP:
            path.points.pop()
        path.folds = [fold for fold in path.folds if fold in path.points]
        last = path.points[-1]
        beyond = last.value
        while True:
            odd = asymmetry(last, isometry) / 2
            guess = Point(last.basis, last.u - odd * (1 - 1 / _ASYMMETRY_STEP), last.value)
            if (point := self.corrector.correct(guess, odd, TOLERANCE)) is None:
                break
            beyond = point.value + (point.value - last.value) / (_ASYMMETRY_STEP**order - 1)
            path.points.append(last := point)
            if amplitude(last) < _LEAST_ASYMMETRY * _ASYMMETRY_STEP:
                break
        path.stops[1].append(Stop(last.value, beyond + (beyond - last.value) / 2, _MEETS, at_symmetry=True))
        return path


def _height(point: Point) -> float:
    return float(np.abs(point.values).max())


def _is_flat(tangent: Tangent, slope: Floats) -> bool:
    """The Rayleigh quotient alone is also 1 where ∫u² stands still, as for u³ − λu in the plane."""
    basis, direction = tangent.point.basis, tangent.direction
    image = basis.space.stiffness(direction) - basis.space.load(slope * basis.space.values(direction))
    if not abs(image @ direction) < _FLAT:
        return False
    return norm(basis, basis.space.solver(0.0)(image)) < _NEARLY_NULL


def _limit(path: Path) -> float:
    """A value beyond the limit of λ. If it converges fast, Aitken's rule tells; else 1/log‖u‖ is assumed."""
    first, middle, last = (path.points[max(-1 - n * _FLAT_STEPS, -len(path.points))].value for n in (2, 1, 0))
    is_known = len(path.points) > 2 * _FLAT_STEPS and middle != first
    ratio = (last - middle) / (middle - first) if is_known else 1
    rest = _AITKEN_MARGIN * ratio / (1 - ratio) if 0 < ratio < 1 else np.inf
    return last + min(rest, _FLAT_STEPS) * (last - middle)


def _passes(before: Point, after: Point, start: Point) -> bool:
    """Whether the step from before to after passes the start."""
    basis, chord = after.basis, after.u - before.u
    offset = start.moved(basis).u - before.u
    share = float(offset @ basis.space.stiffness(chord)) / norm(basis, chord) ** 2
    near = norm(basis, offset - share * chord) < _ON_STEP * norm(basis, chord)
    return near and 0 <= share <= 1
