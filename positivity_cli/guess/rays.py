"""Where the energy is stationary along a ray."""

from collections.abc import Callable, Iterator
from math import factorial

import numpy as np
from numpy.polynomial.polynomial import polyder

from positivity_cli.guess.equation import Equation
from positivity_cli.guess.profile import approx_polynomial, crossings, horner
from positivity_cli.proof.balls.array import Floats

_Slope = Callable[[float], float]
_MOST_POINTS = 12  # stationary ones on a ray; an oscillating f has no end of them

# The scan is over the height of t·direction, relative to the least and the greatest scale of f.
_FIRST_HEIGHT = 1e-7  # below it, f is as good as linear
_LAST_HEIGHT = 1e12  # above it, f is as good as its leading term
_FRACTIONAL_REACH = 1e30  # widens both, for a fractional power: u^1.1 has a solution of height 1e13
_FINE_HEIGHTS = (0.02, 1000)  # here f may turn, and stationary points may lie close together
_USUAL_HEIGHTS = (1e-9, 1e12)  # beyond these, only a power of u is left to cross
_FINE_STEP, _USUAL_STEP, _LONG_STEP = 1.25, 2.5, 100  # factors in t: within the first, the second, and beyond
_NEGLIGIBLE = 1e-9  # a node at which the direction has less of its height never reaches a pole first
_FIRST_SHARE = 100  # the scan begins at least so many times nearer than a pole
_POLE_GAP = 1e-6  # and ends this share short of it

_STEPS_FROM_ONE = (1.02, 1.1, 1.2, 1.3, 1.5)  # after a step of descent the peak has mostly moved very little
_ROOT_STEPS = 40  # enough for bisection alone to reach the tolerance
_ROOT_TOLERANCE = 1e-7  # in t; at a peak the energy is then right to rounding
_LOPSIDED = 1e12  # where one end's value is so much larger, a short secant step does not mean convergence


def stationary_points(equation: Equation, base: Floats, direction: Floats, sign: int) -> list[float]:
    """The t > 0 at which J(base + t·direction) has a minimum (sign 1) or a maximum (sign −1), in order.

    The base is 0 or a solution.
    """
    if equation.source.polynomial is not None:
        slope = _coefficients(equation, base, direction)
        return crossings(slope[1:] if base.any() else slope, sign)
    found = _scan(equation, base, direction, sign)
    return [t for _, t in zip(range(_MOST_POINTS), found, strict=False)]


def peak(equation: Equation, base: Floats, direction: Floats, near: bool = False) -> Floats | None:
    """The first maximum of the energy on the ray from a stable solution; perhaps `near` t = 1."""
    if equation.source.polynomial is not None:
        t = next(iter(crossings(_coefficients(equation, base, direction)[1:], -1)), None)
    elif not near or (t := _near_one(_slope(equation, base, direction))) is None:
        t = next(_scan(equation, base, direction, -1), None)
    return None if t is None else base + t * direction


def _coefficients(equation: Equation, base: Floats, direction: Floats) -> Floats:
    """Of the derivative of J(base + t·direction), a polynomial in t."""
    assert equation.source.polynomial is not None
    space, f = equation.space, approx_polynomial(equation.source.polynomial)
    at, along = space.values(base) if base.any() else None, space.values(direction)
    slope, product = np.zeros(max(len(f), 2)), space.weights
    for k in range(len(f)):
        product = product * along
        if at is None:
            slope[k] = -f[k] * product.sum()
        else:
            slope[k] = -np.vdot(product, horner(polyder(f, k), at)) / factorial(k)
    slope[:2] += np.array([base, direction]) @ space.stiffness(direction)
    return slope


def _slope(equation: Equation, base: Floats, direction: Floats) -> _Slope:
    """The derivative of J(base + t·direction), over t. Where f has ended, it is −∞."""
    space = equation.space
    at, along = space.values(base), space.values(direction)
    weighted, stiffness = space.weights * along, float(direction @ space.stiffness(direction))
    start = np.vdot(weighted, equation.f(at)) if base.any() else 0.0

    def slope(t: float) -> float:
        value = stiffness - float(np.vdot(weighted, equation.f(at + t * along)) - start) / t
        return value if np.isfinite(value) else -np.inf

    return slope


def _scan(equation: Equation, base: Floats, direction: Floats, sign: int) -> Iterator[float]:
    """Small steps near the heights at which f turns, and toward its end; long ones elsewhere."""
    space, profile = equation.space, equation.profile
    slope = _slope(equation, base, direction)
    at, along = space.values(base), space.values(direction)
    top = float(np.abs(along).max())
    if not 0 < top < np.inf:
        return
    rising = along > _NEGLIGIBLE * top
    end = float(((profile.ceiling - at[rising]) / along[rising]).min(initial=np.inf))
    scales = [*profile.plateaus, 1.0, min(profile.ceiling, 1.0)]
    least, greatest = min(scales), max(scales)
    reach = _FRACTIONAL_REACH if equation.source.powers and not base.any() else 1
    t = min(_FIRST_HEIGHT * least / reach / top, end / _FIRST_SHARE)
    before = slope(t)
    while t < min(_LAST_HEIGHT * greatest * reach / top, end * (1 - _POLE_GAP)):
        is_fine = _FINE_HEIGHTS[0] * least < t * top < _FINE_HEIGHTS[1] * greatest
        is_usual = _USUAL_HEIGHTS[0] * least < t * top < _USUAL_HEIGHTS[1] * greatest
        step = _FINE_STEP if is_fine else _USUAL_STEP if is_usual else _LONG_STEP
        following = min(t * step, (t + end) / 2)
        after = slope(following)
        if sign * before < 0 <= sign * after:
            yield _root(slope, t, following, before, after)
        t, before = following, after


def _near_one(slope: _Slope) -> float | None:
    t, before = 1.0, slope(1.0)
    for step in _STEPS_FROM_ONE:
        following = t * step if before > 0 else t / step
        after = slope(following)
        if (after > 0) != (before > 0):
            return _root(slope, t, following, before, after)
        t, before = following, after
    return None


def _root(slope: _Slope, a: float, b: float, at_a: float, at_b: float) -> float:
    """The Illinois method, which bisects while a value is infinite. scipy.optimize is slow to import."""
    for _ in range(_ROOT_STEPS):
        t = b - at_b * (b - a) / (at_b - at_a) if np.isfinite(at_b - at_a) else (a + b) / 2
        if abs(t - b) < _ROOT_TOLERANCE * t and abs(at_a) < _LOPSIDED * abs(at_b) + 1e-300:
            return t
        if not min(a, b) < t < max(a, b):
            t = (a + b) / 2
        value = slope(t)
        if value == 0:
            return t
        a, at_a = (a, at_a / 2) if (value > 0) == (at_b > 0) else (b, at_b)
        b, at_b = t, value
    return b if np.isfinite(at_b) else a
