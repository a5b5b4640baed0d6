"""The candidates of the first search, with the means to look for more if that is wanted."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from positivity_cli.guess import cost
from positivity_cli.guess.candidate import Candidate
from positivity_cli.guess.cost import SpentError
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.known import KnownSolutions
from positivity_cli.guess.rough import solution_like
from positivity_cli.guess.search import looks_positive, mountain_pass, relax
from positivity_cli.guess.sites import Sites
from positivity_cli.guess.survey import Survey
from positivity_cli.guess.symmetry import Isometry, node_maps
from positivity_cli.proof.balls.array import Floats

C = TypeVar("C", bound=Candidate)
Formula = Callable[[Mapping[int, Floats]], Floats]
_ODD = 1e-9  # a guess whose symmetric part has less of its height has none but for rounding
_BELOW_POLE = 0.9  # a guess that reaches a pole of f is scaled down to this share of its height


@dataclass(frozen=True)
class Layout:
    """What the wider search should know of Ω."""

    axes: int  # how many coordinates the nodes have
    many_sites: Callable[[], bool]  # whether solutions may sit in several places
    isometries: Callable[[], Iterator[Isometry]] = lambda: iter(())  # of the set of nodes
    mirrors: tuple[tuple[int, float], ...] = ()  # the axes, with their lengths, of which the nodes cover half


class Further(NamedTuple):
    candidate: Candidate
    family: int  # the same for images of one another


class Findings(list[C], Generic[C]):
    """As a list, the candidates of the first search. Nothing else is computed until it is asked for."""

    def __init__(
        self, equation: Equation, found: Sequence[Floats], make: Callable[[Floats], C], layout: Layout
    ) -> None:
        super().__init__(map(make, found))
        self._equation, self._space = equation, equation.space
        self._found = found
        self._make = make
        self._layout = layout
        self._handed_out = {id(u) for u in found}
        self.is_cut_short = False  # whether the wider search reached its cap
        self.any_sign = False  # whether solutions that are not positive are wanted too

    @property
    def begins_with_the_least(self) -> bool:
        """Where f(x, 0) > 0, the iteration from 0 ends at the solution that lies below all others."""
        return bool(self) and self._equation.lift is None and self._equation.profile.forced

    @cached_property
    def _sites(self) -> Sites:
        return Sites(self._equation, self._layout.axes)

    @cached_property
    def _known(self) -> KnownSolutions:
        known = KnownSolutions(
            self._equation,
            lambda: node_maps(self._equation, self._sites.nodes, self._layout.isometries()),
            self.any_sign,
        )
        with suppress(SpentError):
            for u in self._found:
                if (image := known.near(u)) is not None:
                    self._handed_out.add(id(image.u))
                known.add(u)
        return known

    def follow(self, formula: Formula) -> str | None:
        """Adds the solution that the user's formula resembles, or says why there is none."""
        equation, values = self._equation, self._sampled(formula)
        unfolded = np.abs(formula({a: self._space.coordinates(a) for a in range(self._layout.axes)})).max()
        if np.abs(values).max() < _ODD * unfolded:
            return 'is odd about the middle of Ω, so it leads to no positive solution; try sign = "any"'
        if not np.abs(values).max() > 0:
            return "is zero, or undefined, on all of Ω"
        room = _BELOW_POLE * equation.profile.ceiling / float(np.abs(values).max())
        start = self._sites.fitted(values * min(room, 1))
        u = solution_like(equation, start)
        has_strayed = u is None or not (self.any_sign or looks_positive(equation.space.values(u)))
        if looks_positive(values) and has_strayed:
            u = None if equation.profile.forced else mountain_pass(equation, 0 * start, start)
            u = relax(equation, equation.space.values(start)) if u is None else u
        if u is None:
            return "led to no solution"
        if not (self.any_sign or looks_positive(equation.space.values(u))):
            return 'led to a solution that takes negative values, which is left out without sign = "any"'
        with suppress(SpentError):
            self._known.add(u)
        return None

    def _sampled(self, formula: Formula) -> Floats:
        """At the nodes; where they cover half an axis, the mean of both halves."""
        images = [{axis: self._space.coordinates(axis) for axis in range(self._layout.axes)}]
        for axis, length in self._layout.mirrors:
            images += [x | {axis: length - x[axis]} for x in images]
        return sum((formula(x) for x in images), 0 * self._space.weights) / len(images)

    def widen(self, in_doubt: bool) -> None:
        """Searches on where solutions may sit in several places, or where one is known to be missing."""
        many_sites = self._layout.many_sites()
        if not (many_sites or in_doubt):
            return
        survey = Survey(self._equation, self._sites, self._known, many_sites)
        with self._searching():
            survey.run()

    @contextmanager
    def _searching(self) -> Iterator[None]:
        """What is found before the cap is kept."""
        try:
            with cost.limited(cost.SEARCH):
                yield
        except SpentError:
            self.is_cut_short = True

    def search_any_sign(self) -> None:
        """It needs no sign of f(x, 0) either. Unless `any_sign`, only the positive solutions are kept."""
        from positivity_cli.guess.any_sign import search_any_sign  # slow to load

        known = self._known
        known.any_sign = True
        try:
            with self._searching():
                search_any_sign(self._equation, self._sites, known, self._layout.axes)
        finally:
            known.any_sign = self.any_sign
        if not self.any_sign:
            self._handed_out |= {id(s.u) for s in known.solutions if not looks_positive(s.values)}

    def fresh(self) -> list[Further]:
        """What was found since the last call, family by family. Those of least total ‖∇u‖² are cheapest."""
        if "_known" not in vars(self):
            return []
        new = [solution for solution in self._known.solutions if id(solution.u) not in self._handed_out]
        self._handed_out |= {id(solution.u) for solution in new}
        sizes = Counter(solution.family for solution in new)
        solutions = self._known.solutions
        costs = {n: size * float(solutions[n].u @ solutions[n].stiffness_load) for n, size in sizes.items()}
        new.sort(key=lambda solution: (costs[solution.family], solution.family))
        return [Further(self._make(solution.u), solution.family) for solution in new]
