"""Searches for a cover by shooting, with as few zeros as there are solutions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from positivity_cli.guess.counts.shots import Trial, shoot
from positivity_cli.proof.counts.arguments import Range
from positivity_cli.proof.counts.shooting.checker import Finding, finding
from positivity_cli.proof.counts.shooting.cover import Cell, ShootingCover, Slice
from positivity_cli.proof.counts.shooting.expansion import CENTRE
from positivity_cli.proof.counts.shooting.flow import Rules
from positivity_cli.proof.counts.shooting.model import Section
from positivity_cli.proof.counts.shooting.setting import Target

_DEGREE = 3  # of the models, in α and λ
_ORDERS = (3e-5, 12), (1e-7, 16), (1e-10, 22), (0, 30)  # in r, by the relative error of the shot before
_MOST_HALVINGS = 110  # of the interval of α; Arb's precision allows little more
_FINEST = 1e-20  # relative error of a shot, below which no other is tried
_MOST_CELL_HALVINGS = 50  # of a shot
_MOST_MENDS = 40  # rounds in which the doubtful ends of runs are refined
_PEAK_WIDTH = 1e-3  # relative, of a family that may or may not rise above the height
_NEAR_ZERO = fmpq(-3, 4)  # a below which a shot from α = 0 tells too little, since u is so small
_OPERATIONS = 150  # in the derivatives of f, with which a step costs twice as much as with none
_CELL_WORK = 0.1  # of the test of a cell, where that of half a step is 1 for each coefficient of the model


class Need(Enum):
    SHOT = auto()  # a smaller error
    SLICE = auto()  # a shorter interval of λ


class Part(NamedTuple):
    """One of the 2^halvings equal intervals of α, and the last shot that held it."""

    halvings: int
    number: int
    trial: Trial | None

    def halves(self) -> list["Part"]:
        return [Part(self.halvings + 1, 2 * self.number + k, self.trial) for k in range(2)]


class Tested(NamedTuple):
    part: Part
    finding: Finding
    signs: frozenset[int]  # that u at the boundary is proved to take on the cell


class Block(NamedTuple):
    """A part, with its cells if it is settled."""

    part: Part
    cells: list[Tested] | None


@dataclass
class StoppedError(Exception):
    """The search ended at this α."""

    start: fmpq
    is_spent: bool  # by the cap on work, rather than by a cell that cannot be settled


class Search:
    def __init__(self, target: Target, top: fmpq, most_work: float) -> None:
        self.target, self.top, self._left = target, top, most_work
        self._rules = Rules(target.ode, _DEGREE)
        self._price = 1 + len(self._rules.taylor.program) / _OPERATIONS
        self.failure: Exception | None = None  # why it ended early, if it did
        self.slices: list[tuple[Range, list[Tested]]] = []

    def starts(self, part: Part) -> Range:
        width = self.top / 2**part.halvings
        return part.number * width, (part.number + 1) * width

    def run(self, values: Range, is_wanted: Callable[[Range], bool]) -> None:
        """Adds slices for that range. One that is not settled is halved, as long as it is wanted."""
        pending = [(values, [Part(0, 0, None)])]
        while pending:
            (lower, upper), parts = pending.pop()
            blocks, is_sharp = self._blocks(parts, (lower, upper))
            if not is_sharp and lower < upper and is_wanted((lower, upper)):
                middle, parts = (lower + upper) / 2, [block.part for block in blocks]
                pending += [((middle, upper), parts), ((lower, middle), parts)]
            elif all(block.cells for block in blocks):
                self.slices.append(((lower, upper), [cell for block in blocks for cell in block.cells or ()]))
            elif lower == upper:
                raise StoppedError(next(self.starts(b.part)[0] for b in blocks if not b.cells), False)

    def cover(self) -> ShootingCover:
        trials = {id(cell.part.trial): cell.part.trial for _, cells in self.slices for cell in cells}
        numbers = {key: n for n, key in enumerate(trials)}
        slices = (
            Slice(values, tuple(Cell(cell.part.halvings, numbers[id(cell.part.trial)]) for cell in cells))
            for values, cells in self.slices
        )
        return ShootingCover(self.top, tuple(t.shot for t in trials.values() if t), tuple(slices))

    def runs(self, cells: list[Tested]) -> Iterator[list[Tested]]:
        """Those in which a zero is counted."""
        for n, (_, group) in enumerate(groupby(cells, lambda cell: cell.finding.slope)):
            run = list(group)
            if not (n == 0 and self.target.has_zero) and not all(cell.finding.is_excluded for cell in run):
                yield run

    def _blocks(self, parts: list[Part], values: Range) -> tuple[list[Block], bool]:
        """And whether each run that is counted holds a solution."""
        blocks = [block for part in parts for block in self._settled(part, values)]
        for _ in range(_MOST_MENDS):
            if not all(block.cells for block in blocks):
                break
            doubtful = [*self._doubtful([cell for block in blocks for cell in block.cells or ()])]
            if not doubtful:
                return blocks, True
            cell = doubtful[0]
            n = next(n for n, block in enumerate(blocks) if any(own is cell for own in block.cells or ()))
            if self._need(cell.part, values) is Need.SLICE and not self._may_be_too_high(cell):
                break
            mended = self._shot_again(blocks[n].part, values)
            if not all(block.cells for block in mended):
                break
            blocks[n : n + 1] = mended
        return blocks, False

    def _doubtful(self, cells: list[Tested]) -> Iterator[Tested]:
        for run in self.runs(cells):
            signs = frozenset[int]().union(*(cell.signs for cell in run))
            open_cells = [cell for cell in run if not cell.finding.is_excluded]
            if len(signs) < 2:
                yield open_cells[0] if run[0].finding.slope in signs else open_cells[-1]
            yield from filter(self._may_be_too_high, open_cells)

    def _may_be_too_high(self, cell: Tested) -> bool:
        assert cell.part.trial is not None
        height = float(self.target.height)
        peak = max(cell.part.trial.nodes, key=lambda node: node.values[CENTRE] + node.radius)
        is_inside = peak is not cell.part.trial.nodes[0]
        return is_inside and peak.values[CENTRE] + peak.radius > height and peak.radius > _PEAK_WIDTH * height

    def _settled(self, part: Part, values: Range) -> list[Block]:
        found = self._cells(part, values)
        if found is Need.SHOT:
            return self._shot_again(part, values)
        return [Block(part, None if found is Need.SLICE else found)]

    def _shot_again(self, part: Part, values: Range) -> list[Block]:
        """With a shot that is narrower than the last, in λ if that can be had, and else in α."""
        starts, last = self.starts(part), part.trial
        is_own = last is not None and last.shot.starts == starts
        if last is not None and is_own and (last.shot.values == values or not last.is_wider_in_values):
            if last.is_wider_in_values or part.halvings >= _MOST_HALVINGS or _error(last) < _FINEST:
                return [Block(part, None)]
            blocks: list[Block] = []
            for half in part.halves():
                is_lost = values[0] == values[1] and not all(block.cells for block in blocks)
                blocks += [Block(half, None)] if is_lost else self._settled(half, values)
            return blocks
        order = next(order for error, order in _ORDERS if _error(last) >= error)
        trial = shoot(self._rules, starts, values, order, self.target)
        self._spend(trial.work * len(trial.nodes[0].values) * (order / 8) ** 0.7 * self._price, starts[0])
        return self._settled(part._replace(trial=trial), values)

    def _spend(self, work: float, start: fmpq) -> None:
        self._left -= work
        if self._left < 0:
            raise StoppedError(start, True)

    def _cells(self, whole: Part, values: Range) -> list[Tested] | Need:
        """By the shot at hand."""
        if whole.trial is None or whole.trial.model is None:
            return Need.SHOT
        section, pending, cells = Section(whole.trial.model, values), [whole], []
        while pending:
            part = pending.pop()
            starts = self.starts(part)
            self._spend(_CELL_WORK, starts[0])
            found = finding(self.target, section, starts)
            if found.is_excluded or found.slope:
                ends = section.miss(starts).ends
                cells.append(Tested(part, found, frozenset((end > 0) - (end < 0) for end in ends) - {0}))
            elif not section.model.at_boundary:
                if part.halvings > whole.halvings + 1:
                    return Need.SHOT
                pending += part.halves()[::-1]
            elif part.halvings < whole.halvings + _MOST_CELL_HALVINGS and _varies(section, starts):
                pending += part.halves()[::-1]
            else:
                return self._need(part, values)
        return cells

    def _need(self, part: Part, values: Range) -> Need:
        assert part.trial is not None
        assert part.trial.model is not None
        model = part.trial.model
        polynomial, a = Section(model, values).polynomial, _place(self.starts(part), model.starts)
        rate = polynomial.derivative()(a)
        by_value, by_rate = float(polynomial(a).rad()), max(float(rate.rad()), abs(float(rate)) / 2)
        is_coarse = float(model.errors[0]) > by_value / 2 or float(model.errors[1]) > max(by_rate, by_value)
        is_coarse |= self.target.has_zero and model.starts[0] == 0 and a < _NEAR_ZERO
        return Need.SHOT if is_coarse or values[0] == values[1] else Need.SLICE


def _place(starts: Range, whole: Range) -> fmpq:
    return (starts[0] + starts[1] - whole[0] - whole[1]) / (whole[1] - whole[0])


def _varies(section: Section, starts: Range) -> bool:
    """Whether the width of the cell accounts for much of the uncertainty of u."""
    model = section.model
    least = float(section.polynomial(_place(starts, model.starts)).rad()) + float(model.errors[0])
    return float(section.miss(starts).ends[0].rad()) > 1.3 * least


def _error(trial: Trial | None) -> float:
    """Relative to the width of the family, if the shot came to the boundary."""
    if trial is None or trial.model is None or not trial.model.at_boundary:
        return 1
    return trial.nodes[-1].error / max(node.radius for node in trial.nodes)
