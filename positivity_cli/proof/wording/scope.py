"""What a verdict does not cover."""

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.claims import Certificate, Status
from positivity_cli.proof.wording.formula import used_parameters


def speaks_of_reading(certificate: Certificate) -> bool:
    """Whether a solution is claimed only for P, the reading of f that equals it for u ≥ 0."""
    statuses = [certificate.status, *(solution.status for solution in certificate.solutions)]
    return Status.EXISTS in statuses and not certificate.problem.f.equals_source


def caveat(certificate: Certificate) -> str | None:
    if certificate.problem.assumed_rho is not None and certificate.solutions:
        return "The bound ρ is assumed, not proved."
    if speaks_of_reading(certificate):
        return (
            "The status exists is proved with P, the function that equals f for u ≥ 0, in place of f."
            " It proves no solution for f itself."
        )
    if certificate.status is Status.NO_POSITIVE_SOLUTION and (limit := scope_in_brief(certificate)):
        return f"The status is only about solutions{limit}."
    return None


def scope_in_brief(certificate: Certificate) -> str:
    """What must follow "no positive solution" wherever no theorem stands beside it."""
    end = certificate.statements.supremum_below
    return "" if end is None else f" with sup u < {rational_text(end)}"


def unchecked(certificate: Certificate) -> tuple[str, ...]:
    """The members of the JSON that nothing proves. None of them enters a theorem."""
    problem, used = certificate.problem, used_parameters(certificate.problem.f)
    present = {
        "problem.title": problem.title,
        **{f"problem.parameters.{name}": name not in used for name, _ in problem.parameters},
        "problem.swept": problem.swept,
        "problem.basis": not problem.boundary,
        "problem.basis.tolerance": problem.boundary,  # σ is part of the norm
        "problem.basis.size": problem.boundary and problem.basis.size,
        "problem.basis.degree": problem.boundary and problem.basis.degree,
        "problem.solution.branch": True,
        "problem.solution.guess": problem.guesses,
        "problem.positivity.m": problem.m is not None,
        "problem.approximation.field": problem.approximation,
        "problem.approximation.digest": problem.approximation,
        "reading": speaks_of_reading(certificate),  # the verdict has a caveat of its own
        "reason": certificate.reason,
        **{f"solutions[{n}].reason": solution.reason for n, solution in enumerate(certificate.solutions)},
        "gaps": certificate.gaps,
        "notes": certificate.notes,
        "versions": certificate.versions,
    }
    return tuple(name for name, value in present.items() if value)
