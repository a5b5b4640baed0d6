"""What the pieces of a certificate say about one value of the parameter. They are taken as proved."""

from typing import NoReturn

from flint import fmpq

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.chain import Chain, Subbranch
from positivity_cli.proof.branches.diagram import Multiplicity
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.branches.polynomials import crossing
from positivity_cli.proof.claims import Bounds, Certificate, Solution, Status
from positivity_cli.proof.errors import InputError, UnprovedError
from positivity_cli.proof.rounding import PUBLISHED
from positivity_cli.proof.steps.pointwise import of_nonnegative


def _no_aids(name: str) -> None:
    """Nothing here measures a residual."""


def family_of(certificate: Certificate) -> Family:
    if certificate.problem.continuation is None:
        raise InputError("the certificate is about one value of each parameter: it has no [continuation]")
    if not all(branch.pieces for branch in certificate.branches):
        raise InputError("the certificate lacks the pieces; `run --out` writes whole certificates")
    return Family(certificate.problem, certificate.domain, _no_aids, PUBLISHED)


def refuse_pieces(failure: Exception) -> NoReturn:
    raise InputError(f"its pieces make no branch ({failure}); `check` tells more") from None


def solutions_at(certificate: Certificate, value: fmpq) -> tuple[Solution, ...]:
    """Distinct positive solutions, by increasing norm."""
    family = family_of(certificate)
    name, lower, upper = family.continuation
    if (above := certificate.statements.no_solution_above) is not None and value > rational(above):
        return ()
    if not lower <= value <= upper:
        raise InputError(
            f"{name} = {rational_text(value)} lies outside the range of the continuation, from"
            f" {rational_text(lower)} to {rational_text(upper)}"
        )
    with arithmetic():
        try:
            multiplicity = Multiplicity([Chain(family, branch.pieces) for branch in certificate.branches])
            found = [_on_subbranch(subbranch, value) for subbranch in multiplicity.distinct(value, value)]
        except (UnprovedError, ValueError, ArithmeticError) as failure:
            refuse_pieces(failure)
    return tuple(sorted(found, key=lambda solution: solution.enclosures.h1_norm or ()))


def _on_subbranch(subbranch: Subbranch, value: fmpq) -> Solution:
    """Between a τ with λ(τ) ≤ value and one with λ(τ) ≥ value, the piece has a solution at that value."""
    for link, whole, index in sorted(subbranch.arcs, key=lambda arc: arc.link.kind != "regular"):
        if part := crossing(link.parameter, whole, (value - link.spread, value + link.spread)):
            function, far, high = link.u.around(part)
            return Solution(
                Status.POSITIVE,
                index,
                Bounds(rho=PUBLISHED.up(link.rho + far), pointwise=PUBLISHED.up(link.pointwise + high)),
                of_nonnegative(link.enclosures(part, link.family.problem.points)),
                approximation=function,
            )
    raise UnprovedError("no piece holds that value")
