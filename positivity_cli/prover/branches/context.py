"""What each job of a continuation is given: the problem, its share of the work, and its aims of accuracy."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property, partial

import numpy as np

from positivity_cli.guess.box.continuation import BoxBasis
from positivity_cli.guess.branches.basis import Basis, Discretisation, discretisation
from positivity_cli.guess.branches.corrector import Corrector, Point, norm
from positivity_cli.guess.branches.curves import solved
from positivity_cli.guess.branches.eigenvalues import largest
from positivity_cli.guess.branches.symmetries import Isometry
from positivity_cli.guess.cost import Budget, Cost, SpentError
from positivity_cli.guess.orders import Chooser
from positivity_cli.guess.piecewise.shift import shifted
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_down
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.branches.monotone import symmetric_index_is_full
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.measured import Measured
from positivity_cli.proof.source.evaluation import UNDEFINED
from positivity_cli.prover.branches.failures import FINAL
from positivity_cli.prover.deadline import Deadline

FLOOR = 2e-14  # the relative residual that a solve in floats reaches
COUNT_ACCURACY = 1e-5  # of the quadrature for a count of eigenvalues, relative to ‖u‖

_QUADRATURE_SHARE = 1 / 8  # of a residual
_NEWTON_SHARE = 1 / 100  # likewise
_AT_THE_HEIGHT = 30  # times more accurate is a piece that rises through `up_to`: its E sets the count's gap
_ROUGH_ACCURACY = 1e-4  # for an estimate of the eigenvalues, relative to ‖u‖
_EXISTENCE = (
    0.06  # K²L times the residual at the nodes. 2K²Lδ must be below 1, and δ is up to four times that
)
_SIGN_SHARES = 1e-2, 1e-3  # ρ/‖u‖ that keeps u from 0: up to two dimensions, and beyond, where E is larger
_LEBESGUE = 3  # about δ over the residual at the nodes
_FOLD_WIDTH = 16  # about the width of a fold's enclosure times ‖F_λ‖, over that residual
_FOLD_K = 25  # a usual inverse norm of the bordered problem
_STALLED = 0.8  # a finer basis that leaves more of the residual has reached the rounding errors
_LEAST_ESTIMATE = 1e-11  # of a residual in floats, relative to ‖u‖
_OVERESTIMATE = 1.1  # about a proved residual over the true one
_FOR_WORK, _FOR_MEMORY = "a narrower range leaves more for it", "a larger `tolerance` needs less"
_NEAR_ONE, _RITZ_ERROR = 0.1, 0.08  # an error of a few modes up to the second matters within the first
_BITS = 56  # of a coefficient: all that a float has


def accuracy_for(goal: float) -> Decimal:
    """The error of quadrature that goes with a residual of that size."""
    return round_down(rational(goal * _QUADRATURE_SHARE), 1)


def _function(basis: Basis, u: Floats) -> Function:
    return basis.function(Dyadic.approx_of(basis.coefficients(u), _BITS))


def has_symmetry(basis: Basis) -> bool:
    return bool(_function(basis, np.ones(basis.space.size)).symmetries())


@dataclass(frozen=True)
class Context:
    family: Family
    deadline: Deadline
    isometries: tuple[Isometry, ...] = ()
    symmetric: bool = False  # whether eigenvalues are counted among symmetric functions only
    budget: Budget = field(default_factory=Budget)

    def for_jobs(self, count: int) -> "Context":
        """With one job's share of the work, and without what this process has cached."""
        return replace(self, family=replace(self.family), budget=self.budget.for_job(count))

    def with_own_work(self) -> "Context":
        """At the start of a job, which may share the process with others."""
        return replace(self, budget=replace(self.budget))

    def keeps_index(self, basis: Basis) -> bool:
        """Whether a piece among symmetric functions has its Morse index all the same."""
        return symmetric_index_is_full(self.family, _function(basis, np.ones(basis.space.size)))

    def spend(self, basis: Basis, steps: int = 1) -> None:
        """Refuses if the time or the work has run out, or a step in that basis would need too much memory."""
        self.deadline.verify()
        try:
            self.budget.spend(Cost(steps * basis.cost.work, basis.cost.memory))
        except SpentError as failure:
            advice = _FOR_WORK if self.budget.holds(basis.cost) else _FOR_MEMORY
            raise SpentError(f"{failure}; {advice}") from None

    @cached_property
    def corrector(self) -> Corrector:
        first, second = self.family.parts
        return Corrector((shifted(first, self.family.problem.basis.shift), second))

    @property
    def discretisation(self) -> Discretisation:
        return discretisation(self.family)

    @property
    def is_cheap(self) -> bool:
        """Whether u depends on one coordinate, as on an interval or a ball."""
        return len(self.family.problem.domain.extent) == 1

    @property
    def lambda1(self) -> float:
        return approx_float(self.family.region.lambda1)

    @property
    def tolerance(self) -> float:
        """The relative width of the enclosure of a fold."""
        return approx_float(self.family.problem.basis.tolerance)

    def chooser(self, accuracy: Decimal | None, is_start: bool = False) -> Chooser:
        return Chooser(self.family.space.name, accuracy, is_start=is_start)

    def measure(self, point: Point, accuracy: Decimal) -> Measured:
        self.spend(point.basis)
        source = self.family.at(rational(point.value))
        measured: Measured = self.family.space.measure(
            _function(point.basis, point.u), source, self.chooser(accuracy)
        )
        return measured

    def coarse(self, point: Point) -> Point:
        """In a basis that is good enough for estimates. A shared one is not changed but for its degree."""
        if not self.discretisation.SHARED:
            return point
        basis = point.basis.chosen(replace(self.family.problem.basis, degree=None, mesh_size=None), 1)
        return point.moved(basis) if basis.space.size < point.basis.space.size else point

    def spectrum(self, point: Point, margin: float = 0) -> Floats:
        """The largest eigenvalues ν, roughly. A margin is added to c, and needs an interval or a ball."""
        slope = self.corrector.derivative(point) + margin
        if self.symmetric:
            return largest(point.basis, slope, self.lambda1)[0]
        measure = partial(self.measure, point, accuracy_for(_ROUGH_ACCURACY * (point.norm or 1)))
        return self.sharpened(self.discretisation.rough_spectrum(measure, point.basis, slope), point)

    def sharpened(self, spectrum: Floats, point: Point) -> Floats:
        """A few sine modes miss a wavy f_u. So on a box, an eigenvalue near 1 is taken from the basis."""
        nearest = int(np.abs(spectrum - 1).argmin())
        is_near = abs(spectrum[nearest] - 1) < _NEAR_ONE
        if self.is_cheap or not (isinstance(point.basis, BoxBasis) and is_near):
            return spectrum
        if np.ptp(np.sign(self.corrector.derivative(point, 2))) < 2:  # f_u is monotone in u
            return spectrum
        own = largest(point.basis, self.corrector.derivative(point), self.lambda1)[0]
        rise = (own - spectrum[nearest])[np.abs(own - spectrum[nearest]).argmin()]
        sharper = spectrum + rise * (np.arange(len(spectrum)) == nearest) * (0 < rise < _RITZ_ERROR)
        return np.sort(sharper)[::-1]

    def parameter_derivative(self, point: Point) -> float:
        """About the norm of F_λ."""
        point = self.coarse(point)
        space, second = point.basis.space, self.corrector.parts(point.basis, point.values, 0)[1]
        return norm(point.basis, space.solver(0.0)(space.load(second)))

    def lipschitz(self, points: list[Point]) -> float:
        """About the L of F′."""
        curvature = max(float(np.abs(self.corrector.derivative(point, 2)).max()) for point in points)
        return approx_float(self.family.region.embedding(3)) ** 3 * curvature

    def needed(self, points: list[Point], inverse_norm: float) -> float:
        """A residual at the nodes with which a solution is enclosed, well within its distance from 0."""
        lipschitz, least = self.lipschitz(points), min(point.norm for point in points if point.norm)
        for_existence = _EXISTENCE / (inverse_norm**2 * lipschitz) if lipschitz else np.inf
        rho = _SIGN_SHARES[self.family.region.dimension > 2] * least
        return min(for_existence, rho / ((_LEBESGUE + 1) * inverse_norm))

    def goal_for(self, rho: float, points: list[Point], inverse_norm: float) -> float:
        """The residual to aim at on a regular piece, for that ρ."""
        goal = min(rho / (_LEBESGUE * inverse_norm), self.needed(points, inverse_norm))
        return max(goal, FLOOR * max(point.norm for point in points))

    def regular_goal(self, points: list[Point], inverse_norm: float) -> float:
        """Away from folds, ρ/‖u‖ aims at a tenth of the root of the tolerance."""
        share = max(self.tolerance, self.tolerance**0.5 / 10)
        count, maxima = self.family.problem.count, [float(point.values.max()) for point in points]
        height = approx_float(count.up_to) if count and count.up_to and not self.is_cheap else np.inf
        if 0.9 * min(maxima) < height < 1.1 * max(maxima):
            share = max(self.tolerance, share / _AT_THE_HEIGHT)
        return self.goal_for(share * max(point.norm for point in points), points, inverse_norm)

    def scale(self, value: float) -> float:
        """To which a tolerance for that value of λ is relative."""
        return abs(value) or approx_float(self.family.continuation.upper - self.family.continuation.lower)

    def fold_goal(self, point: Point) -> float:
        """The residual to aim at near a fold, or at the far end of a start."""
        for_width = self.tolerance * self.scale(point.value) * self.parameter_derivative(point) / _FOLD_WIDTH
        return max(min(for_width, self.needed([point], _FOLD_K)), FLOOR * point.norm)

    def newton_tolerance(self, goal: float, size: float) -> float:
        return _NEWTON_SHARE * goal / size

    def _residual(self, point: Point, goal: float) -> tuple[Measured | None, float]:
        """On a box it is estimated in floats, unless rounding errors matter: that needs no exact tables."""
        if self.is_cheap or not isinstance(point.basis, BoxBasis) or goal < _LEAST_ESTIMATE * point.norm:
            measured = self.measure(point, accuracy_for(goal))
            return measured, approx_float(measured.residual(self.family.region.embedding(2)).upper())
        self.spend(point.basis)
        fine = point.moved(point.basis.doubled())
        space = fine.basis.space
        load = space.stiffness(fine.u) - space.load(self.corrector.derivative(fine, 0))
        if not np.isfinite(load).all():
            raise UnprovedError(UNDEFINED)
        return None, _OVERESTIMATE * float(np.sqrt(abs(load @ space.solver(0.0)(load))))

    def refined(self, point: Point, across: Floats | None, goal: float) -> tuple[Basis, float]:
        """A basis in which the solution near the point has that residual, or the finest; and the residual."""
        choices, previous = self.family.problem.basis, np.inf
        direction = None if across is None else Point(point.basis, across, 0)
        while True:
            across = None if direction is None else direction.moved(point.basis).u
            point = solved(self.corrector, point, across, self.newton_tolerance(goal, point.norm))
            try:
                measured, residual = self._residual(point, goal)
            except UnprovedError as failure:  # on a long cell, û may seem to meet a pole of f
                resolved = point.basis.resolving(point.u, self.corrector.derivative(point))
                if isinstance(failure, FINAL) or resolved is None:
                    raise
                if not resolved.space.size > point.basis.space.size:
                    raise
                point = point.moved(resolved)
                continue
            if residual <= goal or residual > _STALLED * previous:
                return point.basis, residual
            finer = point.basis.finer(point.u, measured, residual / goal, choices)
            if finer is None or not self.budget.holds(finer.cost):
                return point.basis, residual
            point, previous = point.moved(finer), residual
