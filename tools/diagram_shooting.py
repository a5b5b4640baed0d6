"""Positive solutions on the unit interval or ball by plain shooting. It shares no code with the package."""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigvalsh_tridiagonal

Floats = NDArray[np.float64]
Function = Callable[[Floats, Floats], Floats]  # of x or r, and u

_STARTS = 700
_REFINEMENTS, _PARTS = 9, 24  # on a plateau the miss is linear only in a very narrow bracket
_BLOW_UP = 3  # times the largest height that is looked for
_STEP = 1e-6  # of the difference quotient for f_u


class Solution(NamedTuple):
    maximum: float
    morse_index: int


class Shooter:
    """It starts from x = 0 or the centre: with a slope where u = 0 there, and otherwise with a height.

    On the boundary u = 0, or with a `beta`, ∂u/∂n + beta·u = 0.
    """

    def __init__(self, f: Function, dimension: int, height: float, beta: float | None = None) -> None:
        self._f, self._dimension, self._height, self._beta = f, dimension, height, beta
        self._has_slope = dimension == 1 and beta is None
        self._x = np.linspace(0, 1, 601)
        if dimension > 1:
            self._x = np.concatenate(
                [np.geomspace(1e-6, 0.05, 200, endpoint=False), np.linspace(0.05, 1, 400)]
            )

    def solutions(self) -> list[Solution]:
        """Those that stay below the height, by increasing maximum."""
        top = self._height * (60 if self._has_slope else 1)
        starts = np.union1d(np.geomspace(1e-6 * top, top, _STARTS), np.linspace(0, top, _STARTS)[1:])
        signs = self._shots(starts)[1] > 0
        changes = np.flatnonzero(signs[1:] != signs[:-1])
        low, high, rows = starts[changes], starts[changes + 1], np.arange(len(changes))
        if not len(changes):
            return []
        for _ in range(_REFINEMENTS):
            finer = np.linspace(low, high, _PARTS + 1, axis=1)
            profiles, misses = self._shots(finer)
            place = np.maximum(((misses > 0) != signs[changes, None]).argmax(1), 1)
            low, high = finer[rows, place - 1], finer[rows, place]
        first, second = profiles[:, rows, place - 1], profiles[:, rows, place]
        before, after = misses[rows, place - 1], misses[rows, place]
        roots = ((first * after - second * before) / (after - before)).T
        positive = (u for u in roots if u.max() < self._height and u[1:-1].min() > 0)
        return sorted(Solution(u.max(), self._index(u)) for u in positive)

    def _shots(self, starts: Floats) -> tuple[Floats, Floats]:
        """The profiles by the classical Runge–Kutta method, and their misses at the far end.

        Below 0, and far above the height, u goes straight on.
        """

        def rate(x: float, state: Floats) -> Floats:
            u, slope = state
            is_inside = (u < _BLOW_UP * self._height) & ((u > 0) | (slope > 0) | (x > 0.99))
            force = self._f(np.array(x), np.clip(u, 0, _BLOW_UP * self._height)) * is_inside
            return np.array([slope, -force - ((self._dimension - 1) * slope / x if x else 0)])

        beta = (self._dimension == 1 and self._beta) or 0
        states = [np.array([0 * starts, starts] if self._has_slope else [starts, beta * starts])]
        with np.errstate(all="ignore"):
            for x, h in zip(self._x[:-1], np.diff(self._x), strict=True):
                a = rate(x, states[-1])
                b = rate(x + h / 2, states[-1] + h / 2 * a)
                c = rate(x + h / 2, states[-1] + h / 2 * b)
                d = rate(x + h, states[-1] + h * c)
                states.append(states[-1] + h / 6 * (a + 2 * b + 2 * c + d))
        u, slope = states[-1]
        return np.array(states)[:, 0], u if self._beta is None else slope + self._beta * u

    def _index(self, u: Floats) -> int:
        """By finite volumes, for each degree of the spherical harmonics."""
        x, n = self._x, self._dimension
        u = np.maximum(u, 0)
        c = (self._f(x, u + _STEP) - self._f(x, u)) / _STEP
        middles = (x[1:] + x[:-1]) / 2
        fluxes = middles ** (n - 1) / np.diff(x)
        masses = np.diff(np.concatenate([[0], middles, [1]]) ** n) / n
        beta = self._beta or 0
        stiffness = np.concatenate([fluxes, [beta]]) + np.concatenate([[beta * (n == 1)], fluxes])
        first, last = int(self._has_slope), len(x) - (self._beta is None)
        index = 0
        for degree in range(1 if n == 1 else 100):
            potential = (degree * (degree + n - 2) / x**2 if degree else 0) - c
            scales = 1 / np.sqrt(stiffness)  # a congruence keeps the signs of the eigenvalues
            diagonal = (stiffness + masses * potential) * scales**2
            beside = -fluxes * scales[:-1] * scales[1:]
            count = int(np.sum(eigvalsh_tridiagonal(diagonal[first:last], beside[first : last - 1]) < 0))
            if not count:
                break
            index += count * (
                comb(degree + n - 1, n - 1) - (comb(degree + n - 3, n - 1) if degree > 1 else 0)
            )
        return index
