"""All that is claimed about the sign of one enclosed solution, beyond the test of positivity."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import SignHints, Solution, Status
from positivity_cli.proof.domain import Point
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.rounding import Rounding
from positivity_cli.proof.signs import barrier, nodal
from positivity_cli.proof.signs.cells import cells_of
from positivity_cli.proof.source.at_zero import is_zero_at_zero, verify_nonnegative_at_zero
from positivity_cli.proof.source.pencil import combination
from positivity_cli.proof.source.polynomial import Polynomial
from positivity_cli.proof.source.ranges import span
from positivity_cli.proof.space import ExistenceSpace
from positivity_cli.proof.steps.pointwise import value_at, with_minimum
from positivity_cli.proof.theory.region import Region


@dataclass(frozen=True)
class Signs:
    equation: Equation
    space: ExistenceSpace[Any, Any]
    region: Region
    connected: bool
    rounding: Rounding

    def described(self, solution: Solution, hints: SignHints) -> Solution:
        """Adds min u, the sign and the nodal domains, as far as they are proved.

        Needs a solution that is proved to exist, with its pointwise bound and its window.
        """
        error, window = solution.bounds.pointwise, solution.hints.window
        if error is None or window is None or not hints.height >= error:
            raise UnprovedError("the sign needs the pointwise bound E, and a height of at least E")
        solution = with_minimum(solution, self.space, self.rounding)
        solution = replace(solution, hints=replace(solution.hints, signs=hints))
        minimum, maximum = solution.enclosures.minimum, solution.enclosures.maximum
        assert minimum is not None
        assert maximum is not None
        if solution.changes_sign or minimum.upper < 0 < maximum.lower:
            return replace(solution, changes_sign=True, nodal_domains=self._nodal_domains(solution, hints))
        one = (1, 1) if self.connected else None
        if solution.status is Status.POSITIVE or self._passes_barrier(solution, 1):
            return replace(solution, status=Status.POSITIVE, nodal_domains=one, reason=None)
        if self.equation.f.equals_source and self._is_negative(solution, hints):
            return replace(solution, negative=True, nodal_domains=one, reason=None)
        return self._with_layer(solution, hints)

    def _values(self, solution: Solution) -> tuple[fmpq, fmpq]:
        """An interval in the window that holds 0 and all values of u."""
        minimum, maximum, window = (
            solution.enclosures.minimum,
            solution.enclosures.maximum,
            solution.hints.window,
        )
        assert minimum is not None
        assert maximum is not None
        assert window is not None
        lower, upper = max(minimum.lower, window.lower), min(maximum.upper, window.upper)
        return min(rational(lower), fmpq(0)), max(rational(upper), fmpq(0))

    def _passes_barrier(self, solution: Solution, sign: int) -> bool:
        """True proves sign·u > 0. Like û, u is radial, since it is the only solution near û."""
        if not barrier.has_one_coordinate(self.equation):
            return False
        assert solution.bounds.pointwise is not None
        assert solution.hints.window is not None
        error, (lower, upper) = rational(solution.bounds.pointwise), self._values(solution)
        window = solution.hints.window
        height = barrier.barrier_height(rational(window.upper if sign > 0 else -window.lower))
        near_zero = (lower, height) if sign > 0 else (-height, upper)

        def least(point: Point) -> fmpq:
            value = value_at(self.space, solution.approximation, error, point, self.rounding)
            return rational(value.lower) if sign > 0 else -rational(value.upper)

        with suppress(UnprovedError):
            pull = barrier.greatest_pull(self.equation, *near_zero, sign)
            barrier.verify_positive(self.equation, least, pull + abs(pull) * self.rounding.slack, height)
            return True
        return False

    def _is_negative(self, solution: Solution, hints: SignHints) -> bool:
        maximum = solution.enclosures.maximum
        assert maximum is not None
        if maximum.lower > 0:
            return False
        return (
            maximum.upper < 0
            or self._passes_barrier(solution, -1)
            or self._has_no_positive_part(solution, hints)
        )

    def _has_no_positive_part(self, solution: Solution, hints: SignHints) -> bool:
        """True proves u < 0. It is the test of positivity for −u, with the set {û > −E} and C1 = 0."""
        equation, norm = self.equation, solution.enclosures.h1_norm
        if not (equation.has_zero_data and self.connected and norm is not None and norm.lower > 0):
            return False
        function: Any = solution.approximation
        terms = function.coefficients
        opposite = replace(function, coefficients=Dyadic(-terms.integers, terms.exponent))
        with suppress(UnprovedError):
            verify_nonnegative_at_zero(
                combination(Polynomial(()), equation.source, fmpq(-1)), equation.domain
            )
            volume = self.space.ranges(opposite, hints.level).sublevel_volume(rational(hints.height))
            eigenvalue = self.region.support_eigenvalue(self.rounding.measured_up(volume))
            return self._slope(fmpq(0), self._values(solution)[1]) < eigenvalue
        return False

    def _slope(self, lower: fmpq, upper: fmpq) -> fmpq:
        """At least f_u for those values."""
        least, greatest = span(self.equation.source.derivative(), lower, upper, self.equation.domain)
        return greatest + max(-least, greatest) * self.rounding.slack

    def _nodal_domains(self, solution: Solution, hints: SignHints) -> tuple[int, int] | None:
        equation, height = self.equation, rational(hints.height)
        if not (equation.has_zero_data and equation.f.equals_source and is_zero_at_zero(equation.source)):
            return None
        lower, upper = self._values(solution)
        with suppress(UnprovedError):
            cells = cells_of(self.space, solution.approximation, hints.level, approx_float(height))
            most = nodal.at_most(
                cells, height, self.region, lambda a, b: self._slope(max(a, lower), min(b, upper))
            )
            return max(nodal.at_least(cells, height), 2), most
        return None

    def _with_layer(self, solution: Solution, hints: SignHints) -> Solution:
        """u > 0 wherever û > E."""
        if solution.bounds.support_volume is not None:
            return solution
        layer = self.space.ranges(solution.approximation, hints.level).sublevel_volume(rational(hints.height))
        volume = self.rounding.up(min(self.rounding.measured_up(layer), self.region.volume))
        return replace(solution, bounds=replace(solution.bounds, support_volume=volume))
