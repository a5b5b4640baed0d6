"""The candidates among piecewise polynomials."""

import numpy as np

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.findings import Findings, Formula, Further, Layout
from positivity_cli.guess.piecewise.candidate import PiecewiseCandidate
from positivity_cli.guess.piecewise.meshes import Found, first_space
from positivity_cli.guess.piecewise.starts import Solutions, line_solutions, relaxed
from positivity_cli.proof.piecewise.line import Line

_FIRST = 2  # a lower and an upper solution


class PiecewiseFindings(Findings[PiecewiseCandidate]):
    """A curve may fold without end, so all but the first are further ones. Shooting is the wider search."""

    def __init__(self, task: Task) -> None:
        line, source = Line.of(task.problem.equation, task.problem.basis.shift), task.problem.source
        space = first_space(line)
        equation, layout = Equation(space, source), Layout(1, lambda: False)
        super().__init__(equation, [], lambda u: PiecewiseCandidate(task, Found(space, u)), layout)
        self._task = task
        self._solutions = line_solutions(line, source, task.unique, task.problem.sign == "any")
        self._solutions.sort(key=lambda found: (round(np.log(found.norm), 4), found.space.values(found.u)[0]))
        self.extend(PiecewiseCandidate(task, found) for found in self._solutions[:_FIRST])
        self._handed_over = len(self)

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
        if not solutions.is_wanted(found):
            return "led to a solution that takes negative values, which is left out"
        return None

    def widen(self, in_doubt: bool) -> None:
        """Nothing is left to try."""

    def search_any_sign(self) -> None:
        """Shooting needs no sign of f(x, 0), and has sought all signs that are wanted."""

    def fresh(self) -> list[Further]:
        first, self._handed_over = self._handed_over, len(self._solutions)
        return [
            Further(PiecewiseCandidate(self._task, self._solutions[n]), n)
            for n in range(first, self._handed_over)
        ]
