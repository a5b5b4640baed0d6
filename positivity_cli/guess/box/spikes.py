"""Tells beforehand that counting the eigenvalues of a spike on a rectangle is costly, and perhaps in vain."""

from math import prod

import numpy as np

from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float

USUAL_INVERSE_NORM = 10  # the K that is assumed until the count is made
_COSTLY_MODES = 1000  # symmetric ones; with more, a count takes many seconds


def is_costly(task: Task, space: LegendreSpace, u: Floats) -> bool:
    """By Weyl's law. Only for an f whose L is a supremum over a window, as `approx_lipschitz` assumes."""
    source = task.problem.source
    if not task.problem.needs_window or source.powers or space.box.dimension != 2:
        return False
    slope = max(float(Equation(space, source).slope(u).max()), 0)
    half_waves = (approx_float(side) * slope**0.5 / np.pi for side in space.box.sides)
    modes = prod(n / axis.stride for n, axis in zip(half_waves, space.axes, strict=True)) * np.pi / 4
    return bool(modes > _COSTLY_MODES)


def approx_lipschitz(task: Task, space: LegendreSpace, u: Floats) -> float:
    """About L. As K ≥ 1, αβ is at least Lδ."""
    curvature = Equation(space, task.problem.source.derivative()).slope(u)
    return approx_float(task.region.embedding(3)) ** 3 * float(np.abs(curvature).max())
