"""The one cap on the work and the memory of a problem. Both are predicted, so that all runs agree.

Each costly step calls `spend` before it begins. That charges the budget in force, if there is one.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from flint import fmpq

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Basis as Choices

ALL_WORK = 400_000  # of a diagram's spans, and again of its folds. A unit is about a millisecond
MOST_MEMORY = 1.25 * 2**30  # bytes for one step; the libraries, the caches and the results need half as much

# Shares of all work.
_UNPROVED = 1 / 9  # at one value, for all that proves no solution; so a hopeless problem ends in a minute
FIRST_SEARCH = 1 / 20  # in one basis; a finer one is tried if it finds nothing
SEARCH = 1 / 30  # for the wider search, or for a new start of Newton's method
FURTHER = 1 / 16  # for the proofs of further candidates; there may be hundreds
IN_VAIN = 1 / 80  # for a step that looks hopeless

_FEWEST_JOBS = 4  # of a diagram, so that one hopeless job does not take it all
_BUSY_JOBS = 1 / 2  # at most this share of them come near their limit; the others need a small part
_CANDIDATE = 7 / 8  # of the work that is left, so that the next candidate has its chance
_LAST_CHANCE = 1 / 16  # of the whole budget, even if nothing is left; an easy proof needs no more
_REFINING = 2 / 5  # of what is left to a candidate; the last step takes as much again, and the count the rest
_MANY_DIGITS = fmpq(1, 10**12)  # no default tolerance is below it; who asks for more means to wait


class SpentError(UnprovedError):
    """The cap was reached."""


class Cost(NamedTuple):
    work: float
    memory: float = 0  # bytes


class Rate(NamedTuple):
    """What one kind of step costs, roughly, by the number of its items: nodes, unknowns or entries."""

    work_a_step: float
    items_a_unit: float
    bytes_an_item: float = 0

    def of(self, items: float) -> Cost:
        return Cost(self.work_a_step + items / self.items_a_unit, items * self.bytes_an_item)


@dataclass
class Budget:
    work: float = inf
    memory: float = inf
    used: float = 0  # of the work
    has_refused: bool = False

    @classmethod
    def of_diagram(cls, choices: Choices) -> "Budget":
        """A basis that the user has fixed may take any memory."""
        return cls(ALL_WORK, inf if choices.size or choices.mesh_size else MOST_MEMORY)

    @classmethod
    def of_one_value(cls, choices: Choices) -> "Budget":
        """The work of each solution that is proved should be given back."""
        if choices.size or choices.mesh_size:
            return cls()
        return cls(inf if choices.tolerance < _MANY_DIGITS else _UNPROVED * ALL_WORK, MOST_MEMORY)

    @property
    def left(self) -> float:
        return self.work - self.used

    def for_job(self, jobs: int) -> "Budget":
        """For one of so many."""
        return Budget(self.work / max(jobs * _BUSY_JOBS, _FEWEST_JOBS), self.memory)

    def for_candidate(self) -> "Budget":
        return Budget(max(self.left * _CANDIDATE, self.work * _LAST_CHANCE), self.memory)

    def holds(self, cost: Cost) -> bool:
        return cost.memory <= self.memory

    def spend(self, cost: Cost) -> None:
        """Refuses a step that would pass the cap. A smaller one may still be taken."""
        if cost.work > self.left or not self.holds(cost):
            self.has_refused = True
            raise SpentError(f"the cap on {'work' if self.holds(cost) else 'memory'} was reached")
        self.used += cost.work


_in_force: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def charging(budget: Budget) -> Iterator[Budget]:
    """Puts that budget in force, in place of any other."""
    token = _in_force.set(budget)
    try:
        yield budget
    finally:
        _in_force.reset(token)


@contextmanager
def limited(share: float = inf) -> Iterator[None]:
    """Puts in force what is left of the budget in force, but at most that share of all work."""
    whole = _in_force.get() or Budget()
    part = Budget(min(share * ALL_WORK, whole.left), whole.memory)
    try:
        with charging(part):
            yield
    finally:
        whole.used += part.used
        whole.has_refused |= part.has_refused


def spend(cost: Cost) -> None:
    if budget := _in_force.get():
        budget.spend(cost)


def charge(cost: Cost) -> None:
    """For a step that is taken in any case, because it looks sure to complete one that was paid for."""
    if budget := _in_force.get():
        budget.used += cost.work


def is_within_cap(cost: Cost) -> bool:
    """Whether a candidate that has all of its work left may take that step."""
    usual = Budget(_UNPROVED * ALL_WORK, MOST_MEMORY).for_candidate()
    budget = _in_force.get() or usual
    return budget.holds(cost) and cost.work <= max(budget.work, usual.work)


def allows_refinement() -> bool:
    """Needs a budget that was put in force when the refinement began."""
    budget = _in_force.get()
    return budget is None or budget.used <= _REFINING * budget.work


def may_be_in_vain(cost: Cost) -> bool:
    """Whether a step that looks hopeless is cheap enough to be tried all the same."""
    return cost.work <= IN_VAIN * ALL_WORK
