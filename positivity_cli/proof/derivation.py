"""The one way from guesses to claims. Proving and checking both take it.

A caller chooses û and the hints, and nothing else. A certificate is made only of solutions derived here.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from flint import fmpq

from positivity_cli.proof import stages
from positivity_cli.proof.balls.frozen import frozen
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import (
    ALL_BOUNDED,
    Bounds,
    Certificate,
    DomainHints,
    Hints,
    Scope,
    SignHints,
    Solution,
    Statements,
    Status,
)
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.measured import InverseBound, Measured, levels
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.space import ExistenceSpace
from positivity_cli.proof.spaces import Aids, space_of
from positivity_cli.proof.steps import assumed, existence, sign, summary
from positivity_cli.proof.steps.distinct import Landmarks, differ_in_enclosures
from positivity_cli.proof.steps.pointwise import close_window, of_nonnegative, with_minimum
from positivity_cli.proof.steps.window import Window


class Derivation:
    """Construction proves the facts about Ω, or refuses."""

    def __init__(
        self,
        problem: Problem,
        aids: Aids,
        rounding: Rounding,
        hints: DomainHints | None = None,
        trial: Function | None = None,
    ) -> None:
        self.problem, self.rounding, self.space = problem, rounding, space_of(problem, aids)
        self.facts = frozen(self.space.facts(hints, trial, rounding))
        self.region = self.space.region(self.facts)
        self._derived: WeakKeyDictionary[Function, set[Solution]] = WeakKeyDictionary()
        self._measured: Measured | None = None
        self._inverse: tuple[object, InverseBound] | None = None
        self._ranges: tuple[Function, int, CellRanges] | None = None

    @property
    def existence_space(self) -> ExistenceSpace[Any, Any]:
        if self.problem.assumed_rho is not None or not isinstance(self.space, ExistenceSpace):
            raise UnprovedError("with an assumed `rho` no existence is proved")
        return self.space

    def measure(self, function: Function, orders: Orders) -> Measured:
        """The last result is kept: the û that a guesser settles on is the one that it measured last."""
        last = self._measured
        if last is None or last.function is not function or last.orders is not orders:
            last = self._measured = None  # to free its memory
            last = self.existence_space.measure(self.space.admit(function), self.problem.source, orders)
        self._measured = last
        return last

    def ranges(self, function: Function, level: int) -> CellRanges:
        if not (self._ranges and self._ranges[0] is function and self._ranges[1] == level):
            self._ranges = function, level, frozen(self.space.ranges(self.space.admit(function), level))
        return self._ranges[2]

    def residual(self, function: Function, hints: Hints) -> Solution:
        """δ alone."""
        delta = existence.residual_bound(self.measure(function, hints.orders), self.region, self.rounding)
        bounds = Bounds(residual=delta)
        return self._noted(Solution(Status.INCONCLUSIVE, None, bounds, approximation=function, hints=hints))

    def inverse_bound(self, function: Function, hints: Hints) -> InverseBound:
        if hints.inverse_norm is None:
            raise UnprovedError("no K is claimed")
        key = function, hints.orders, hints.inverse_norm, hints.symmetric
        if not (self._inverse and self._inverse[0] == key):
            measured, self._inverse = self.measure(function, hints.orders), None
            counts = self.existence_space.counts(measured, *levels(hints.inverse_norm), hints)
            self._inverse = key, InverseBound.from_counts(measured, hints.inverse_norm, *counts.total)
        return self._inverse[1]

    def enclose(self, function: Function, hints: Hints, least_radius: Decimal = Decimal(0)) -> Solution:
        """Existence near û. Refuses if K is not proved; any later failure is an inconclusive result."""
        stages.begin("inverse norm")
        inverse = self.inverse_bound(function, hints)
        if self.problem.needs_window:
            solution = self._enclose_in_window(inverse, hints)
        else:
            solution = existence.enclose(inverse, self.region, self.rounding, least_radius)
            if solution.status.is_enclosed and hints.window:
                with suppress(UnprovedError):
                    solution = self._closed(solution, self._window(hints))
        solution = replace(solution, hints=hints)
        return self._noted(existence.among_symmetric(solution) if hints.symmetric else solution)

    def _enclose_in_window(self, inverse: InverseBound, hints: Hints) -> Solution:
        """Until the window closes, only K and δ are about f."""
        delta = existence.residual_bound(inverse.measured, self.region, self.rounding)
        bounds, function = Bounds(inverse.norm, delta), inverse.measured.function
        try:
            window = self._window(hints)
            solution = existence.enclose_in_window(inverse, self.region, window, self.rounding)
            bounds = replace(bounds, alpha=solution.bounds.alpha)
            if not solution.status.is_enclosed:
                raise UnprovedError(solution.reason)
            solution = self._closed(solution, window)
        except UnprovedError as failure:
            return Solution(Status.INCONCLUSIVE, None, bounds, reason=str(failure), approximation=function)
        return replace(solution, bounds=replace(solution.bounds, window=hints.window))

    def _window(self, hints: Hints) -> Window:
        if hints.window is None:
            raise UnprovedError("this f needs a window of values")
        lower, upper = map(rational, hints.window)
        return Window(self.problem.source, self.problem.domain, lower, upper, self.rounding)

    def _closed(self, solution: Solution, window: Window) -> Solution:
        assert solution.approximation is not None
        ranges, points = self.ranges(solution.approximation, 0), self.problem.points
        closed = close_window(solution, self.existence_space, ranges, self.region, window, points)
        if self.problem.equation.has_zero_data:
            return closed
        return with_minimum(closed, self.existence_space, self.rounding)

    def assume(self, function: Function, rho: Decimal) -> Solution:
        """Needs a problem that assumes an error of at most ρ."""
        if self.problem.assumed_rho is None or not rational(rho) >= self.problem.assumed_rho:
            raise UnprovedError("it is below the `rho` that the problem assumes")
        return self._noted(assumed.assume(self.space, function, rho, self.rounding))

    def sign(self, solution: Solution, level: int, m: fmpq) -> Solution:
        """The positivity test at the level m, with û enclosed that finely."""
        ranges = self.ranges(self._function_of(solution), level)
        solution = replace(solution, hints=replace(solution.hints, range_level=level))
        signed = sign.decide_sign(self.problem, self.facts, self.region, solution, ranges, m, self.rounding)
        return self._noted(signed)

    def linear_growth(self, solution: Solution) -> fmpq:
        """The λ that the first eigenvalue of the layer must exceed."""
        ranges = self.ranges(self._function_of(solution), 0)
        return sign.linear_growth(self.problem, solution, ranges, self.rounding)

    def sign_by_layer(self, solution: Solution, hints: Hints) -> Solution:
        """The positivity test on {û < E}, which holds {u < 0}. Only the hints of the layer are taken."""
        function, linear, eigenvalue = (
            self._function_of(solution),
            self.linear_growth(solution),
            rational(self.facts.lambda1.lower),
        )
        assert solution.bounds.pointwise is not None
        if hints.layer_eigenvalue is None:
            raise UnprovedError("no eigenvalue of the layer is claimed")
        if rational(hints.layer_eigenvalue) > eigenvalue:
            layer = self.existence_space.layer_eigenvalue(
                function, rational(solution.bounds.pointwise), hints
            )
            eigenvalue = max(eigenvalue, layer * (1 - self.rounding.slack))
        names = "layer_eigenvalue", "own_layer", "range_level"
        solution = replace(solution, hints=replace(solution.hints, **{n: getattr(hints, n) for n in names}))
        return self._noted(sign.decide_by_layer(self.facts, solution, linear, eigenvalue, self.rounding))

    def signs(self, solution: Solution, hints: SignHints) -> Solution:
        """min u, the nodal domains, and the sign where the test of positivity does not give it."""
        from positivity_cli.proof.signs.claims import Signs  # slow to load

        self._function_of(solution)
        signs = Signs(
            self.problem.equation, self.existence_space, self.region, self.facts.connected, self.rounding
        )
        return self._noted(signs.described(solution, hints))

    def are_distinct(self, a: Solution, b: Solution) -> bool:
        """True proves that two enclosed solutions differ."""
        return differ_in_enclosures(a, b) or self._landmarks.tell_apart(a, b)

    @cached_property
    def _landmarks(self) -> Landmarks:
        return Landmarks(self.problem.domain, self.existence_space, self.rounding)

    def statements(self, solutions: Sequence[Solution], scope: Scope) -> Statements:
        unique = summary.has_at_most_one(self.problem, self.facts, scope)
        distinct = summary.distinct_count(solutions, self.are_distinct)
        return Statements(distinct, unique, supremum_below=scope.end if unique else None)

    def certificate(self, solutions: Sequence[Solution], scope: Scope = ALL_BOUNDED) -> Certificate:
        """All that is proved. Only words that claim nothing may be added: reasons, notes and versions.

        "None" and "at most one" are stated for the scope, if they are proved there.
        """
        if not solutions and summary.has_no_positive_solution(self.problem, self.facts, scope):
            statements = Statements(supremum_below=scope.end)
            return Certificate(self.problem, Status.NO_POSITIVE_SOLUTION, self.facts, (), statements)
        for solution in solutions:
            if solution.approximation or _claims(solution) != Solution(Status.INCONCLUSIVE):
                self._function_of(solution)
        status = summary.weakest_status(solutions)
        statements = self.statements(solutions, scope)
        return Certificate(self.problem, status, self.facts, tuple(solutions), statements)

    def _noted(self, solution: Solution) -> Solution:
        if solution.status in (Status.POSITIVE, Status.NONNEGATIVE):
            solution = replace(solution, enclosures=of_nonnegative(solution.enclosures))
        assert solution.approximation is not None
        self._derived.setdefault(solution.approximation, set()).add(_claims(solution))
        return solution

    def _function_of(self, solution: Solution) -> Function:
        """Refuses claims that were not derived here for their û."""
        function = solution.approximation
        if function is None or _claims(solution) not in self._derived.get(function, ()):
            raise UnprovedError("these claims about a solution were not derived")
        return function


def _claims(solution: Solution) -> Solution:
    return replace(solution, reason=None, approximation=None, hints=Hints(window=solution.hints.window))
