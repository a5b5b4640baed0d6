"""Finds positive solutions with no initial guess: local minima of the energy, and passes between them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from positivity_cli.guess import cost
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.rays import peak, stationary_points
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.interface import Source

_USUAL_POWER = 3  # an f that is no polynomial is integrated as if it were a cubic
_SAME = 1e-4  # the relative distance below which two results of Newton's method are one
_UNDERSHOOT = (
    0.1  # the share of its height by which a steep positive solution may dip below 0 in a small basis
)
_INVERSE_ITERATIONS = 8  # for the first eigenfunction, of which only the rough shape is needed
_BUMP_SMOOTHINGS = 3  # make a point mass smooth, and leave it concentrated
_BUMP_SHIFT = 2  # times λ₁: it makes the bump decay within the width of Ω
_FAR_ABOVE = 30  # times the highest minimum on a ray: a constant that should lie above every solution

# Both descents hand over to Newton's method once the relative step is small, and go on if that fails.
_RELAX_NEWTON_BELOW = 0.03
_PASS_NEWTON_BELOW = 0.01  # smaller, as a saddle has a narrower basin than a minimum
_RETRY = 4  # the step must fall by this factor before Newton's method is tried again
_RELAX_STEPS = 400  # monotone iteration converges linearly, and slowly near a fold
_PASS_STEPS = 200  # fewer, as each costs a search along a ray
_PASS_LENGTHS = (1, 1 / 2, 1 / 4, 1 / 16)  # of a step of descent, tried in turn
_SHIFT_MARGIN = 1.2  # over the shift that makes f + shift·u increase, so that a factorisation lasts
_SHIFT_EXCESS = 3  # a shift so many times too large slows the iteration, and is renewed
_COLLAPSED, _DIVERGED = 1e-7, 1e30  # relative to the first iterate
_ENERGY_SLACK = 1e-9  # relative; a solution of higher energy than the iterate is not the minimum sought


def working_power(source: Source) -> int:
    """The degree of a polynomial f(u) whose quadrature rule is good enough for the search."""
    return _USUAL_POWER if source.degrees is None else max(source.degrees.in_t + (source.degrees.in_x > 0), 2)


def find_solutions(equation: Equation, unique: bool) -> list[Floats]:
    """The solutions found that look positive, by increasing norm. Stops at one if it is known `unique`."""
    found: list[Floats] = []
    with suppress(cost.SpentError), cost.limited(cost.FIRST_SEARCH):
        _search(equation, unique, found)
    return sorted(found, key=equation.norm)


def _search(equation: Equation, unique: bool, found: list[Floats]) -> None:
    shape, lambda1 = first_eigenfunction(equation)

    def keep(u: Floats | None) -> bool:
        if u is None:
            return False
        new = all(equation.norm(u - v) > _SAME * equation.norm(u) for v in found)
        if good := new and looks_positive(equation.space.values(u)):
            found.append(u)
        return good

    for start in _starts(equation, shape):
        if keep(relax(equation, start)) and unique:
            return
    along = equation.space.weights * equation.space.values(shape) ** 2
    zero_is_stable = (
        equation.zero_solves and np.vdot(along, equation.slope(0 * shape)) < lambda1 * along.sum()
    )
    minima = [0 * shape] * int(zero_is_stable) + sorted(found, key=equation.norm)
    for n, base in enumerate(minima):
        above = [v - base for v in minima[n + 1 : n + 2]]
        if above or peak(equation, base, shape) is not None:
            for direction in [_bump(equation, shape, lambda1), *above, shape]:
                if keep(mountain_pass(equation, base, direction)):
                    break


def looks_positive(values: Floats) -> bool:
    return bool(values.min() > -_UNDERSHOOT * values.max())


def first_eigenfunction(equation: Equation) -> tuple[Floats, float]:
    space = equation.space
    solve, values = space.solver(0.0), np.ones_like(space.weights)
    for _ in range(_INVERSE_ITERATIONS):
        u = solve(space.load(values / values.max()))
        values = space.values(u)
    return u / values.max(), equation.norm(u) ** 2 / float(np.vdot(space.weights, values * values))


def _bump(equation: Equation, shape: Floats, lambda1: float) -> Floats:
    """Concentrated where the shape is highest, so that it shares no symmetry of the domain by accident."""
    space = equation.space
    solve, values = space.solver(-_BUMP_SHIFT * lambda1), space.values(shape)
    values = (np.arange(values.size) == values.argmax()).reshape(values.shape).astype(np.float64)
    for _ in range(_BUMP_SMOOTHINGS):
        u = solve(space.load(values / values.max()))
        values = space.values(u)
    return u / float(values.max())


def _starts(equation: Equation, shape: Floats) -> Iterator[Floats]:
    """Values at the nodes from which to go downhill."""
    ones = np.ones_like(equation.space.weights)
    for height in reversed(equation.profile.plateaus):
        yield height * ones
    if not equation.zero_solves:
        yield 0 * ones
    heights = stationary_points(equation, 0 * shape, shape, 1)
    for height in heights:
        yield height * equation.space.values(shape)
    if heights and equation.source.polynomial is None and not equation.profile.plateaus:
        yield _FAR_ABOVE * heights[-1] * ones  # from above, the iteration finds the greatest solution


def relax(equation: Equation, values: Floats) -> Floats | None:
    """Monotone iteration, which lowers the energy toward a stable solution; then Newton's method."""
    space = equation.space
    newton_below = _RELAX_NEWTON_BELOW
    shift = -1.0  # none yet
    first = 0.0  # the norm of the first iterate
    for _ in range(_RELAX_STEPS):
        values = np.maximum(values, 0)
        needed = -float(equation.derivative(values).min(initial=0))
        if not np.isfinite(needed):
            return None
        if not needed <= shift <= _SHIFT_EXCESS * needed:
            shift = _SHIFT_MARGIN * needed
            solve = space.solver(-shift)
        u = equation.picard_step(values, shift, solve)
        following, size = space.values(u), equation.norm(u)
        first = first or size
        if not _COLLAPSED * first < size < _DIVERGED * first:
            return None
        # The last step, as a load, is nearly the residual. Weigh it against the stiffness.
        moved = np.vdot(space.weights, np.abs((following - values) * following)) * shift
        drift = moved / size**2 + np.abs(following - values).max() / np.abs(following).max()
        if drift < newton_below:
            solution = equation.newton(u)
            if solution is not None and equation.rise(u, solution) <= _ENERGY_SLACK * size**2:
                return solution
            newton_below = drift / _RETRY
        values = following
    return equation.newton(u)


