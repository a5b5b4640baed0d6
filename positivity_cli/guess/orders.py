"""Chooses the orders of quadrature when the proof asks for them, and records them for the certificate."""

from collections.abc import Callable
from copy import copy
from decimal import Decimal

from flint import fmpq

from positivity_cli.guess.guessers import guesser
from positivity_cli.proof.balls.decimals import round_down
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.function import Function
from positivity_cli.proof.measured import Measured
from positivity_cli.proof.orders import Orders


def measuring(proof: Derivation) -> Callable[[Function, Decimal | None], Measured]:
    """The `measure` of a `Task`."""
    return lambda function, accuracy: proof.measure(function, Chooser(proof.space.name, accuracy))


class Chooser(Orders):
    """For one û, or for one piece of a branch.

    `accuracy` is the error of quadrature in δ to aim at. Without it, a polynomial in u is integrated exactly.
    """

    def __init__(self, space: str, accuracy: Decimal | None = None, *, is_start: bool = False) -> None:
        super().__init__()
        self.space = space
        self.accuracy = accuracy
        self._is_start = is_start

    def get(self, name: str, subject: object) -> tuple[int, ...]:
        if self.prefix + name not in self.recorded:
            chosen = guesser(self.space).choose_orders(subject, self.accuracy)
            self.recorded[self.prefix + name] = tuple(map(int, chosen))
        return super().get(name, subject)

    def has(self, name: str) -> bool:
        return True

    def at(self, purpose: str, tau: fmpq) -> "Chooser":
        """On a start from u = 0 the residual is divided by (1 + τ)/2, and so is its error."""
        part = copy(self)
        part.prefix = super().at(purpose, tau).prefix
        if self._is_start and self.accuracy and purpose == "node":
            part.accuracy = round_down(rational(self.accuracy) * (1 + tau) / 2, 2)
        return part
