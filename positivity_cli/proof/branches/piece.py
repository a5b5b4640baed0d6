"""One piece of a branch: a solution for every τ in [−1, 1], by Plum's theorem with bounds for all τ."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from flint import arb, fmpq, fmpq_poly

from positivity_cli.proof.balls.scalars import approx_float, ends, rational
from positivity_cli.proof.branches import drift
from positivity_cli.proof.branches.border import Border, Chord
from positivity_cli.proof.branches.claims import Curve, PieceBounds, Plan, Station
from positivity_cli.proof.branches.family import DerivativeTable, Family
from positivity_cli.proof.branches.polynomials import Ends, chebyshev_sum, is_positive, value_range
from positivity_cli.proof.branches.residual import Residual
from positivity_cli.proof.branches.series import Series
from positivity_cli.proof.claims import Hints, Interval
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Count, Counts, Measured
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.signs.piece import verify_positive_piece
from positivity_cli.proof.source.at_zero import is_zero_at_zero, verify_nonnegative_at_zero
from positivity_cli.proof.source.pencil import combination
from positivity_cli.proof.source.polynomial import Polynomial
from positivity_cli.proof.steps.existence import error_radius, uniqueness_radius
from positivity_cli.proof.theory import plum
from positivity_cli.proof.theory.positivity import require_nonnegative_data

_FARTHEST = fmpq(10**30)  # the uniqueness radius of a linear f
_IDENTITY, _NO_MARGIN = Polynomial.of(fmpq_poly([0, 1])), fmpq(0)


class TrialCurve:
    """What is known of a curve before a window is chosen."""

    def __init__(self, family: Family, curve: Curve) -> None:
        self.family, self.curve = family, curve
        self.u, self.parameter = Series.of(family.space, curve), chebyshev_sum(curve.parameter)
        pace = self.parameter.derivative()
        if curve.kind == "regular" and not (is_positive(pace) or is_positive(-pace)):
            raise UnprovedError("λ̂(τ) is not proved to be strictly monotone")
        if curve.kind == "start" and not all(map(is_zero_at_zero, family.parts)):
            raise UnprovedError("a start from a bifurcation point needs f(x, 0) = 0 for all λ")
        if curve.kind == "start" and not family.problem.equation.is_homogeneous:
            raise UnprovedError("a start from u = 0 needs conditions with g = 0")
        first, last = self.parameter(-1), self.parameter(1)
        self.parameters: Ends = min(first, last), max(first, last)
        if curve.kind != "regular":
            self.parameters = _union([value_range(self.parameter, part) for part in drift.SEGMENTS])
        self._measured: tuple[fmpq, Orders, fmpq, Measured] | None = None
        self._counts: dict[Station, Counts] = {}

    @cached_property
    def residual(self) -> Residual:
        return Residual(self.family, self.curve, self.u)

    @cached_property
    def ranges(self) -> list[Ends]:
        return drift.segment_values(self.u)

    @property
    def values(self) -> Ends:
        return _union(self.ranges)

    def measure(self, tau: fmpq, orders: Orders, margin: fmpq = _NO_MARGIN) -> Measured:
        """With f + margin·u. The last result is kept: a station is planned on what its count will use."""
        if not (self._measured and self._measured[:3] == (tau, orders, margin)):
            source = self.family.at(self.parameter(tau))
            source = combination(source, _IDENTITY, margin) if margin else source
            self._measured = tau, orders, margin, self.family.space.measure(self.u.at(tau), source, orders)
        return self._measured[3]

    def counts(self, station: Station) -> Counts:
        """They hold for c too, since the eigenvalues grow with their weight."""
        if station not in self._counts:
            s, t, margin = map(rational, (station.s, station.t, station.margin))
            if not (0 < s < t and margin >= 0 and abs(station.centre) <= 1 and station.radius >= 0):
                raise UnprovedError(
                    "a station needs levels 0 < s < t, a margin ≥ 0, and a place on the piece"
                )
            counts = self._counts_with(station, margin)
            if margin and counts.total.above:
                lower = self._counts_with(station, -margin)
                counts = Counts(
                    (key, Count(lower[key].above if key in lower else 0, count.not_below))
                    for key, count in counts.items()
                )
            self._counts[station] = counts
        return self._counts[station]

    def _counts_with(self, station: Station, margin: fmpq) -> Counts:
        measured = self.measure(station.centre, station.hints.orders, margin)
        return self.family.space.counts(measured, rational(station.s), rational(station.t), station.hints)


class PieceProof:
    """A curve in one window. Each method refuses what it cannot prove."""

    def __init__(self, trial: TrialCurve, window: Interval) -> None:
        self.trial, self.family, self.window = trial, trial.family, window
        self.table = DerivativeTable(self.family, (rational(window.lower), rational(window.upper)))
        self.table.rows(trial.values)
        poincare = self.family.region.embedding(2)
        problem = self.family.problem
        shift = fmpq(0) if problem.equation.has_zero_data else problem.basis.shift
        self.drift = drift.Drift(self.table, trial.u, trial.ranges, trial.parameter, poincare, shift)

    def gap(self, stations: tuple[Station, ...], index: int) -> fmpq:
        """A γ > 0 such that for all τ, `index` eigenvalues exceed 1 + γ, and no others reach 1 − γ.

        Unless the piece is regular, one other may. With symmetric hints, this is among symmetric functions.
        """
        if len({station.hints.symmetric for station in stations}) > 1:
            raise UnprovedError("the stations of a piece must count in one space")
        most = index + (self.trial.curve.kind != "regular")
        for station in stations:
            above, not_below = self.trial.counts(station).total
            if not (above >= index >= 0 and not_below <= most):
                raise UnprovedError(
                    f"the Morse index {index} fails: at τ = {approx_float(station.centre):.3g}, {above}"
                    f" eigenvalues are proved above {station.t}, and up to {not_below} may reach {station.s}"
                )
        if any(station.radius for station in stations):
            levels = self._levels_around(stations)
        else:
            levels = self._levels_between(stations, index)
        gap = min(min(1 - s, t - 1 if index else fmpq(1)) for s, t in levels)
        if not gap > 0:
            raise UnprovedError("γ > 0 fails: an eigenvalue may reach 1 between the stations")
        return self.family.rounding.measured_down(arb(gap))

    def _levels_around(self, stations: tuple[Station, ...]) -> list[Ends]:
        """Pairs s, t, of which one holds for each τ. Refuses unless the radii cover [−1, 1]."""
        covered = fmpq(-1)
        for station in sorted(stations, key=lambda station: station.centre - station.radius):
            if station.centre - station.radius <= covered:
                covered = max(covered, station.centre + station.radius)
        if not covered >= 1:
            raise UnprovedError(
                f"no station counts the eigenvalues just above τ = {approx_float(covered):.3g}"
            )
        return [
            self.drift.levels(own.centre, own.radius, *map(rational, (own.s, own.t, own.margin)))
            for own in stations
        ]

    def _levels_between(self, stations: tuple[Station, ...], index: int) -> list[Ends]:
        """Likewise from each two neighbours. Needs their counts, which are exact on a regular piece."""
        from positivity_cli.proof.branches.interpolation import levels_between

        centres = [station.centre for station in stations]
        if not (self.trial.curve.kind == "regular" and centres[:1] == [-1] and centres[-1] == 1):
            raise UnprovedError("stations without radii need a regular piece, and must lead from τ = −1 to 1")
        return [
            levels_between(
                self.operator_derivatives,
                abs(b.centre - a.centre),
                rational(max(a.s, b.s)),
                rational(min(a.t, b.t)),
                index,
            )
            for a, b in pairwise(stations)
        ]

    @cached_property
    def operator_derivatives(self) -> tuple[fmpq, fmpq]:
        from positivity_cli.proof.branches.interpolation import operator_derivatives

        trial = self.trial
        return operator_derivatives(
            self.family, self.table, trial.u, trial.values, trial.curve.parameter, trial.parameters
        )

    def border(self, residual: fmpq, orders: Orders) -> Border:
        trial = self.trial
        chord = Chord(self.family, self.table, trial.u, trial.values, trial.parameters, orders)
        if trial.curve.kind == "start":
            return chord.from_zero(residual, Series.stored(self.family.space, trial.curve))
        return chord.through_fold(residual, trial.parameter(1) - trial.parameter(-1))

    def modulus(self, border: Border | None) -> plum.Modulus:
        """Of the derivative of the equation, about û(τ) and λ̂(τ)."""
        region = self.family.region
        lipschitz = region.embedding(3) ** 3 * self.table.largest(2, self.trial.parameters)
        if border:
            lipschitz += region.embedding(2) ** 2 * self.table.largest_second(1) / border.size
        return plum.Modulus(((self.family.rounding.measured_up(lipschitz), fmpq(1)),))

    def bounds(self, plan: Plan, index: int) -> PieceBounds:
        """The fixed point of a contraction that is continuous in τ is continuous in τ."""
        rounding, regular = self.family.rounding, self.trial.curve.kind == "regular"
        gap = self.gap(plan.stations, index)
        delta = self.trial.residual.bound(plan.degree, plan.orders)
        border = None if regular else self.border(delta, plan.orders)
        k = rounding.measured_up(border.inverse_norm(gap) if border else 1 / arb(gap))
        modulus = self.modulus(border)
        rho = error_radius(k, delta, modulus, rounding)
        radius = uniqueness_radius(k, modulus, rho, _FARTHEST, rounding)
        spread = Decimal(0)
        if border:
            shift = border.spread(modulus.integral(rational(rho)) + delta, rational(rho))
            spread = rounding.up(rounding.measured_up(shift) * (1 + fmpq(1, 2**60)))
        parameters = self._widened(spread)
        error = self._pointwise(rational(rho), parameters)
        signed = self._is_signed(plan, parameters, error, spread)
        symmetric = plan.stations[0].hints.symmetric
        bounds = PieceBounds(self.window, index, rho, error, spread, radius, signed, symmetric)
        if plan.simple and border:
            from positivity_cli.proof.branches.simple import bends

            with suppress(UnprovedError, ValueError):  # the third derivative of f may be too long
                bounds = replace(bounds, simple=bends(self, bounds, border, k, delta, plan.degree))
        if plan.crossings:
            from positivity_cli.proof.branches.bifurcations import crossing_between

            bounds = replace(
                bounds, crossings=tuple(crossing_between(self, bounds, *p) for p in plan.crossings)
            )
        return bounds

    def _is_signed(self, plan: Plan, parameters: Ends, error: Decimal, spread: Decimal) -> bool:
        """True proves u(0) ≥ 0. Refuses unless f(x, 0) ≥ 0 for these λ and g ≥ 0, or each u(τ) > 0."""
        try:
            require_nonnegative_data(self.family.problem.equation)
            verify_nonnegative_at_zero(self.family.at(parameters), self.family.problem.domain)
        except UnprovedError:
            verify_positive_piece(self.family, self.trial.u, parameters, self.table.window, rational(error))
            return True
        return plan.sign is not None and self.is_nonnegative(error, spread, plan.sign)

    def _widened(self, spread: Decimal) -> Ends:
        return self.trial.parameters[0] - rational(spread), self.trial.parameters[1] + rational(spread)

    def _pointwise(self, rho: fmpq, parameters: Ends) -> Decimal:
        """E for all τ. Refuses unless the window closes, so that each u(τ) solves the equation with f."""
        family, table, (least, greatest) = self.family, self.table, self.trial.values
        gradient = sum((family.space.gradient_bound(c) for c in self.trial.u.functions), fmpq(0))
        size, steepness = table.largest(0, parameters), table.largest(1, parameters)
        bound = family.region.pointwise_error(rho, gradient, size, steepness)
        error = family.rounding.up(family.rounding.measured_up(bound))
        if not (table.window[0] <= least - rational(error) and greatest + rational(error) <= table.window[1]):
            raise UnprovedError(f"the window does not close: |u − û| may reach {error:.3g}")
        return error

    def growth(self, error: Decimal, spread: Decimal) -> fmpq:
        """At least f_u wherever u ≤ 0. Needs E, and the spread of λ."""
        rows = self.table.rows((self.trial.values[0] - rational(error), fmpq(0)))
        return rational(float(self.table.at(1, self._widened(spread), rows).upper().max()))

    def is_nonnegative(self, error: Decimal, spread: Decimal, hints: Hints) -> bool:
        """True proves u(0) ≥ 0. Needs E, the spread of λ, and f(x, 0) ≥ 0.

        {u < 0} lies in {û < E}, and there −f(x, u) ≤ c·|u|. So ‖∇u₋‖² ≤ c/λ₋·‖∇u₋‖².
        """
        family, function, height = self.family, self.trial.u.at(fmpq(0)), rational(error)
        require_nonnegative_data(family.problem.equation)
        if hints.layer_eigenvalue is not None:
            eigenvalue = arb(family.space.layer_eigenvalue(function, height, hints))
        else:
            volume = ends(family.space.ranges(function, hints.range_level).sublevel_volume(height))[1]
            eigenvalue = family.region.support_eigenvalue(volume)
        return self.growth(error, spread) < family.rounding.measured_down(eigenvalue)


def _union(intervals: list[Ends]) -> Ends:
    return min(low for low, _ in intervals), max(high for _, high in intervals)
