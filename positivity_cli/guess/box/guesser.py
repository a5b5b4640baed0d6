"""The guesses on a box, as `candidate.Guesser` describes them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from flint import fmpq

from positivity_cli.guess.box import orders
from positivity_cli.guess.box.candidate import BoxCandidate
from positivity_cli.guess.box.starts import box_candidates
from positivity_cli.guess.candidate import Task
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.claims import DomainHints, Hints
from positivity_cli.proof.problem import Problem


def domain_hints(problem: Problem, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints | None:
    return None


def candidates(task: Task) -> list[BoxCandidate]:
    return box_candidates(task)


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    return orders.choose_orders(subject, accuracy)


def layer_hints(function: BoxFunction, height: fmpq, wanted: fmpq, hints: Hints) -> list[Hints]:
    return [replace(hints, range_level=level) for level in range(4)]
