"""What the upper counts assume of a problem. Each lemma asks for what it needs."""

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.source.general import General
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.pencil import Pencil


def require_dirichlet(problem: Problem) -> None:
    """Refuses unless u = 0 on the whole boundary, and the problem assumes nothing."""
    if not problem.equation.has_zero_data:
        raise UnprovedError("solutions are counted only where u = 0 on the whole boundary")
    if problem.assumed_rho is not None:
        raise UnprovedError("with an assumed `rho` no solutions are counted")


def extremes_of(source: Source) -> list[General]:
    """Functions in closed form, of which the source is a convex combination."""
    parts = [source.first, source.last] if isinstance(source, Pencil) else [source]
    return [General.of(part) for part in parts]
