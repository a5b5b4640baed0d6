"""Whether the Morse indices show that a solution is missing. This steers the search, and claims nothing."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from positivity_cli.guess.profile import Profile
from positivity_cli.proof.claims import DomainFacts, Solution
from positivity_cli.proof.piecewise.domain import Shell
from positivity_cli.proof.problem import Problem
from positivity_cli.prover.signs import has_maximum_principle

_FAR = np.geomspace(
    1e7, 1e11, 41
)  # values of u at which f has its final growth, and a power does not overflow
_SUPERLINEAR = 1e3  # times λ₁: with so large an f/u, one point x is enough for f to count as fast
_NEAR_POLE = np.array([0.5, 1 - 1e-7])  # shares of the way to the first pole or cut, at which f is compared
_BLOW_UP = 100  # f grows by more between them at a pole, and by less at a cut


def missing(problem: Problem, facts: DomainFacts, solutions: Sequence[Solution]) -> str | None:
    """Why one more positive solution is to be expected, by the Morse inequalities in the positive cone.

    There 0 counts as a minimum if it is stable, and not at all otherwise. The sum of (−1)^index is then 1 if
    f grows more slowly than λ₁u, and 0 if faster, provided that the solutions are bounded a priori.
    """
    if isinstance(problem.domain, Shell) or (
        problem.boundary and len(problem.domain.extent) < problem.domain.dimension
    ):
        return None  # only radial solutions are sought, and there may be others
    if not problem.equation.is_homogeneous:
        return None  # 0 is no solution, and no corner of the cone
    if problem.sign == "any" or not has_maximum_principle(problem.equation):
        return None
    indices = [_index(problem, solution) for solution in solutions]
    if None in indices or not facts.connected:
        return None
    profile = Profile.over(problem.source, problem.domain.extent)
    low, high = map(float, facts.lambda1)
    slopes = profile.table(np.zeros(1), problem.source.derivative())
    # How many minima u = 0 is: None where that cannot be told.
    zero = 0 if profile.forced or slopes.min() > high else 1 if slopes.max() < low else None
    counts = Counter(index for index in indices if index is not None)
    if (passes := counts[0] + (zero or 0) - 1) > counts[1]:
        stable = f"{counts[0]} stable solution{'s' * (counts[0] > 1)}{' and the stable u = 0' * bool(zero)}"
        return f"{stable} need {passes} of index 1 between them, and it has {counts[1] or 'none'}"
    growth = profile.table(_FAR) / _FAR[:, None]
    slow = profile.ceiling == np.inf and np.all(growth < low)
    fast = np.any(np.all(growth > _SUPERLINEAR * high, 0)) or np.all(growth > high) or _blows_up(profile)
    if zero is None or slow == fast:
        return None
    total, expected = sum((-1) ** index * count for index, count in counts.items()), int(slow) - zero
    if total != expected:
        words = f"the sum of (−1)^index over it is {total}, where degree theory suggests {expected}"
        return words.replace("-", "−")
    if fast and zero + counts[0] and not counts[1]:
        return "it has no mountain pass, of index 1"
    return None


def _index(problem: Problem, solution: Solution) -> int | None:
    """For an f(u), a positive solution is unstable only in symmetric directions."""
    if solution.symmetric and not problem.source.axes:
        return solution.symmetric.morse_index
    return solution.morse_index


def _blows_up(profile: Profile) -> bool:
    """Whether f rises without bound toward its first pole."""
    if profile.ceiling == np.inf:
        return False
    values = profile.table(profile.ceiling * _NEAR_POLE).max(1)
    return bool(values[1] > _BLOW_UP * abs(values[0]))
