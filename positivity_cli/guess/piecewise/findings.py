"""The candidates among piecewise polynomials."""

import numpy as np

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Findings, Formula, Further, Layout
from positivity_cli.guess.piecewise.candidate import PiecewiseCandidate
from positivity_cli.guess.piecewise.meshes import first_space
from positivity_cli.guess.piecewise.starts import Solutions, line_solutions, relaxed
from positivity_cli.guess.search import looks_positive
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.piecewise.line import Line

_FIRST = 2  # a lower and an upper solution


class PiecewiseFindings(Findings[PiecewiseCandidate]):
    """A curve may fold without end, so all but the first are further ones. Shooting is the wider search."""

    def __init__(self, task: Task) -> None:
        line, source = Line.of(task.problem.equation, task.problem.basis.shift), task.problem.source
        super().__init__(Equation(first_space(line), source), [], self._unused, Layout(1, lambda: False))
        self._task, self._solutions = task, line_solutions(line, source, task.unique)
        self._solutions.sort(key=lambda found: (round(np.log(found.norm), 4), found.space.values(found.u)[0]))
        self.extend(PiecewiseCandidate(task, found) for found in self._solutions[:_FIRST])
        self._handed_over = len(self)

    @staticmethod
    def _unused(u: Floats) -> PiecewiseCandidate:
        raise AssertionError("each solution has a mesh of its own")

    @property
    def begins_with_the_least(self) -> bool:
        return False

    def follow(self, formula: Formula) -> str | None:
        solutions: Solutions = self._solutions
        start = solutions.near(
            lambda radii: np.nan_to_num(formula({0: radii}) + 0 * radii, posinf=0, neginf=0)
        )
        if not start.norm > 0:
            return "is zero, or undefined, on all of Ω"
        found = solutions.add(start) or solutions.add(relaxed(solutions.source, start))
        if found is None:
            return "led to no solution"
        if not looks_positive(found.space.values(found.u)):
            return "led to a solution that takes negative values, which is left out"
        return None

    def widen(self, in_doubt: bool) -> None:
        """Nothing is left to try."""

    def fresh(self) -> list[Further]:
        first, self._handed_over = self._handed_over, len(self._solutions)
        return [
            Further(PiecewiseCandidate(self._task, self._solutions[n]), n)
            for n in range(first, self._handed_over)
        ]
