"""The search for solutions on a box, in a small basis."""

from collections.abc import Iterator
from functools import partial
from itertools import permutations, product

import numpy as np

from positivity_cli.guess.box.candidate import BoxCandidate
from positivity_cli.guess.box.sizes import affordable, tail
from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Findings, Layout
from positivity_cli.guess.profile import Profile
from positivity_cli.guess.search import find_solutions, working_power
from positivity_cli.guess.symmetry import Isometry
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.legendre import Axis

_LEAST_SIZE = {1: 32, 2: 16, 3: 10}  # by dimension: it shows a smooth solution, and is still cheap
_LEAST_SIZE_ABOVE = 6  # in more dimensions
_FOR_WEIGHTS = 1.75  # times as much if f depends on x, since a solution may then be narrow and off centre
_LAYER_SIZE = 4.5  # a boundary layer of relative width 1/k needs about this times √k polynomials
_SEARCH_SHARE = 0.1  # of the cap on nodes, as the search solves hundreds of times
_SECOND_TRY = 2.5  # times the size, if the first basis shows nothing or does not resolve it
_RESOLVED = 0.01  # the largest tail, relative to the largest term
_SYMMETRIC = 1e-5  # odd terms below this share are only the error of Newton's method


def box_candidates(task: Task) -> Findings[BoxCandidate]:
    """Along an axis that f does not use, positive solutions are symmetric (Berestycki and Nirenberg).

    So is one that is unique, wherever f is. On the other axes the whole space is searched.
    """
    box, unique, source = task.problem.domain, task.unique, task.problem.source
    assert isinstance(box, Box)
    power = working_power(source)
    even = [source.is_symmetric(a, side) for a, side in enumerate(box.sides)]
    strides = [2 if a not in source.axes or (unique and even[a]) else 1 for a in range(box.dimension)]
    is_whole = task.problem.sign == "any"  # a solution of any sign may lack every symmetry
    strides = [1 if is_whole else stride for stride in strides]
    sides = np.array([approx_float(side) for side in box.sides])
    waves = np.hypot(Profile.over(source, box.extent).wavenumber(), np.pi / sides.min()) * sides
    least = _LEAST_SIZE.get(box.dimension, _LEAST_SIZE_ABOVE) * (
        _FOR_WEIGHTS if source.axes or is_whole else 1
    )
    share = _SEARCH_SHARE / 2 ** max(strides.count(1) - 2, 0)
    sizes = affordable(np.maximum(np.ceil(_LAYER_SIZE * np.sqrt(waves)), least), power, share)
    for finer in (sizes, affordable(np.array(sizes) * _SECOND_TRY, power, share)):
        space = LegendreSpace(box, [Axis(*pair) for pair in zip(finer, strides, strict=True)], power)
        found = find_solutions(equation := Equation(space, source), unique)
        if found and all(tail(shell) < _RESOLVED * shell.max() for u in found for shell in space.shells(u)):
            break
    mirrors = tuple((a, float(sides[a])) for a in range(box.dimension) if strides[a] == 2)
    layout = Layout(box.dimension, lambda: 1 in strides, partial(_isometries, space, sides), mirrors)
    return Findings(equation, found, partial(_candidate, task, space, even, power), layout)


def _candidate(task: Task, space: LegendreSpace, even: list[bool], power: int, u: Floats) -> BoxCandidate:
    """In a basis that is symmetric on each axis on which f and u are."""
    axes, coefficients = list(space.axes), u.reshape(space.shape)
    for a, shell in enumerate(space.shells(u)):
        looks_even = np.linalg.norm(shell[1::2]) < _SYMMETRIC * np.linalg.norm(shell)
        if even[a] and not axes[a].symmetric and looks_even:
            axes[a] = Axis(axes[a].size, 2)
            coefficients = coefficients.take(range(0, space.shape[a], 2), a)
    if tuple(axes) != space.axes:
        space = LegendreSpace(space.box, axes, power)
    return BoxCandidate(task, space, coefficients.ravel())


def _isometries(space: LegendreSpace, sides: Floats) -> Iterator[Isometry]:
    """Of the axes that are searched whole, but the identity."""
    whole = [a for a, axis in enumerate(space.axes) if not axis.symmetric]
    for order, signs in product(permutations(whole), product((1, -1), repeat=len(whole))):
        matrix = np.eye(len(sides))
        matrix[whole] = matrix[list(order)] * np.array(signs)[:, None]
        if np.array_equal(sides[list(order)], sides[whole]) and np.trace(matrix) < len(sides):
            yield Isometry(sides / 2, matrix)
