"""With u = 0 on a ball or an interval: the solutions that are too steep for one polynomial."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.findings import Further
from positivity_cli.guess.piecewise.candidate import PiecewiseCandidate
from positivity_cli.guess.piecewise.starts import Solutions, line_solutions
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.piecewise.line import Line

_STEEP = 1e4  # radius²·f_u at the centre; below it, one polynomial finds and proves a solution
_SAME_NORM = 1e-6  # relative


def steep_candidates(task: Task, known_norms: Sequence[float], *, everywhere: bool) -> list[Further]:
    """Those with none of the known norms, from the lowest up. On a ball steep ones, unless `everywhere`."""
    line = Line.of(task.problem.equation, fmpq(0))
    if everywhere and not known_norms:  # shooting misses a wide plateau
        found = line_solutions(line, task.problem.source, task.unique, any_sign=False)
    else:
        found = Solutions(line, task.problem.source)
        found.shoot(0 if everywhere else _STEEP / approx_float(line.upper) ** 2)
    new = [
        own for own in found if not np.any(np.abs(np.array(known_norms) - own.norm) < _SAME_NORM * own.norm)
    ]
    new.sort(key=lambda own: own.space.values(own.u).max())
    return [Further(PiecewiseCandidate(task, own), n) for n, own in enumerate(new)]
