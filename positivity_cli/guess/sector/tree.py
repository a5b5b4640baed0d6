"""Bisects the first box until, in floating point, each leaf is cut off or settled."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from positivity_cli.guess.sector.cuts import CUT_BITS, Cuts
from positivity_cli.guess.sector.model import Model, Sector
from positivity_cli.guess.sector.reach import Meter
from positivity_cli.proof.balls.array import Floats, Indices, Mask
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.counts.sector.cover import CUT, TRIAL, Balls, Boxes, Tree

_VALUES = 400_000  # of trial functions that are fitted together
_ROUNDING = 2.0**-8  # of λ₁ times the size of a box: the residual that rounding its trial function may add
_NEWTON_EVERY = 6  # levels, for each mode that is bisected
# The centres of a few open boxes are tested alone, if the boxes are many or small.
_PROBES = 6
_CROWD = 16  # open boxes, times 2 for each mode that is bisected
_SMALL, _LOCAL = 2.0**-5, 16  # times the radius; a larger box than the second is not tested
_DOUBT = 1.3  # a centre must be settled with errors so much larger, or the boxes near it get tiny
_PATIENCE = 3  # fits of the trial function for a centre
_CAUTION = 1.25  # on an error of quadrature that stands for those of nearby trial functions
_USELESS = 1e50  # such an error tells nothing of them
_PROOF = 0.35  # of the work for a leaf, that it takes to prove it once more
_TINY = 2.0**-26  # of the first box: no smaller one is tried
_NEGATIVE = 1e-3  # of its maximum: a solution that dips further is taken to change sign
HIGHER = 1.05  # than the height: up to there a solution is better proved than excluded


class Open(NamedTuple):
    """Nodes that are not decided."""

    numbers: Indices
    boxes: Boxes
    trials: Floats  # of their parents, to start from
    quadrature: Floats  # the error to allow for

    def where(self, rows: Mask | Indices) -> "Open":
        return Open(self.numbers[rows], self.boxes.where(rows), self.trials[rows], self.quadrature[rows])


@dataclass(frozen=True)
class Obstacle:
    """A trial function near which nothing is decided."""

    trial: Floats
    is_solution: bool  # of the model, and not a known one


class Search:
    """Nodes are numbered as they are made. The search can go on after an obstacle, or a failed proof."""

    def __init__(self, model: Model, balls: Balls, meter: Meter) -> None:
        self._meter, reduction = meter, model.reduction
        errors = reduction.frame.quadrature_errors(balls.centres, reduction.source)
        quadrature = _CAUTION * min(errors.tolist(), default=0)
        self._model, self._centres = model, balls.centres.balls.mid @ model.from_basis
        self._radius, self._least_norm = approx_float(balls.radius), approx_float(balls.least_norm)
        self._smallest = min(self._radius, self._least_norm or np.inf)
        self._least_rounding = np.inf
        needed = model.reduction.first_box()
        unit = 2.0 ** (np.frexp(needed.upper - needed.lower)[1] - 10)
        self._first = Boxes(
            np.floor(needed.lower / unit - 0.5) * unit, np.ceil(needed.upper / unit + 0.5) * unit
        )
        whole = Sector(*(np.array([[x]]) for x in _whole_sector(model)))
        self.bisected = int(np.flatnonzero(model.concavity(whole)[0]).max(initial=0)) + 1
        self._cuts = Cuts(model.reduction, self.bisected)
        self._open = Open(
            np.zeros(1, np.int64), self._first, np.zeros((1, model.size)), np.full(1, quadrature)
        )
        self._halves: dict[int, tuple[int, int]] = {}  # the axis, and the number of the first half
        self._cut: dict[int, int] = {}
        self._settled: dict[int, tuple[Open, int]] = {}
        self._tried: list[Floats] = []
        self.nodes, self._levels = 1, 0

    def grow(self) -> Iterator[Obstacle]:
        """Until no node is open, or the work is spent. After an obstacle that is no solution, it ends."""
        while len(self._open.numbers) and self._meter.affords(count := len(self._open.numbers)):
            blocks = np.array_split(np.arange(count), min(count * self._model.nodes // _VALUES + 1, count))
            left = _joined([self._decided(self._open.where(block)) for block in blocks])
            self._levels += 1
            stuck = self._stuck(left)
            if len(left.numbers) and (
                stuck is not None or self._levels % (_NEWTON_EVERY * self.bisected) == 0
            ):
                yield from self._unknown_solutions(left)
            if stuck is not None:
                yield Obstacle(stuck, False)
                return
            self._open = self._halved(left)

    @property
    def is_complete(self) -> bool:
        return len(self._open.numbers) == 0

    def _decided(self, nodes: Open) -> Open:
        """Records those that become leaves, and returns the others."""
        cuts = self._cuts.removing(nodes.boxes)
        self._cut.update(zip(nodes.numbers[cuts >= 0].tolist(), cuts[cuts >= 0].tolist(), strict=True))
        nodes = nodes.where(cuts < 0)
        if not len(nodes.numbers):
            return nodes
        nodes, settled = self._tested(nodes)
        self._least_rounding = min(self._least_rounding, self._rounding(nodes.boxes).min())
        self._settled.update((int(nodes.numbers[n]), (nodes, n)) for n in np.flatnonzero(settled).tolist())
        return nodes.where(~settled)

    def _tested(self, nodes: Open, doubt: float = 1) -> tuple[Open, Mask]:
        """With new trial functions. One that is centred may have values for which f has no slopes."""
        model = self._model
        trials = model.fitted(nodes.trials, nodes.boxes, centred=True)
        if np.any(wild := ~model.sector(trials)[1]):
            trials[wild] = model.fitted(nodes.trials[wild], nodes.boxes.where(wild), centred=False)
        errors = nodes.quadrature + self._rounding(nodes.boxes)
        radii = model.radii(model.outlook(trials), nodes.boxes, errors, doubt)
        allowances = [
            model.distance_from_range(trials),
            self._least_norm - np.linalg.norm(trials, axis=1),
            *(self._radius - np.linalg.norm(trials - centre, axis=1) for centre in self._centres),
        ]
        return nodes._replace(trials=trials), radii < np.max(allowances, axis=0) - self._radius / 256

    def _rounding(self, boxes: Boxes) -> Floats:
        sizes = np.minimum(self._widths(boxes)[:, 0], self._smallest)
        return np.asarray(_ROUNDING * self._model.eigenvalues[0] * sizes)

    def _widths(self, boxes: Boxes) -> Floats:
        """Of the modes of u."""
        return (boxes.upper - boxes.lower) / self._model.eigenvalues[: self._model.modes]

    def _stuck(self, nodes: Open) -> Floats | None:
        """The trial function of a box that no bisection will settle, since not even its centre is."""
        count = len(nodes.numbers)
        if not count:
            return None
        nodes = nodes.where(np.unique(np.linspace(0, count - 1, _PROBES).astype(np.int64)))
        is_head = self._model.concavity(self._model.sector(nodes.trials)[0]) > 0
        sizes = (self._widths(nodes.boxes) * is_head).max(1)
        if sizes.min() < _TINY * self._widths(self._first)[0, 0]:
            return np.asarray(nodes.trials[sizes.argmin()])
        if count < _CROWD * 2**self.bisected and sizes.min() > _SMALL * self._smallest:
            return None
        middle = (nodes.boxes.lower + nodes.boxes.upper) / 2
        points = nodes._replace(boxes=Boxes(*(np.where(is_head, middle, end) for end in nodes.boxes)))
        points = points.where((self._cuts.removing(points.boxes) < 0) & (sizes < _LOCAL * self._smallest))
        for _ in range(_PATIENCE):
            if not len(points.numbers):
                return None
            points, settled = self._tested(points, _DOUBT)
            points = points.where(~settled)
        return points.trials[0] if len(points.numbers) else None

    def _unknown_solutions(self, nodes: Open) -> Iterator[Obstacle]:
        """By Newton's method, from the trial function that is farthest from all that is known."""
        model = self._model
        known = np.array([*self._centres, *self._tried, np.zeros(model.size)])
        distances = np.linalg.norm(nodes.trials[:, None] - known, axis=2).min(1)
        solution = model.solution_near(nodes.trials[distances.argmax()])
        if solution is None:
            return
        reach = np.append(np.full(len(known) - 1, self._radius), max(self._least_norm, 1e-9 * model.height))
        if np.all(np.linalg.norm(solution - known, axis=1) > reach):
            self._tried.append(solution)
            least, greatest = model.extremes(solution)
            if -_NEGATIVE * greatest < least and greatest < HIGHER * model.height:
                yield Obstacle(solution, True)

    def _halved(self, nodes: Open) -> Open:
        count = len(nodes.numbers)
        if not count:
            return nodes
        concavity = self._model.concavity(self._model.sector(nodes.trials)[0])
        axes = (concavity * self._widths(nodes.boxes) ** 2).argmax(1)
        numbers = self.nodes + np.arange(2 * count)
        halves = zip(axes.tolist(), numbers[::2].tolist(), strict=True)
        self._halves.update(zip(nodes.numbers.tolist(), halves, strict=True))
        self.nodes += 2 * count
        return Open(numbers, nodes.boxes.halved(axes), nodes.trials.repeat(2, 0), nodes.quadrature.repeat(2))

    def _in_order(self) -> list[int]:
        order = [0]
        for number in order:
            if number in self._halves:
                first = self._halves[number][1]
                order += [first, first + 1]
        return order

    def _with_trials(self) -> list[tuple[Open, int]]:
        return [self._settled[number] for number in self._in_order() if number in self._settled]

    def _recorded(self, trials: Floats) -> Dyadic:
        exponent = int(np.frexp(self._least_rounding / self._model.sensitivity)[1]) - 1
        return rounded(trials.reshape(-1, self._model.size) @ self._model.to_basis, exponent)

    def tree(self) -> Tree:
        """Needs a search that is complete."""
        order = self._in_order()
        nodes = [self._halves[n][0] if n in self._halves else CUT if n in self._cut else TRIAL for n in order]
        trials = np.array([block.trials[row] for block, row in self._with_trials()])
        cuts = self._cuts.rows[[self._cut[number] for number in order if number in self._cut]]
        return Tree(self._first, np.array(nodes), self._recorded(trials), rounded(cuts, -CUT_BITS))

    def reopen(self, leaves: Indices) -> None:
        """Halves the leaves of the last tree that failed the proof. It allows for their quadrature errors."""
        reduction, settled = self._model.reduction, self._with_trials()
        failed = _joined([settled[n][0].where(np.array([settled[n][1]])) for n in leaves])
        for number in failed.numbers.tolist():
            del self._settled[number]
        self._meter.affords(_PROOF * self.nodes)
        errors = reduction.frame.quadrature_errors(self._recorded(failed.trials), reduction.source)
        allowed = np.maximum(failed.quadrature, _CAUTION * np.where(errors < _USELESS, errors, 0))
        self._open = self._halved(failed._replace(quadrature=allowed))


def rounded(values: Floats, exponent: int) -> Dyadic:
    """To multiples of 2^exponent."""
    integers = [int(x) for x in np.rint(np.ldexp(values, -exponent)).ravel().tolist()]
    return Dyadic(np.array(integers, dtype=object).reshape(values.shape), exponent)


def _whole_sector(model: Model) -> tuple[float, float]:
    (least,), (greatest,) = model.reduction.slopes.secants(np.zeros(1), np.full(1, model.height))
    return (greatest + least) / 2, (greatest - least) / 2


def _joined(parts: list[Open]) -> Open:
    numbers, boxes, trials, quadrature = zip(*parts, strict=True)
    joined = Boxes(*map(np.concatenate, zip(*boxes, strict=True)))
    return Open(np.concatenate(numbers), joined, np.concatenate(trials), np.concatenate(quadrature))
