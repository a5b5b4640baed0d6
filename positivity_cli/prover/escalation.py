"""Improves one approximation until its proof succeeds within the tolerance, or more work does not pay."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from inspect import signature
from math import inf

from flint import fmpq

from positivity_cli.guess import cost
from positivity_cli.guess.candidate import Candidate, Limit
from positivity_cli.proof import stages
from positivity_cli.proof.balls.decimals import decimal_text, rational_text, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.claims import Hints, Solution, Status
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.steps.summary import ORDER
from positivity_cli.prover.advice import after_failure, is_unresolved
from positivity_cli.prover.signs import decide_sign, is_beyond_accuracy, is_done
from positivity_cli.prover.sublevel import changes_sign, smaller_rho_helps
from positivity_cli.prover.windows import enclose

_ATTEMPTS = 4  # each has a residual at least _LEAST_REDUCTION times smaller after a failure
_ROUGH_TOLERANCE = fmpq(1, 100)  # loose enough to be quick, and mostly tight enough for existence and sign
_LARGEST_INVERSE_NORM = 1000  # a larger estimate of K is not believed, lest the first û be needlessly fine
_FIRST_MARGIN = 1.2  # ρ is a little more than K·δ, and the proved K a little more than its estimate
_LATER_MARGIN = 1.3  # by which a later attempt aims below the tolerance, so as to be the last
_LEAST_REDUCTION = 30  # of the residual after a failure; less would not repay another proof
_PRODUCT_MARGIN = 10  # after a failure, aim at αβ ≤ 1/10, well within the ½ that existence needs
_LEAST_GAIN = 2  # in the residual, that an attempt beyond the usual bases should bring
_MOST_GAIN = 1e6  # and that it can
_ACCURATE = 1e-5  # with a residual below this share of ‖∇û‖, a failure is hardly the fault of û
_LEAST_GOAL = 1e-280  # keeps a goal, and fractions of it, from underflow
_SYMMETRIC = {"symmetric": True}
Result = tuple[Solution, str | None]  # with a note if it misses the tolerance


def prove_candidate(
    proof: Derivation, candidate: Candidate, hold: Callable[[Result], None] = lambda _: None
) -> Result:
    """The strongest result reached. `hold` is given each better one, in case the work is stopped.

    Where the proof on all of H¹₀ fails, one among symmetric functions is tried, which claims less.
    """
    return _prove(proof, candidate, proof.problem.basis.tolerance, hold)


def prove_roughly(proof: Derivation, candidate: Candidate, hold: Callable[[Result], None]) -> None:
    """Gives `hold` a quick proof with a large ρ, in case time runs out. The candidate stays as it is."""
    basis = proof.problem.basis
    is_fixed = basis.size or (basis.degree and basis.mesh_size)
    if not is_fixed and basis.tolerance < _ROUGH_TOLERANCE:
        _prove(proof, copy(candidate), _ROUGH_TOLERANCE, hold)


def _prove(
    proof: Derivation, candidate: Candidate, tolerance: fmpq, hold: Callable[[Result], None]
) -> Result:
    best = _escalate(proof, candidate, candidate.inverse_hints, tolerance, hold)
    is_final = best.status.is_enclosed or best.hints.symmetric or is_unresolved(best, candidate)
    if best.approximation and not is_final and "symmetric" in signature(candidate.inverse_hints).parameters:
        weaker = _escalate(proof, candidate, partial(candidate.inverse_hints, **_SYMMETRIC), tolerance, hold)
        best = weaker if weaker.status.is_enclosed else best
    return _explained(proof, best, candidate), _tolerance_note(proof.problem, best, candidate.limit)


def _escalate(
    proof: Derivation,
    candidate: Candidate,
    plan: Callable[[], Hints],
    tolerance: fmpq,
    hold: Callable[[Result], None],
) -> Solution:
    problem = proof.problem
    wanted = approx_float(tolerance) * candidate.approx_norm()
    try:
        goal = wanted / (_FIRST_MARGIN * min(candidate.approx_inverse_norm(), _LARGEST_INVERSE_NORM))
    except UnprovedError:
        goal = wanted / _LARGEST_INVERSE_NORM
    best: Solution | None = None
    effort, share = 0, inf
    for _ in range(_ATTEMPTS):
        with cost.limited(share):
            solution = _attempt(proof, candidate, plan, goal, effort, best)
        if solution is best:
            break
        share = cost.IN_VAIN if candidate.limit and _looks_hopeless(solution, best, candidate) else inf
        if best is None or ORDER.index(solution.status) >= ORDER.index(best.status):
            best = solution
            hold((best, _tolerance_note(problem, best, "the time ran out")))
        residual = solution.bounds.residual
        excess = _excess(solution, tolerance)
        is_decided = solution.status.is_success or is_beyond_accuracy(problem, solution)
        settled = is_decided or (excess is not None and _changes_sign(proof, solution))
        if residual is None or (settled and excess is not None and (excess <= 1 or candidate.limit)):
            break
        if is_unresolved(solution, candidate):
            break
        accurate = approx_float(residual) < _ACCURATE * candidate.approx_norm()
        if solution.hints.inverse_norm is None and (effort or accurate):
            break
        if accurate and not settled and excess and not smaller_rho_helps(proof, solution):
            break
        reduction = _LATER_MARGIN * excess if settled and excess else _reduction_after_failure(solution)
        goal = approx_float(residual) / reduction
        effort += not settled
    assert best is not None
    return best


def _attempt(
    proof: Derivation,
    candidate: Candidate,
    plan: Callable[[], Hints],
    goal: float,
    effort: int,
    last: Solution | None,
) -> Solution:
    """One pass from û to its sign. Returns the last result if û could not be improved."""
    solution = Solution(Status.INCONCLUSIVE)
    try:
        with cost.limited():
            function = candidate.improve(max(goal, _LEAST_GOAL), effort)
        if last is not None and function is last.approximation:
            return last
        solution = proof.residual(function, Hints(orders=candidate.orders))
        stages.begin("inverse norm")
        solution = enclose(proof, function, replace(plan(), orders=candidate.orders))
        stages.begin("positivity")
        return decide_sign(proof, solution) if solution.status.is_enclosed else solution
    except cost.SpentError as failure:
        candidate.limit = Limit(str(failure), is_cap=True)
        return last or replace(solution, reason=str(failure))
    except UnprovedError as failure:
        return replace(solution, reason=str(failure))


def _looks_hopeless(solution: Solution, before: Solution | None, candidate: Candidate) -> bool:
    """For a û in the largest usual basis: it is far from a proof, or the last attempt gained little."""
    if solution.status.is_enclosed:
        return False
    now, earlier = solution.bounds.residual, before and before.bounds.residual
    has_stalled = bool(now and earlier and now * _LEAST_GAIN > earlier)
    is_crude = (solution.bounds.alpha or 0) > candidate.approx_norm()
    return has_stalled or is_crude or _reduction_after_failure(solution) > _MOST_GAIN


def _reduction_after_failure(solution: Solution) -> float:
    """The factor by which to reduce the residual after a failure."""
    alpha, beta = solution.bounds.alpha, solution.bounds.beta
    product = approx_float(alpha * beta) if alpha and beta else 0
    return max(_LEAST_REDUCTION, _PRODUCT_MARGIN * product)


def _excess(solution: Solution, tolerance: fmpq) -> float | None:
    """ρ over what the tolerance asks for."""
    rho, norm = solution.bounds.rho, solution.enclosures.h1_norm
    if rho is None or norm is None:
        return None
    size = norm.lower
    if solution.enclosures.minimum and solution.enclosures.maximum:  # u need not vanish anywhere, nor vary
        size = max(size, solution.enclosures.maximum.lower, -solution.enclosures.minimum.upper)
    return approx_float(rational(rho) / tolerance / rational(size if size > 0 else rho))


def _changes_sign(proof: Derivation, solution: Solution) -> bool:
    function = solution.approximation
    return solution.bounds.c1 is not None and function is not None and changes_sign(proof.ranges(function, 0))


def _explained(proof: Derivation, solution: Solution, candidate: Candidate) -> Solution:
    if is_done(proof.problem, solution):
        return solution
    if is_beyond_accuracy(proof.problem, solution):
        return replace(solution, reason=f"{solution.reason}.")
    if _changes_sign(proof, solution):
        advice = "û takes negative values, so u probably does too"
    else:
        advice = after_failure(proof.problem, solution, candidate)
    return replace(solution, reason=f"{solution.reason}. {advice}.")


def _tolerance_note(problem: Problem, solution: Solution, cause: Limit | str | None) -> str | None:
    excess = _excess(solution, problem.basis.tolerance)
    if excess is None or excess <= 1:
        return None
    reached = decimal_text(round_up(rational(excess) * problem.basis.tolerance, 2))
    return (
        f"the tolerance {rational_text(problem.basis.tolerance)} was missed: ρ is about {reached}·‖∇û‖, "
        f"because {cause or 'the refinement reached its cap'}. The proof stands with this ρ."
    )
