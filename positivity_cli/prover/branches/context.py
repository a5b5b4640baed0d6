"""What each job of a continuation is given, and its choices of accuracy."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from time import time

import numpy as np

from positivity_cli.guess.branches.basis import Basis, Discretisation, discretisation
from positivity_cli.guess.branches.corrector import Corrector, Point, norm
from positivity_cli.guess.branches.curves import solved
from positivity_cli.guess.orders import Chooser
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_down
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.measured import Measured
from positivity_cli.prover.branches.failures import LATE, LateError

FLOOR = 2e-14  # the relative residual that a solve in floats reaches


def accuracy_for(goal: float) -> Decimal:
    """The error of quadrature that goes with a residual of that size."""
    return round_down(rational(goal / 8), 1)


@dataclass(frozen=True)
class Context:
    family: Family
    deadline: float | None  # by the clock of `time.time`, which other processes share

    @cached_property
    def corrector(self) -> Corrector:
        return Corrector(self.family.parts)

    @property
    def discretisation(self) -> Discretisation:
        return discretisation(self.family.space.name)

    @property
    def lambda1(self) -> float:
        return approx_float(self.family.region.lambda1)

    @property
    def tolerance(self) -> float:
        """The relative width of the enclosure of a fold."""
        return approx_float(self.family.problem.basis.tolerance)

    def is_late(self) -> bool:
        return self.deadline is not None and time() > self.deadline

    def check_time(self) -> None:
        if self.is_late():
            raise LateError(LATE)

    def measure(self, point: Point, accuracy: Decimal) -> Measured:
        self.check_time()
        function = point.basis.function(Dyadic.approx_of(point.basis.coefficients(point.u), 56))
        measured: Measured = self.family.space.measure(
            function, self.family.at(rational(point.value)), Chooser(self.family.space.name, accuracy)
        )
        return measured

    def spectrum(self, point: Point) -> Floats:
        measure = partial(self.measure, point, accuracy_for(1e-4 * (point.norm or 1)))
        return self.discretisation.rough_spectrum(measure, point.basis, self.corrector.derivative(point))

    def parameter_derivative(self, point: Point) -> float:
        """About the norm of F_λ."""
        space = point.basis.space
        return norm(
            point.basis, space.solver(0.0)(space.load(self.corrector.parts(point.basis, point.values, 0)[1]))
        )

    def needed(self, points: list[Point], inverse_norm: float) -> float:
        """A residual at the nodes with which a solution is enclosed, well within its distance from 0."""
        curvature = max(float(np.abs(self.corrector.derivative(point, 2)).max()) for point in points)
        lipschitz = approx_float(self.family.region.embedding(3)) ** 3 * curvature
        least = min(point.norm for point in points if point.norm)
        share = 1e-2 if self.family.region.dimension < 3 else 1e-3
        return min(0.06 / (inverse_norm**2 * lipschitz + 1e-300), share * least / (4 * inverse_norm))

    def regular_goal(self, points: list[Point], inverse_norm: float) -> float:
        """The residual to aim at on a regular piece: its ρ is about a tenth of the root of the tolerance."""
        share = max(self.tolerance, self.tolerance**0.5 / 10)
        size = max(point.norm for point in points)
        return max(min(share * size / (3 * inverse_norm), self.needed(points, inverse_norm)), FLOOR * size)

    def fold_goal(self, point: Point) -> float:
        """Likewise at a fold, or at the far end of a start."""
        scale = abs(point.value) or approx_float(
            self.family.continuation.upper - self.family.continuation.lower
        )
        return max(
            min(self.tolerance * scale * self.parameter_derivative(point) / 32, self.needed([point], 25)),
            FLOOR * point.norm,
        )

    def refined(self, point: Point, across: Floats | None, goal: float) -> tuple[Basis, float]:
        """A basis in which the solution near the point has that residual, or the finest; and the residual."""
        choices, previous = self.family.problem.basis, np.inf
        direction = None if across is None else Point(point.basis, across, 0)
        while True:
            across = None if direction is None else direction.moved(point.basis).u
            point = solved(self.corrector, point, across, goal / point.norm / 100)
            measured = self.measure(point, accuracy_for(goal))
            residual = approx_float(measured.residual(self.family.region.embedding(2)).upper())
            stalled = residual > 0.8 * previous
            finer = (
                None
                if residual <= goal or stalled
                else point.basis.finer(point.u, measured, residual / goal, choices)
            )
            if finer is None:
                return point.basis, residual
            point, previous = point.moved(finer), residual
