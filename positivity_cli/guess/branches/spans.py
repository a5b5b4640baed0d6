"""Cuts a path into the spans that become pieces."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil

import numpy as np
from flint import fmpq

from positivity_cli.guess.branches.corrector import Point, between, norm
from positivity_cli.proof.balls.decimals import round_down
from positivity_cli.proof.balls.scalars import approx_float, rational

_STEPS = 6  # of the path, in one span
_NEAR_IN_SPAN, _NEAR_IN_STEP = 1e-4, 1 / 2  # a point within both shares of an end says nothing new


@dataclass(frozen=True)
class Span:
    """Points near the path, along which λ is monotone, from one exact value to another."""

    points: tuple[Point, ...]
    ends: tuple[fmpq, fmpq]
    anchored: tuple[bool, bool] = (False, False)  # whether a fold or a start explains a small gap there

    def at(self, value: float) -> Point:
        pairs = list(pairwise(self.points))
        near = min(pairs, key=lambda pair: (pair[0].value - value) * (pair[1].value - value))
        a, b = in_one_basis(list(near))
        return between(a, b, (value - a.value) / (b.value - a.value))

    def part(self, first: fmpq, last: fmpq) -> "Span":
        """Needs values in the span's order."""
        a, b = approx_float(first), approx_float(last)
        steps = np.abs(np.diff([p.value for p in self.points]))
        shortest = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))  # beside each point
        clearances = np.minimum(_NEAR_IN_SPAN * abs(b - a), _NEAR_IN_STEP * shortest)
        pairs = zip(self.points, clearances, strict=True)
        inner = [p for p, least in pairs if (p.value - a) * (b - p.value) > least * abs(b - a)]
        anchored = self.anchored[0] and first == self.ends[0], self.anchored[1] and last == self.ends[1]
        ends = self.points[0] if first == self.ends[0] else self.at(a), self.at(b)
        return Span((ends[0], *inner, ends[1]), (first, last), anchored)

    def clipped(self, lower: fmpq, upper: fmpq) -> "Span | None":
        first, last = (min(max(end, lower), upper) for end in self.ends)
        return None if first == last else self.part(first, last)

    def cut(self, values: list[float]) -> list["Span"]:
        """Near those values, which are in order."""
        first, last = self.ends
        inner = [short(value, approx_float(last - first)) for value in values]
        inner = [value for value in dict.fromkeys(inner) if (value - first) * (last - value) > 0]
        return [self.part(*pair) for pair in pairwise([first, *inner, last])]

    def halved(self, value: float) -> list["Span"]:
        """Near that value. Next to a fold or a start, the gap may be small at the cut too."""
        parts = self.cut([value])
        if len(parts) < 2 or not any(self.anchored):
            return parts
        first, last = self.anchored
        return [replace(parts[0], anchored=(first, True)), replace(parts[1], anchored=(True, last))]

    def divided(self) -> list["Span"]:
        """Into spans of a usual length."""
        count = ceil((len(self.points) - 1) / _STEPS)
        places = [round(n * (len(self.points) - 1) / count) for n in range(1, count)]
        return self.cut([self.points[n].value for n in places])


def short(value: float, width: float) -> fmpq:
    """A decimal near the value, on the scale of that width."""
    digits = int(np.log10(1 + abs(value / width))) + 5
    return rational(round_down(rational(value), digits))


def in_one_basis(points: list[Point]) -> tuple[Point, ...]:
    basis = max((point.basis for point in points), key=lambda basis: basis.space.size)
    return tuple(point.moved(basis) for point in points)


def distance(a: Point, b: Point) -> float:
    a, b = in_one_basis([a, b])
    return norm(a.basis, a.u - b.u)
