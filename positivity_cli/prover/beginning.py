"""The start of every proof: the facts about Ω."""

from functools import partial

from positivity_cli.guess.guessers import guesser
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.errors import InputError, UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.rounding import PUBLISHED
from positivity_cli.proof.space import ExistenceSpace
from positivity_cli.proof.spaces import space_of
from positivity_cli.proof.theory.signs import excludes_positive_solutions
from positivity_cli.reading.formula.analytic import widest_scope


def begin(problem: Problem, trial: Function | None = None) -> Derivation:
    space = space_of(problem, guesser)
    if not isinstance(space, ExistenceSpace):
        return Derivation(problem, guesser, PUBLISHED, trial=trial)
    decides = partial(excludes_positive_solutions, problem.equation, widest_scope(problem.equation))
    try:
        hints = guesser(space.name).domain_hints(problem, decides)
        return Derivation(problem, guesser, PUBLISHED, hints)
    except UnprovedError as failure:
        raise InputError(f"domain: its features are too fine to enclose λ₁ ({failure})") from None