def mountain_pass(
    equation: Equation, base: Floats, direction: Floats, newton_below: float = _PASS_NEWTON_BELOW
) -> Floats | None:
    """Descent among the peaks of rays (the Nehari manifold, for base 0); then Newton's method."""
    u = peak(equation, base, direction)
    if u is None:
        return None
    solve = equation.space.solver(min(float(equation.slope(base).mean()), 0.0))
    for _ in range(_PASS_STEPS):
        gradient = solve(equation.residual(u))
        drift = equation.norm(gradient) / equation.norm(u - base)
        if drift < newton_below:
            if (solution := equation.newton(u)) is not None:
                return solution
            newton_below = drift / _RETRY
        for length in _PASS_LENGTHS:
            trial = peak(equation, base, u - length * gradient - base, near=True)
            if trial is not None and equation.rise(u, trial) < 0:
                u = trial
                break
        else:
            break
    return equation.newton(u)


def settle(equation: Equation, u: Floats, tolerance: float, may_restart: bool) -> Floats:
    """The solution that continues u in a new space. With `may_restart`, a search starts over from u's shape.

    If there is none, u itself: the proof will say what is wrong with it. Refuses at a cap on work.
    """
    solution = equation.newton(u, tolerance)
    if solution is None and may_restart:
        try:
            with cost.limited(cost.SEARCH):
                solution = _start_over(equation, u, tolerance)
        except cost.SpentError:
            raise UnprovedError("Newton's method does not converge in a finer basis") from None
    return u if solution is None else solution


def _start_over(equation: Equation, u: Floats, tolerance: float) -> Floats | None:
    curvature = u @ equation.space.load(equation.slope(u) * equation.space.values(u))
    peaked = not equation.profile.forced and curvature > equation.norm(u) ** 2
    start = mountain_pass(equation, 0 * u, u) if peaked else relax(equation, equation.space.values(u))
    return None if start is None else equation.newton(start, tolerance)
