"""Runs the search at single values of the parameter, and has the paths through its solutions followed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import time

from flint import fmpq

from positivity_cli.guess.branches.basis import Basis
from positivity_cli.guess.branches.paths import find_paths
from positivity_cli.guess.branches.tracing import Path, Tracer
from positivity_cli.guess.candidate import Candidate, Task
from positivity_cli.guess.findings import Findings
from positivity_cli.guess.guessers import guesser
from positivity_cli.guess.orders import measuring
from positivity_cli.guess.search import working_power
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.steps import summary
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.layout import with_shared_basis
from positivity_cli.prover.deadline import run_within
from positivity_cli.reading.formula.analytic import widest_scope
from positivity_cli.reading.formula.nonlinearity import parse_f, parse_guess


def all_paths(context: Context, proof: Derivation) -> list[Path]:
    """With a time limit, finding them takes at most half of it."""
    family, (_, lower, upper) = context.family, context.family.continuation
    early = (
        context if context.deadline is None else replace(context, deadline=(time() + context.deadline) / 2)
    )
    task = Task(family.problem, family.region, False, measuring(proof))
    first = context.discretisation.first_basis(
        task, context.corrector.axes, max(map(working_power, family.parts))
    )
    tracer = Tracer(
        context.corrector, approx_float(lower), approx_float(upper), context.lambda1, early.is_late
    )
    found = find_paths(family, tracer, first, partial(_seeds, early, proof, first))
    paths = [path for path in found if path.points[1:] or path.stops]
    return [with_shared_basis(context, path) for path in paths] if context.discretisation.SHARED else paths


def _seeds(context: Context, proof: Derivation, first: Basis, value: fmpq) -> Sequence[tuple[Basis, Floats]]:
    problem, found = proof.problem, list[Candidate]()
    parameters = {**dict(problem.parameters), context.family.continuation.name: value}

    def search() -> None:
        fixed = replace(problem, f=parse_f(problem.formula, parameters, problem.domain), continuation=None)
        if summary.has_no_positive_solution(fixed, proof.facts, widest_scope(fixed.equation)):
            return
        candidates = guesser(proof.space.name).candidates(Task(fixed, proof.region, False, measuring(proof)))
        found.extend(candidates)
        if isinstance(candidates, Findings):
            for text in problem.guesses:
                candidates.follow(parse_guess(text, parameters, problem.domain))
            candidates.widen(in_doubt=False)
            found.extend(further.candidate for further in candidates.fresh())

    with suppress(UnprovedError, ValueError):  # f may vanish at this value
        run_within(None if context.deadline is None else max(context.deadline - time(), 0), search)
    return [context.discretisation.seed(candidate, first) for candidate in found]
