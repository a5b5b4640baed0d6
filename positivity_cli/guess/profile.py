"""For the search, t ↦ f(x, t): where it ends, where it falls through zero, how steep it is."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from flint import fmpq_poly
from numpy.polynomial.polynomial import polyder, polyroots
from numpy.typing import NDArray

from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.domain import Extent
from positivity_cli.proof.source.interface import Source

# Sixty to a decade, over all the heights that a solution is likely to have.
_HEIGHTS = np.geomspace(1e-9, 1e12, 21 * 60 + 1) * 1.000123  # no round number, at which f may have a pole
_MOST_PLATEAUS = 8  # an oscillating f has no end of them, and each costs a descent
_POINTS = 48  # of x, spread by the fractional parts of multiples of square roots
_REAL = 1e-9  # a root with a smaller relative imaginary part is real but for rounding
_DOUBLE_ROOT = 1e-12  # a minimum of f below this share of its terms is a zero
_RISE = 1.0001  # a local maximum of |f| must rise by this factor, which rounding errors do not
_MOST_PEAKS = 24  # local maxima of |f| that are examined for a pole
_ZOOMS = 9  # each narrows the place of a peak sixteenfold, in all to about 1e-12
_ZOOM_NODES = 33
_POLE_GROWTH = 1e4  # a peak that grows so much on the way is a pole
_PLATEAU_NODES = 257  # they place a zero of f within about 1e-4, which is ample for a start
_SLOPE_NODES = 65  # for the steepest slope, which only sizes the first basis


def approx_polynomial(polynomial: fmpq_poly) -> Floats:
    return np.array([approx_float(a) for a in polynomial.coeffs()] or [0.0])


def horner(coefficients: NDArray[np.floating], x: Floats) -> Floats:
    result = np.full_like(x, coefficients[-1])
    for a in coefficients[-2::-1]:
        result *= x
        result += a
    return result


def crossings(coefficients: NDArray[np.floating], sign: int) -> list[float]:
    """The positive roots at which a polynomial rises (sign 1) or falls (sign −1), in increasing order."""
    coefficients = np.trim_zeros(coefficients)
    if len(coefficients) < 2 or not np.all(np.isfinite(coefficients / coefficients[-1])):
        return []
    roots = polyroots(coefficients)
    real = np.sort(roots.real[(np.abs(roots.imag) <= _REAL * np.abs(roots)) & (roots.real > 0)])
    return [float(t) for t in real[sign * horner(polyder(coefficients), real) > 0]]


class Profile:
    """f at a few points x, whose coordinates are vectors of one length."""

    def __init__(self, source: Source, x: Mapping[int, Floats]) -> None:
        self._source, self._x = source, x
        self._count = max((len(c) for c in x.values()), default=1)

    @classmethod
    def over(cls, source: Source, extent: Extent) -> "Profile":
        """At points spread over a box that holds Ω, without those at which f is undefined."""
        fractions = np.arange(1, _POINTS + 1)[:, None] * np.sqrt([2, 3, 5, 7, 11]) % 1
        ends = [(approx_float(low), approx_float(high)) for low, high in extent]
        x = {a: ends[a][0] + (ends[a][1] - ends[a][0]) * fractions[:, a] for a in source.axes}
        defined = np.isfinite(cls(source, x).table(np.zeros(1))[0])
        return cls(source, {a: c[defined] for a, c in x.items()} if defined.any() else x)

    def table(self, heights: Floats, source: Source | None = None) -> Floats:
        """One row for each height, one column for each point."""
        with np.errstate(all="ignore"):
            t = np.repeat(heights[:, None], self._count, 1)
            return (source or self._source).approx_values(t, self._x)

    @cached_property
    def _values(self) -> Floats:
        return self.table(_HEIGHTS)

    @cached_property
    def ceiling(self) -> float:
        """The first t > 0 at which f has a pole or a cut, or overflows."""
        if self._source.degrees is not None:
            return np.inf
        sizes = np.nan_to_num(np.abs(self._values), nan=np.inf, posinf=np.inf)
        peaks = (sizes[1:-1] > _RISE * sizes[:-2]) & (sizes[1:-1] >= sizes[2:]) | np.isinf(sizes[1:-1])
        for n in np.flatnonzero(peaks.any(1))[:_MOST_PEAKS]:
            heights = _HEIGHTS[n : n + 3]
            for _ in range(_ZOOMS):
                heights = np.linspace(heights[0], heights[-1], _ZOOM_NODES)
                near = np.nan_to_num(np.abs(self.table(heights)[:, peaks[n]]), nan=np.inf, posinf=np.inf)
                top = int(near.max(1).argmax())
                heights = heights[max(top - 1, 0) : top + 2]
            if not near.max() < _POLE_GROWTH * sizes[n + 1, peaks[n]].max():
                return float(heights[0])
        return np.inf

    @cached_property
    def plateaus(self) -> list[float]:
        """The heights at which f falls to zero, or touches it, for every x. Each is a supersolution."""
        if (polynomial := self._source.polynomial) is not None:
            f = approx_polynomial(polynomial)
            touching = [
                t
                for t in crossings(polyder(f), 1)
                if abs(horner(f, np.array(t))) < _DOUBLE_ROOT * horner(np.abs(f), np.array(t))
            ]
            return sorted(crossings(f, -1) + touching)
        highest = self._values[: np.searchsorted(_HEIGHTS, self.ceiling)].max(1)
        found = []
        for n in np.flatnonzero((highest[:-1] > 0) & (highest[1:] <= 0))[:_MOST_PLATEAUS]:
            heights = np.linspace(_HEIGHTS[n], _HEIGHTS[n + 1], _PLATEAU_NODES)
            found.append(float(heights[np.argmax(self.table(heights).max(1) <= 0)]))
        return found

    @cached_property
    def forced(self) -> bool:
        """Whether f(x, 0) > 0 somewhere, so that 0 is no solution."""
        return bool(self.table(np.zeros(1)).max() > 0)

    def wavenumber(self, lowest: float = 0, highest: float | None = None) -> float:
        """√max|f′| over the values that a solution may take: the reciprocal of its shortest length scale."""
        top = max(self.plateaus, default=0.0) if highest is None else highest
        slopes = np.abs(self.table(np.linspace(lowest, top, _SLOPE_NODES), self._source.derivative()))
        return float(np.sqrt(slopes[np.isfinite(slopes)].max(initial=0)))
