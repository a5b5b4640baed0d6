"""What to try after a failure. It names only what can help in the user's file."""

from positivity_cli.guess.candidate import Candidate
from positivity_cli.proof.claims import Solution, Status
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.wording.formula import used_parameters

_DEGENERATE = 1000  # a K above this means an eigenvalue of the linearisation that is nearly 0
_UNRESOLVED = 10  # a residual of so many times ‖∇û‖ says that û resembles no solution
_LARGER_SIZE = "a larger `size` in [basis]"
_FINER_MESH = "a higher `degree` or a smaller `mesh_size` in [basis]"


def nothing_found(problem: Problem, is_cut_short: bool = False) -> str:
    if is_cut_short:
        return f"the search found no solution within the cap on work. {_try('a `guess` in [solution]')}."
    if problem.approximation:
        return "Newton's method found no nonzero solution near the given approximation. Try a closer one."
    if problem.sign == "any":
        advice = _try(_parameters(problem), "a `guess` in [solution]")
        return f"the search found no nonzero solution. {advice}."
    start = f"{'another' if problem.guesses else 'a'} `guess` in [solution]"
    return (
        "the search found no positive solution, and could not prove that there is none. "
        f"{_try(_parameters(problem), start)}."
    )


def after_failure(problem: Problem, solution: Solution, candidate: Candidate) -> str:
    """Without a full stop. The solution does not look negative anywhere."""
    finer, others = _finer(problem, candidate), _parameters(problem)
    has_inverse = solution.hints.inverse_norm is not None
    if is_unresolved(solution, candidate):
        cause = "The finest basis does not resolve û, so u is very steep, or there is no such solution"
        return ". ".join(filter(None, [cause, _try(others, finer if _is_fixed(problem) else None)]))
    if solution.status is Status.EXISTS and problem.m:
        return _try('m = "auto" in [positivity]', finer)
    if solution.status is Status.EXISTS and (solution.bounds.c2 or 0) < 0:
        return f"û is nearly zero on too large a set. {_try('a smaller f′(0)', finer)}"
    if solution.status is Status.INCONCLUSIVE and (solution.hints.inverse_norm or 0) > _DEGENERATE:
        cause = "The solution may be nearly degenerate"
    elif solution.bounds.residual is None and _is_fixed(problem):
        return _try(finer)
    elif not has_inverse:
        cause = "u may be too steep or too nearly degenerate"
        is_capped = candidate.limit is not None and candidate.limit.is_cap
        finer = finer if _is_fixed(problem) or is_capped else None  # else this depends on u, not on û
    elif finer:
        return _try(finer)
    else:
        cause = f"û cannot be made more accurate, because {candidate.limit}"
    return ". ".join(filter(None, [cause, _try(others, finer)]))


def is_unresolved(solution: Solution, candidate: Candidate) -> bool:
    """Whether the refinement has ended with a residual larger than û itself."""
    residual = solution.bounds.residual or 0
    if solution.status.is_enclosed or candidate.limit is None:
        return False
    return residual > _UNRESOLVED * candidate.approx_norm()


def _is_fixed(problem: Problem) -> bool:
    basis = problem.basis
    return bool(basis.size or basis.degree or basis.mesh_size)


def _finer(problem: Problem, candidate: Candidate) -> str | None:
    """How to get a more accurate û, unless rounding errors stand in the way."""
    on_triangles = problem.basis.kind == "triangles"
    larger = _FINER_MESH if on_triangles else _LARGER_SIZE
    if _is_fixed(problem):
        automatic = '"auto"' if on_triangles else 'size = "auto"'
        return f"{larger}, or {automatic} with a smaller `tolerance`"
    if candidate.limit is None:
        return "a smaller `tolerance` in [basis]"
    if candidate.limit.is_cap:
        return f"a `{'mesh_size' if on_triangles else 'size'}` in [basis], which lifts the cap"
    return None if candidate.limit.is_final else larger


def _parameters(problem: Problem) -> str | None:
    return "other [parameters]" if used_parameters(problem.f) else None


def _try(*options: str | None) -> str:
    named = ", or ".join(filter(None, options))
    return f"Try {named}" if named else ""
