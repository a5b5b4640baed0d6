"""The model and the tree over a range of λ, which is the last axis of each box."""

import numpy as np

from positivity_cli.guess.sector.cuts import Cuts
from positivity_cli.guess.sector.model import Model
from positivity_cli.guess.sector.reach import Meter
from positivity_cli.guess.sector.tree import TINY, Growth, Open
from positivity_cli.proof.balls.array import Ball, Floats, Mask
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.counts.sector.batches import BATCH, slices
from positivity_cli.proof.counts.sector.cover import GAP, ON_BRANCH, Boxes, Grid
from positivity_cli.proof.counts.sector.diagram import Owners
from positivity_cli.proof.counts.sector.leaves import Reduction
from positivity_cli.proof.counts.sector.ranges import RangeReduction

_CAUTION = 1.01  # on a radius, and on the width of a box that a branch is to own, so that the proof agrees
_DRIFT = 1.3  # what a residual from the width in λ costs, against one from the width in a mode
_FIRST = 1 / 32  # of its width, that the first mode costs even outside the sector: it sets the rounding
_NARROW = 5e-4  # of its value: a gap so narrow is left, if many boxes would be needed to close it
_CROWD = 100  # open boxes that are many, times 4 for each mode that is bisected


class RangeModel(Model):
    def __init__(self, reduction: RangeReduction, grid: Grid, eigenfunctions: int) -> None:
        super().__init__(reduction.common, grid, eigenfunctions, max(reduction.ends, key=_steepness))
        self._range = reduction
        self._start, self._length = approx_float(reduction.lower), approx_float(reduction.length)

    def parameters(self, shares: Floats) -> Floats:
        return self._start + self._length * shares

    def _secants(self, ends: Floats, boxes: Boxes) -> tuple[Floats, Floats]:
        return self._range.secants(boxes, *ends)

    def _f(self, values: Floats, boxes: Boxes) -> Floats:
        first, second = (
            part.approx_values(np.clip(values, *self._window), self._x) for part in self._range.parts
        )
        return first + self.parameters((boxes.lower + boxes.upper)[:, -1:] / 2) * second

    def drift(self, trials: Floats, boxes: Boxes) -> Floats:
        """How much the residual changes from the middle λ of each box."""
        values = self._range.parts[1].approx_values(np.clip(trials @ self._values, *self._window), self._x)
        return np.asarray(
            np.sqrt(values**2 @ self._weights) * self._length * (boxes.upper - boxes.lower)[:, -1] / 2
        )

    def quadrature_errors(self, trials: Dyadic) -> Floats:
        first, second = (self.reduction.frame.quadrature_errors(trials, part) for part in self._range.parts)
        return first + second * max(abs(self._start), abs(self._start + self._length))


class RangeSearch(Growth[RangeModel]):
    """Where it cannot go on, it leaves a gap in λ."""

    def __init__(self, model: RangeModel, owners: Owners, meter: Meter) -> None:
        super().__init__(model, Cuts(owners.reduction.ends), owners.reduction.first_box(), 0, meter)
        self._owners = owners
        self._smallest = min((owner.room.max() for owner in owners.by_parameter), default=np.inf)
        self._smallest = self._smallest if self._smallest > 0 else np.inf

    def grow(self) -> None:
        """Until no node is open."""
        while not self.is_complete:
            left = self._level(self._without(self._open, self._is_on_branch(self._open.boxes), ON_BRANCH))
            if len(left.numbers):
                is_spent = not self._meter.affords(2 * len(left.numbers))
                left = self._without(left, self._is_hopeless(left.boxes) | is_spent, GAP)
            self._open = self._halved(left)

    def _is_on_branch(self, boxes: Boxes) -> Mask:
        margin = (boxes.upper - boxes.lower) * (_CAUTION - 1)
        wider = Boxes(boxes.lower - margin, boxes.upper + margin)
        return np.concatenate(
            [self._owners.is_on_branch(wider.where(rows)) for rows in slices(len(margin), BATCH)]
        )

    def _is_hopeless(self, boxes: Boxes) -> Mask:
        """The boxes that are tiny, and those of which many crowd at nearly one value of λ."""
        order = np.argsort(boxes.lower[:, -1])
        lower, upper = boxes.lower[order, -1], np.maximum.accumulate(boxes.upper[order, -1])
        firsts = np.flatnonzero(np.append(True, lower[1:] > upper[:-1]))  # of each cluster
        counts = np.diff(firsts, append=len(order))
        starts, ends = (
            self._model.parameters(lower[firsts]),
            self._model.parameters(upper[firsts + counts - 1]),
        )
        is_narrow = ends - starts < _NARROW * np.maximum(np.abs(starts), np.abs(ends))
        hopeless: Mask = ((boxes.upper - boxes.lower) / (self._first.upper - self._first.lower)).min(1) < TINY
        hopeless[order] |= np.repeat(is_narrow & (counts > _CROWD * 4**self._cuts.bisected), counts)
        return hopeless

    def _settles(self, model: RangeModel, nodes: Open, doubt: float) -> Mask:
        trials, boxes = nodes.trials, nodes.boxes
        errors = nodes.quadrature + self._rounding(boxes) + model.drift(trials, boxes)
        radii = model.radii(model.outlook(trials, boxes), boxes, errors, doubt)
        settled, rest = radii < 0, np.flatnonzero(np.isfinite(radii))
        if len(rest):
            coefficients = Ball.exact(trials[rest] @ model.to_basis)
            settled[rest] = self._owners.take(boxes.where(rest), coefficients, _CAUTION * radii[rest])
        return settled

    def _costs(self, nodes: Open) -> Floats:
        """A box that holds u = 0 must be narrow in λ as the least norm of the other solutions changes."""
        boxes, model = nodes.boxes, self._model
        drifts = model.drift(nodes.trials, boxes)
        least_norms = self._owners.reduction.least_norms
        change = np.maximum(*(least_norms(Boxes(end, end)) for end in boxes)) - least_norms(boxes)
        holds_zero = np.all(
            (boxes.lower <= 0) & (boxes.upper >= 0) | (np.arange(model.modes + 1) == model.modes), axis=1
        )
        at_zero = holds_zero * change * model.sector(nodes.trials, boxes)[0].width[:, 0] / 2
        costs = np.column_stack([super()._costs(nodes), np.maximum(_DRIFT * drifts, at_zero) ** 2])
        costs[:, 0] += (_FIRST * model.eigenvalues[0] * model.widths(boxes)[:, 0]) ** 2
        return costs


def _steepness(reduction: Reduction) -> float:
    return float(reduction.slopes.secants(np.zeros(1), np.full(1, approx_float(reduction.height)))[1][0])
