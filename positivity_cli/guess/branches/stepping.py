"""One step of pseudo-arclength continuation, and the fold or the symmetric solution that it may pass."""

from typing import NamedTuple

import numpy as np

from positivity_cli.guess.branches.corrector import Corrector, Point, between, norm
from positivity_cli.proof.balls.array import Floats

TOLERANCE = 1e-6  # of Newton's method along a path, relative to ‖u‖
# What one step aims at. Six such steps make a piece of a moderate degree in τ.
_SLOPE_CHANGE = 0.25  # of f_u, as a share of its size or of λ₁
_FIRST_SLOPE_CHANGE = 0.02  # likewise from a bifurcation point, where λ may soon turn
_CORRECTION = 0.1  # by Newton's method, as a share of the step
_ANGLE = 0.2  # between two tangents
_GROWTH = 0.5  # of ‖u‖, so that no step passes u = 0
_OVERSHOOT = 1.5  # times these aims, from which a step is halved
_LEAST_STRAIN = 0.5  # so that a step is at most twice the last
_LONGEST = 1e30  # the largest number that a problem may hold
_HALVINGS = 14
_HALVINGS_FROM_ZERO = 120  # the scale of u is not known there
_RATE_ERROR = 1 / 6  # of the mean rate of a step against the trapezoid rule; more may hide two folds
_FOLD_STEPS = 4  # of false position; the piece through the fold is centred later
_FOLD_RATE = 3e-3  # the share of the change of the rate that may be left


class Tangent(NamedTuple):
    """At a point of a path, in its direction."""

    point: Point
    direction: Floats  # du/ds, of norm 1
    rate: float  # dλ/ds


def step(
    corrector: Corrector, start: Tangent, length: float, reach: float, lambda1: float
) -> tuple[Tangent, float] | None:
    """The next point, about that far at most and within `reach` in λ; and a length for the step after it."""
    (here, direction, rate), basis = start, start.point.basis
    length = min(length, reach / abs(rate) if rate else np.inf, _GROWTH * here.norm or np.inf, _LONGEST)
    if not length > 0:
        return None
    slope = corrector.derivative(here)
    allowed = (_SLOPE_CHANGE if rate else _FIRST_SLOPE_CHANGE) * max(lambda1, float(np.abs(slope).max()))

    def slope_strain(point: Point) -> float:
        return float(np.abs(corrector.derivative(point) - slope).max()) / allowed

    for _ in range(_HALVINGS if here.norm else _HALVINGS_FROM_ZERO):
        guess = Point(basis, here.u + length * direction, here.value + length * rate)
        point = corrector.correct(guess, direction, TOLERANCE) if slope_strain(guess) < _OVERSHOOT else None
        if point and (tangent := corrector.tangent(point)):
            cosine = float(tangent[0] @ basis.space.stiffness(direction))
            correction = norm(basis, point.u - guess.u) / length / _CORRECTION
            strain = max(slope_strain(point), correction, np.arccos(min(abs(cosine), 1)) / _ANGLE)
            found = Tangent(point, np.sign(cosine) * tangent[0], float(np.sign(cosine)) * tangent[1])
            if strain < _OVERSHOOT and _is_plain(start, found, length):
                return found, length / max(strain, _LEAST_STRAIN)
        length /= 2
    return None


def _is_plain(first: Tangent, last: Tangent, length: float) -> bool:
    """Whether λ changes as its rates at both ends of a step suggest, so that no folds hide in it."""
    mean, noise = (last.point.value - first.point.value) / length, TOLERANCE * abs(first.point.value) / length
    if not first.rate:
        return mean * last.rate > 0 or abs(mean) < noise
    return abs(mean - (first.rate + last.rate) / 2) < _RATE_ERROR * (abs(first.rate) + abs(last.rate)) + noise


def fold_between(corrector: Corrector, before: Tangent, after: Tangent) -> Point:
    """Where the rate vanishes, by false position."""
    (a, _, first), (b, _, last) = before, after
    chord, point = b.u - a.u, b
    normal = a.basis.space.stiffness(chord)
    for _ in range(_FOLD_STEPS):
        guess = between(a, b, first / (first - last))
        point = corrector.correct(guess, chord, TOLERANCE) or guess
        if (tangent := corrector.tangent(point)) is None:
            break
        rate = tangent[1] * float(np.sign(tangent[0] @ normal))
        if abs(rate) < _FOLD_RATE * abs(first - last):
            break
        if rate * first > 0:
            a, first = point, rate
        else:
            b, last = point, rate
    return point
