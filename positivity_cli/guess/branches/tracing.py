"""Follows a path of solutions by steps along its tangent, round its folds."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from positivity_cli.guess.branches.corrector import Corrector, Point, between, norm
from positivity_cli.guess.search import looks_positive
from positivity_cli.proof.balls.array import Floats

_MOST_STEPS = 240  # in one direction
_MOST_FOLDS = 8
_CHANGE = 0.25  # of f_u in one step, as a share of its size or of λ₁
_TOLERANCE = 1e-6


@dataclass
class Path:
    """Points in order. Those in `folds` are turning points."""

    points: list[Point]
    folds: list[Point] = field(default_factory=list)
    stops: list[tuple[float, str]] = field(default_factory=list)  # where it ends inside the range, and why
    closed: bool = False


@dataclass(frozen=True)
class Tracer:
    corrector: Corrector
    lower: float
    upper: float
    lambda1: float
    is_late: Callable[[], bool]

    def through(self, seed: Point) -> Path:
        """In both directions."""
        if (tangent := self.corrector.tangent(seed)) is None:
            return Path([seed])
        forward = self.follow(seed, *tangent)
        if forward.closed:
            return forward
        back = self.follow(seed, -tangent[0], -tangent[1])
        return Path(
            back.points[:0:-1] + forward.points, back.folds + forward.folds, back.stops + forward.stops
        )

    def follow(self, start: Point, direction: Floats, rate: float, patience: int = 3) -> Path:
        """Along a unit tangent with dλ/ds = rate, until the path has left the range for some steps."""
        path, here, length, flat = Path([start]), start, 0.1 * start.norm or np.inf, 0
        why = "it is longer than the cap on steps"
        for _ in range(_MOST_STEPS):
            if self.is_late():
                why = "the time limit was reached"
                break
            if (step := self._step(here, direction, rate, length)) is None:
                why = "Newton's method cannot follow it"
                break
            point, turned, new_rate, length = step
            if rate * new_rate < 0:
                path.folds.append(fold := self._fold(here, point, rate, new_rate))
                path.points.append(fold)
            if not looks_positive(point.values):
                why = "u ceases to be positive"
                break
            path.points.append(point)
            slope = self.corrector.derivative(point)
            along = point.basis.space.values(turned)
            flat = (
                flat + 1 if abs(1 - np.vdot(point.basis.space.weights, slope * along * along)) < 1e-3 else 0
            )
            patience = 3 if self.lower < point.value < self.upper else patience - 1
            path.closed = (
                len(path.folds) > 1 and norm(point.basis, start.moved(point.basis).u - point.u) < length
            )
            if patience == 0 or path.closed:
                return path
            if flat > 5 or len(path.folds) > _MOST_FOLDS:
                why = "F′(û) is nearly singular" if flat > 5 else f"it has more than {_MOST_FOLDS} folds"
                break
            if point.norm > here.norm and self._nears_zero(here.value, point.value):
                why = "u seems to grow without bound as the parameter tends to 0"
                break
            basis = point.basis.resolving(point.u, slope)
            if basis is None:
                why = "u grows too steep"
                break
            here, direction, rate = point.moved(basis), Point(point.basis, turned, 0).moved(basis).u, new_rate
            if basis is not point.basis:
                here = self.corrector.correct(here, direction, _TOLERANCE) or here
        if self.lower < path.points[-1].value < self.upper:
            path.stops.append((path.points[-1].value, why))
        return path

    def _nears_zero(self, last: float, value: float) -> bool:
        """Whether λ creeps toward 0 within the range, and so may never get there."""
        small = 0 < abs(value) < min(abs(last), (self.upper - self.lower) / 200)
        return small and self.lower <= 0 <= self.upper and value / last > 0.3

    def _step(
        self, here: Point, direction: Floats, rate: float, length: float
    ) -> tuple[Point, Floats, float, float] | None:
        """The next point, its tangent and rate, and a length for the step after it."""
        corrector, basis = self.corrector, here.basis
        reach = max(self.upper - self.lower, 0.1 * abs(here.value)) / 6
        length = min(length, reach / (abs(rate) + 1e-300), 0.5 * here.norm or np.inf, 1e30)
        slope = corrector.derivative(here)
        allowed = _CHANGE * max(self.lambda1, float(np.abs(slope).max())) / (1 if rate else 12)
        for _ in range(14 if here.norm else 120):
            guess = Point(basis, here.u + length * direction, here.value + length * rate)
            strain = float(np.abs(corrector.derivative(guess) - slope).max()) / allowed
            point = corrector.correct(guess, direction, _TOLERANCE) if strain < 1.5 else None
            if point and (tangent := corrector.tangent(point)):
                cosine = float(tangent[0] @ basis.space.stiffness(direction))
                bend = max(norm(basis, point.u - guess.u) / length * 10, np.arccos(min(abs(cosine), 1)) * 5)
                strain = max(float(np.abs(corrector.derivative(point) - slope).max()) / allowed, bend)
                sign = np.sign(cosine)
                if strain < 1.5 and _is_plain(here.value, point.value, length, rate, sign * tangent[1]):
                    return point, sign * tangent[0], sign * tangent[1], length / max(strain, 0.5)
            length /= 2
        return None

    def _fold(self, a: Point, b: Point, first: float, last: float) -> Point:
        """Where the rate vanishes, by false position."""
        chord, point = b.u - a.u, b
        normal = a.basis.space.stiffness(chord)
        for _ in range(4):
            guess = between(a, b, first / (first - last))
            point = self.corrector.correct(guess, chord, _TOLERANCE) or guess
            if (tangent := self.corrector.tangent(point)) is None:
                break
            rate = tangent[1] * float(np.sign(tangent[0] @ normal))
            if abs(rate) < 3e-3 * abs(first - last):
                break
            a, first, b, last = (point, rate, b, last) if rate * first > 0 else (a, first, point, rate)
        return point


def _is_plain(first: float, last: float, length: float, rate: float, new_rate: float) -> bool:
    """Whether λ changes as its rates at both ends of a step suggest, so that no folds hide in it."""
    noise = 1e-6 * abs(first) / length
    if not rate:
        return (last - first) * new_rate > 0 or abs(last - first) / length < noise
    return abs((last - first) / length - (rate + new_rate) / 2) < (abs(rate) + abs(new_rate)) / 6 + noise
