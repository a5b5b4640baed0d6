"""What the prover asks of the guesses in any space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Protocol

from flint import fmpq

from positivity_cli.proof.claims import DomainHints, Hints
from positivity_cli.proof.function import Function
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.theory.region import Region


@dataclass(frozen=True)
class Task:
    problem: Problem
    region: Region
    unique: bool  # whether at most one positive solution exists
    measure: Callable[[Function, Decimal | None], Any]  # the space's own `Measured`, which the proof reuses


@dataclass(frozen=True)
class Limit:
    """Why û is not made more accurate."""

    cause: str  # it follows "because" in a message
    is_final: bool = False  # whether a larger basis would not help either, as at the level of rounding errors
    is_cap: bool = False  # whether it is the cap on work and memory

    def __str__(self) -> str:
        return self.cause


SPENT = Limit("the cap on work was reached", is_cap=True)


class Candidate(Protocol):
    """One approximate solution."""

    limit: Limit | None  # why the last `improve` fell short of its goal, if it did

    @property
    def orders(self) -> Orders:
        """With which the last û was measured."""

    def approx_norm(self) -> float:
        """Of ∇û."""

    def approx_inverse_norm(self) -> float: ...

    def improve(self, goal: float, effort: int) -> Function:
        """Refines û toward a residual of `goal`, as far as the user's choices and the caps allow.

        An effort above 0 follows a failed proof, and may raise the caps. An unchanged û is the same object.
        """

    def inverse_hints(self) -> Hints:
        """A K that looks provable for the last û, and how; or refuses."""

    def release(self) -> None:
        """Frees the matrices of the last û, once its proof has ended."""


class Guesser(Protocol):
    """The module `guesser` in a space's folder. It also holds the aids that the space's proof asks for."""

    def domain_hints(self, problem: Problem, decides: Callable[[fmpq, fmpq], bool]) -> DomainHints | None:
        """`decides` tells whether an enclosure of λ₁ would settle the problem."""

    def candidates(self, task: Task) -> Sequence[Candidate]:
        """By increasing norm."""

    def choose_orders(self, subject: object, accuracy: Decimal | None) -> Sequence[int]:
        """For a subject that the space's proof hands to `Orders.get`. See `orders.Chooser`."""

    def layer_hints(self, function: Any, height: fmpq, wanted: fmpq, hints: Hints) -> Sequence[Hints]:
        """The given hints with ways to prove that {û < height} has a first eigenvalue above `wanted`."""
