"""One station: the gaps that floats see at a τ, the levels that go with them, and the count."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.guess.branches.curves import Fit
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.claims import Station
from positivity_cli.proof.branches.piece import PieceProof
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.failures import FINAL, SINGULAR, DriftError
from positivity_cli.prover.branches.margins import Gaps

_LEAST_LEVEL = 0.3  # of s: a lower one needs more modes, and hardly improves K
_HIGHEST_LEVEL = 8  # of t − 1: the higher, the farther it may fall
_KEPT = 0.85  # of a station's own gap, at the least, all over its radius
_LOSSES = 0.06, 0.3  # the shares of the true gap that a count may lose: at first, and if that fails
_MESH_LOSSES = 0.2, 0.5  # on triangles, whose counts are of second order only
_NARROW_GAP = 1 / 100  # below it, a count that fails does so for want of relative accuracy
NO_MARGIN = Decimal(0)


class Levels(NamedTuple):
    s: Decimal
    t: Decimal
    kept: float  # the gap that should be left all round the station


def gaps(spectrum: Floats, index: int, spared: int) -> Gaps:
    """From 1 up to the eigenvalues that the index counts, and down to those after the spared ones."""
    padded = np.concatenate([spectrum, np.zeros(index + 2)])
    above = min(float(padded[index - 1]) - 1, _HIGHEST_LEVEL) if index else 1
    return Gaps(above, 1 - max(float(padded[index + spared]), _LEAST_LEVEL))


def _losses(context: Context) -> tuple[float, float]:
    return _MESH_LOSSES if context.discretisation.SHARED else _LOSSES


def kept_share(context: Context) -> float:
    """Of the true gap: the most that stations keep."""
    return (1 - _losses(context)[0]) * _KEPT


class Counter:
    """For the stations of one piece, which should keep that gap, or most of their own if that is less."""

    def __init__(
        self, context: Context, proof: PieceProof, fit: Fit, index: int, gap: float, accuracy: Decimal
    ) -> None:
        self.context, self.proof, self.fit, self.index, self.gap = context, proof, fit, index, gap
        self._spared = int(proof.trial.curve.kind != "regular")
        self._accuracy, self._orders = accuracy, context.chooser(accuracy)
        self._has_counted = False

    def with_any_orders(self, make: Callable[[], Station]) -> Station:
        """To choose the orders of quadrature costs more than a count, and the last ones mostly do."""
        self.context.spend(self.fit.basis)
        try:
            return make()
        except UnprovedError as failure:
            if not self._has_counted or isinstance(failure, (DriftError, *FINAL)):
                raise
            self._orders = self.context.chooser(self._accuracy)
            return make()

    def seen(self, centre: fmpq) -> Gaps:
        """Refuses where they are far below the gap to keep."""
        context, point = self.context, self.fit.at(approx_float(centre))
        if context.symmetric or context.is_cheap:  # the basis resolves a wavy f_u, which a few modes do not
            spectrum = context.spectrum(point)
        else:
            measured = self.proof.trial.measure(centre, self._orders)
            spectrum = context.sharpened(context.discretisation.spectrum(measured), point)
        seen = gaps(spectrum, self.index, self._spared)
        if not min(seen) > self.gap / 2:
            raise UnprovedError(SINGULAR)
        return seen

    def seen_with(self, centre: fmpq, margin: float) -> Gaps:
        """Needs an interval or a ball."""
        point, spectrum = self.fit.at(approx_float(centre)), self.context.spectrum
        above = gaps(spectrum(point, -margin), self.index, self._spared).above if self.index else 1
        return Gaps(above, gaps(spectrum(point, margin), self.index, self._spared).below)

    def least_kept(self, seen: Gaps, loss: float = 0) -> float:
        return min(self.gap, min(seen) * (1 - loss) * _KEPT)

    def levels(self, seen: Gaps, loss: float | None = None) -> Levels:
        """For a count that loses that share of the gaps seen; by default, for the first that is tried."""
        loss = loss or _losses(self.context)[0]
        digits = 3 + int(-np.log10(min(seen)))
        s = round_up(rational(1 - seen.below * (1 - loss)), digits)
        t = round_down(rational(1 + seen.above * (1 - loss / 2)), digits + 1)
        return Levels(s, t, self.least_kept(seen, loss))

    def station(
        self, centre: fmpq, seen: Gaps, radius_for: Callable[[Levels], fmpq], margin: Decimal = NO_MARGIN
    ) -> Station:
        """With the first levels and hints whose count closes. Needs the gaps seen with that margin."""
        context, trial, most = self.context, self.proof.trial, self.index + self._spared
        measured = trial.measure(centre, self._orders, rational(margin))
        for loss in _losses(context):
            s, t, _ = levels = self.levels(seen, loss)
            radius = radius_for(levels)
            for hints in context.discretisation.counting(measured, rational(s), most, context.symmetric):
                own = replace(hints, orders=measured.orders, symmetric=context.symmetric)
                station = Station(centre, radius, s, t, own, margin)
                with suppress(UnprovedError):
                    counts = trial.counts(station).total
                    if counts.above >= self.index and counts.not_below <= most:
                        self._has_counted = True
                        return station
        is_narrow = min(seen) < _NARROW_GAP
        raise UnprovedError(SINGULAR if is_narrow else "u is too steep for the count of eigenvalues")
