"""The positive solutions of a case, by shooting in floating point. On a ball, only the radial ones.

A path starts at the centre with a given height; or, where f depends on x, at x = 0 with a given slope.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb, gamma, pi

import numpy as np
from scipy.integrate import simpson, solve_ivp
from scipy.linalg import eigvalsh_tridiagonal
from scipy.optimize import brentq

from tools.comparison.cases import POINT, Case

_STARTS = np.geomspace(1e-5, 300, 500) * 1.000123  # no round number, at which f may vanish
_AROUND = np.geomspace(0.03, 100, 60)  # with a weight, the start is a slope, or lies below the maximum
_SCAN_STEPS = 300
_CENTRE = 1e-7  # where a path starts on a ball, since the equation is singular at r = 0
_CELLS = 4000  # for integrals, the maximum and the eigenvalues
_UNDECIDED = 1e-2  # finite differences do not tell the sign of a smaller eigenvalue


@dataclass(frozen=True)
class Shot:
    maximum: float
    h1_norm: float
    energy: float
    value: float  # at POINT
    morse_index: int | None  # None if it is too near a change
    symmetric_index: int | None  # among radial or even functions


def solutions(case: Case, heights: Sequence[float] = ()) -> list[Shot]:
    """Those that a scan brackets. It looks more closely near the given heights."""
    near = [height * (1 + share) for height in heights for share in (-1e-3, -1e-5, 1e-5, 1e-3)]
    toward_end = case.end * (1 - np.geomspace(1e-4, 0.5, 60)) if case.end < np.inf else []
    around = [start for height in heights for start in height * _AROUND]
    starts = np.unique([*_STARTS, *near, *toward_end, *around])
    misses = _rough_misses(case, starts)
    roots = []
    for n in np.flatnonzero(misses[:-1] * misses[1:] < 0):
        # The scan is rough, so the root may lie a few starts away.
        for spread in (0, 1, 4):
            low, high = starts[max(n - spread, 0)], starts[min(n + 1 + spread, len(starts) - 1)]
            if _miss(low, case) * _miss(high, case) < 0:
                roots.append(_root(case, low, high))
                break
    distinct = [a for n, a in enumerate(roots) if a and not np.isclose(a, roots[:n], 1e-8, 0).any()]
    return [_measured(case, start) for start in distinct if _stays_positive(case, start)]


def _stays_positive(case: Case, start: float) -> bool:
    """Where f(x, 0) < 0, a path may dip below 0 and come back."""
    u = _path(case, start, dense=True).sol(np.linspace(*_span(case), 10 * _CELLS))[0]
    return bool(u.min() > -1e-7 * u.max())


def _root(case: Case, low: float, high: float) -> float:
    """0 if the change of sign is a jump, or a path between the two is undefined."""
    try:
        root = brentq(_miss, low, high, (case,), xtol=1e-300, rtol=1e-13)
    except ValueError:
        return 0.0
    return root if abs(_miss(root, case)) < 1e-7 * root else 0.0


def _span(case: Case) -> tuple[float, float]:
    if case.has_x:
        return 0.0, 1.0
    return (0.0, 0.5) if case.dimension == 1 else (_CENTRE, 1.0)


def _initial(case: Case, start):
    return np.array([0 * start, start] if case.has_x else [start, 0 * start])


def _field(t, state, case: Case):
    u, slope = state
    friction = (case.dimension - 1) / t * slope if case.dimension > 1 else 0
    return np.array([slope, -case.f(t, u) - friction])


def _rough_misses(case: Case, starts):
    """u at the boundary, for all starts at once, by the classical Runge–Kutta method."""
    first, last = _span(case)
    times = np.linspace(0, last, _SCAN_STEPS + 1)
    if case.dimension > 1:  # short steps at first, for the friction and for spikes
        times = np.concatenate([np.geomspace(first, times[5], 60), times[6:]])
    state = _initial(case, starts)
    with np.errstate(all="ignore"):
        for t, h in zip(times, np.diff(times), strict=False):
            a = _field(t, state, case)
            b = _field(t + h / 2, state + h / 2 * a, case)
            c = _field(t + h / 2, state + h / 2 * b, case)
            d = _field(t + h, state + h * c, case)
            state = state + h / 6 * (a + 2 * b + 2 * c + d)
    return np.sign(state[0])


class _LostError(Exception):
    """The path has left the values at which f is defined and moderate."""


def _path(case: Case, start: float, dense: bool = False):
    def field(t, state):
        result = _field(t, state, case)
        if not abs(result[1]) < 1e14:
            raise _LostError
        return result

    initial = _initial(case, start)
    return solve_ivp(
        field, _span(case), initial, "DOP853", dense_output=dense, rtol=1e-11, atol=1e-13 * start
    )


def _miss(start: float, case: Case) -> float:
    try:
        path = _path(case, start)
    except _LostError:
        return np.nan
    return path.y[0, -1] if path.success else np.nan


def _measured(case: Case, start: float) -> Shot:
    n, path = case.dimension, _path(case, start, dense=True).sol

    def at(x):
        """u and ±u′ at a point of (0, 1), or at a radius."""
        return path(np.abs(x - 0.5) if n == 1 and not case.has_x else x)

    x = np.linspace(0, 1, _CELLS + 1) ** (1 if n == 1 else 2)
    u, slope = at(x)
    measure = 2 * pi ** (n / 2) / gamma(n / 2) * x ** (n - 1) if n > 1 else 1.0
    shares = np.linspace(0, 1, 401)[:, None]
    primitive = simpson(case.f(x, u * shares**2) * 2 * shares * u, x=shares[:, 0], axis=0)
    squared_norm = simpson(slope**2 * measure, x=x)
    energy = squared_norm / 2 - simpson(primitive * measure, x=x)
    middles = (np.arange(_CELLS) + 0.5) / _CELLS
    indices = _indices(case, middles, at(middles)[0])
    return Shot(u.max(), squared_norm**0.5, energy, float(at(POINT)[0]), *indices)


def _indices(case: Case, x, u) -> tuple[int | None, int | None]:
    """The negative eigenvalues of −Δ − f_u, by finite volumes, for each degree of spherical harmonics."""
    n, step = case.dimension, 1e-6 * u
    potential = (case.f(x, u + step) - case.f(x, u - step)) / (2 * step)
    volumes = np.diff(np.linspace(0, 1, _CELLS + 1) ** n) / n
    fluxes = np.linspace(0, 1, _CELLS + 1) ** (n - 1) * _CELLS
    fluxes[[0, -1]] *= 2  # u = 0 half a cell away; at the centre of a ball the flux is 0 anyway
    diagonal = (fluxes[:-1] + fluxes[1:]) / volumes - potential
    beside = -fluxes[1:-1] / np.sqrt(volumes[:-1] * volumes[1:])
    counts = []
    for degree in range(1 if n == 1 else 100):
        shifted = diagonal + degree * (degree + n - 2) / x**2
        low = eigvalsh_tridiagonal(shifted, beside, "v", (-1e12, _UNDECIDED), tol=1e-5)
        if np.any(low > -_UNDECIDED):
            return None, None
        counts.append(len(low))
        if not len(low):
            break
    if n == 1:
        return counts[0], (counts[0] + 1) // 2  # about a symmetric u, even and odd eigenfunctions alternate
    harmonics = [comb(n + k - 1, k) - (comb(n + k - 3, k - 2) if k > 1 else 0) for k in range(len(counts))]
    return int(np.dot(counts, harmonics)), counts[0]
