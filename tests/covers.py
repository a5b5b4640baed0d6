"""Counts by the sector inequality, without the rest of a run."""

from functools import cache
from typing import Any, NamedTuple

from flint import fmpq

from positivity_cli.guess.guessers import guesser
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.counts.sector.checker import at_most
from positivity_cli.prover.beginning import begin
from positivity_cli.prover.collection import Collection
from positivity_cli.prover.sector import find_cover
from tests.problems import box, problem

SQUARE = box(1, 1)


def lions(strength):
    return f"{strength}*(u + 5*u^2 - u^3)"


@cache
def solved(domain, f, rest=""):
    """The derivation, and the solutions that it proves."""
    with arithmetic():
        proof = begin(problem(domain, f, rest))
        collection = Collection(proof)
        collection.gather()
        return proof, tuple(solution for solution, _ in collection.results())


class Counted(NamedTuple):
    proof: Any
    solutions: tuple
    height: fmpq
    cover: Any
    most: int

    def checked(self, **changes):
        proof, solutions, height, cover, _ = self._replace(**changes)
        with arithmetic():
            return at_most(proof, solutions, height, cover, guesser)


@cache
def counted(domain, f, height, rest="", asked=True):
    proof, solutions = solved(domain, f, rest)
    with arithmetic():
        cover, most = find_cover(proof, solutions, fmpq(height), asked, lambda start: solutions)
    return Counted(proof, solutions, fmpq(height), cover, most)
