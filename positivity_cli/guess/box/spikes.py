"""Tells beforehand that counting the eigenvalues of a spike on a rectangle is costly, and perhaps in vain."""

from math import prod

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.box.space import LegendreSpace
from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float

USUAL_INVERSE_NORM = 10  # the K that is assumed until the count is made
_MODES_NEEDED = 2  # times those below max f_u, as a rule, for a count that closes


def is_costly(task: Task, space: LegendreSpace, u: Floats) -> bool:
    """By Weyl's law. Only for an f whose L is a supremum over a window, as `approx_lipschitz` assumes."""
    source = task.problem.source
    if not task.problem.needs_window or source.powers or space.box.dimension != 2:
        return False
    slope = max(float(Equation(space, source).slope(u).max()), 0)
    half_waves = (approx_float(side) * slope**0.5 / np.pi for side in space.box.sides)
    classes = prod(axis.stride for axis in space.axes)
    return not cost.may_be_in_vain(rates.of_sine_count(_MODES_NEEDED * prod(half_waves) * np.pi / 4, classes))


def approx_lipschitz(task: Task, space: LegendreSpace, u: Floats) -> float:
    """About L. As K ≥ 1, αβ is at least Lδ."""
    curvature = Equation(space, task.problem.source.derivative()).slope(u)
    return approx_float(task.region.embedding(3)) ** 3 * float(np.abs(curvature).max())
