"""From a problem to its certificate: guess, bound, conclude."""

from dataclasses import replace
from decimal import Decimal

import flint
import numpy
import scipy

from positivity_cli import __version__
from positivity_cli.proof import stages
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.claims import Certificate, Solution, Status
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.errors import InputError, UnprovedError
from positivity_cli.proof.function import Function
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.stages import Spread
from positivity_cli.proof.steps import assumed
from positivity_cli.prover.advice import nothing_found
from positivity_cli.prover.beginning import begin
from positivity_cli.prover.collection import Collection
from positivity_cli.prover.completeness import missing
from positivity_cli.prover.counts.tally import Tally
from positivity_cli.prover.counts.verdict import is_exact
from positivity_cli.prover.deadline import Deadline
from positivity_cli.prover.escalation import Result
from positivity_cli.prover.sublevel import find_sign
from positivity_cli.reading.formula.analytic import widest_scope

_VERSIONS = (
    ("posverify", __version__),
    ("python-flint", flint.__version__),
    ("numpy", numpy.__version__),
    ("scipy", scipy.__version__),
)


def prove(problem: Problem, time_limit: float | None = None, spread: Spread = map) -> Certificate:
    """Proves what it can. A proof that fails is a certificate too, with its status and its reason.

    After `time_limit` seconds it keeps what is proved so far, and sets `timed_out`. The facts about Ω are
    always finished, and so is the test of an approximation with an assumed `rho`.
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"time_limit: give a positive number of seconds, not {time_limit}")
    deadline = Deadline.after(time_limit)
    with arithmetic():
        stages.begin("domain")
        if problem.continuation is not None:
            from positivity_cli.prover.branches.diagram import prove_diagram  # slow to load
            from positivity_cli.prover.counts.ranges import RangeCounter

            diagram = replace(prove_diagram(problem, time_limit, spread), versions=_VERSIONS)
            counter = RangeCounter(diagram, spread)
            is_late = not deadline.run(counter.run) or diagram.timed_out
            return _timed_out(counter.concluded(), time_limit) if is_late else counter.concluded()
        given = problem.approximation
        if given and given.data is None:
            raise InputError("approximation: its data is not loaded; load the problem file again")
        if given and given.data and given.rho is not None:
            return _prove_assuming(
                problem, *assumed.zeroed_on_boundary(problem.domain, given.data, given.rho)
            )
        proof = begin(problem)
        collection = Collection(proof, rough_first=time_limit is not None)
        tally = Tally(proof, collection, spread)
        if deadline.run(collection.gather) and deadline.run(tally.run):
            return _concluded(proof, collection, tally, is_finished=True)
        stopped = _concluded(proof, collection, tally, is_finished=False)
        return _timed_out(stopped, time_limit, collection.waiting)


def _concluded(proof: Derivation, collection: Collection, tally: Tally, is_finished: bool) -> Certificate:
    if not collection.has_begun and not is_finished:  # the tests on f alone took all the time
        problem = proof.problem
        return Certificate(problem, Status.INCONCLUSIVE, proof.facts, notes=problem.notes, versions=_VERSIONS)
    results = collection.results()
    solutions = [solution for solution, _ in results]
    certificate = _certificate(proof, solutions, [*_tolerance_notes(results), *collection.remarks])
    if collection.is_cut_short and not solutions and certificate.reason:
        certificate = replace(certificate, reason=nothing_found(proof.problem, is_cut_short=True))
    certificate = tally.applied(certificate)
    if not certificate.solutions:
        return certificate
    can_guess = is_finished and not collection.has_failures
    return replace(certificate, notes=(*certificate.notes, *_on_completeness(certificate, can_guess)))


def _timed_out(certificate: Certificate, time_limit: float | None, waiting: int = 0) -> Certificate:
    """Names the time-out. It is the reason if nothing is listed, whatever else the search had concluded."""
    stop = f"time limit of {time_limit:g} s was reached"
    if not (certificate.solutions or certificate.branches or certificate.status.is_success):
        reason = f"the {stop} before a solution was proved. Try a longer one."
        return replace(certificate, reason=reason, timed_out=True)
    unfinished = f", with {waiting} candidate{'s' * (waiting > 1)} unfinished" if waiting else ""
    note = f"The {stop}{unfinished}. What is listed is proved."
    return replace(certificate, notes=(note, *certificate.notes), timed_out=True)


def _tolerance_notes(results: list[Result]) -> list[str]:
    """One for all the solutions that have the same."""
    numbers: dict[str, list[str]] = {}
    for n, (_, note) in enumerate(results):
        if note:
            numbers.setdefault(note, []).append(str(n + 1))
    if len(results) == 1:
        return [f"For this solution {note}" for note in numbers]
    return [f"Solution{'s' * (len(ns) > 1)} {', '.join(ns)}: {note}" for note, ns in numbers.items()]


def _on_completeness(certificate: Certificate, can_guess: bool) -> list[str]:
    problem = certificate.problem
    if problem.sign == "any":
        return ["The list of solutions may be incomplete: other solutions of any sign are not excluded."]
    if (
        certificate.statements.at_most_one_positive
        or is_exact(certificate)
        or problem.approximation
        or not certificate.status.is_success
    ):
        return []
    if problem.branch != "all" and problem.count is None:
        end = "least" if problem.branch == "lower" else "greatest"
        return [f"A solution that the search missed may lie beyond this one, which has the {end} norm found."]
    if why := missing(problem, certificate.domain, certificate.solutions):
        advice = " Try a `guess` in [solution]." * can_guess
        return [f"The list of solutions is probably incomplete: {why}.{advice}"]
    return ["The list of solutions may be incomplete: other positive solutions are not excluded."]


def _prove_assuming(problem: Problem, function: Function, rho: Decimal) -> Certificate:
    """The positivity test alone, for the user's own û and ρ."""
    try:
        proof = begin(problem, function)
        stages.begin("positivity")
        solution = find_sign(proof, proof.assume(function, rho))
    except UnprovedError as failure:
        raise InputError(f"approximation.file: {failure}") from None
    if solution.reason:
        advice = "It needs a smaller `rho`, or a û with a smaller negative part"
        solution = replace(
            solution, reason=f"{solution.reason}. {advice}{', or another `m`' * bool(problem.m)}."
        )
    return _certificate(proof, [solution], [])


def _certificate(proof: Derivation, solutions: list[Solution], notes: list[str]) -> Certificate:
    problem = proof.problem
    certificate = proof.certificate(solutions, widest_scope(problem.equation))
    reasons = (
        solution.reason for solution in solutions if solution.status is certificate.status and solution.reason
    )
    reason = None if certificate.has_signs else next(reasons, nothing_found(problem))
    if reason and len(solutions) > 1 and (solutions[0].status.is_success or solutions[-1].status.is_success):
        branch = "lower" if solutions[0].status.is_success else "upper"
        notes = [*notes, f'branch = "{branch}" in [solution] asks only for the solution that was proved.']
    return replace(certificate, reason=reason, notes=(*problem.notes, *notes), versions=_VERSIONS)
