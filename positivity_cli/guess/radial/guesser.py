"""The guesses on a ball, as `candidate.Guesser` describes them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from flint import fmpq

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.radial import orders
from positivity_cli.guess.radial.findings import RadialFindings
from positivity_cli.proof.claims import DomainHints, Hints
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.radial.function import RadialFunction


def domain_hints(problem: Problem, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints | None:
    return None


def candidates(task: Task) -> RadialFindings:
    return RadialFindings(task)


def choose_orders(subject: object, accuracy: Decimal | None) -> Sequence[int]:
    return orders.choose_orders(subject, accuracy)


def layer_hints(function: RadialFunction, height: fmpq, wanted: fmpq, hints: Hints) -> list[Hints]:
    return [replace(hints, range_level=level) for level in range(3)]
