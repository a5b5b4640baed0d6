"""Proves every claim of a certificate again, from the certificate alone. To read the proof, start here.

û is taken as given. A flux and some eigenfunctions come from the aids, and nothing is assumed of them.
"""

from dataclasses import replace
from decimal import Decimal

from positivity_cli.proof import stages
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.branches.checker import check_diagram
from positivity_cli.proof.claims import Certificate, Solution, Status, Verdict
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.function import Function
from positivity_cli.proof.ledger import Ledger, RefutedError
from positivity_cli.proof.rounding import SHARP
from positivity_cli.proof.signs.wording import check_signs
from positivity_cli.proof.spaces import Aids
from positivity_cli.proof.stages import Spread
from positivity_cli.proof.statements.counts import UpperCount
from positivity_cli.proof.statements.kinds import statements_of
from positivity_cli.proof.steps import summary
from positivity_cli.proof.wording.scope import caveat, unchecked


def verify(certificate: Certificate, aids: Aids, spread: Spread = map) -> Verdict:
    ledger = Ledger()
    try:
        with arithmetic():
            _check(certificate, aids, ledger, spread)
    except RefutedError as failure:
        return Verdict(certificate.status, ledger.count, failure.claim, failure.reason)
    return Verdict(
        certificate.status, ledger.count, caveat=caveat(certificate), unchecked=unchecked(certificate)
    )


def _check(claimed: Certificate, aids: Aids, ledger: Ledger, spread: Spread) -> None:
    proof = _domain(claimed, aids, ledger)
    if claimed.problem.continuation is not None:
        is_by_count = claimed.count and claimed.status is Status.NO_POSITIVE_SOLUTION
        diagram = replace(claimed, status=Status.INCONCLUSIVE) if is_by_count else claimed
        check_diagram(diagram, proof.facts, aids, ledger, spread)
        if claimed.has_count or claimed.statements.at_most_positive is not None:
            UpperCount(claimed, aids, spread).check(proof, (), ledger)
        return
    if claimed.branches or claimed.statements.at_least or claimed.statements.no_solution_above is not None:
        raise RefutedError("branches", "the problem has no [continuation]")
    solutions = []
    for n, solution in enumerate(claimed.solutions):
        name = f"solutions[{n}]"
        proved = _solution(proof, solution, ledger, name)
        if solution.hints.signs and proved.status.is_enclosed:
            with ledger.proving(f"{name}.bounds.pointwise"):
                proved = proof.signs(proved, solution.hints.signs)
        ledger.solution(name, solution, proved)
        if solution.negative or solution.nodal_domains:
            check_signs(name, solution, proved, ledger)
        solutions.append(proved)
    if claimed.status is not Status.NO_POSITIVE_SOLUTION:
        weakest = summary.weakest_status(claimed.solutions)
        ledger.status("status", claimed.status, weakest, None if solutions else "it has no solution")
    for statement in statements_of(claimed):
        statement.check(proof, solutions, ledger)
    if claimed.has_count:
        UpperCount(claimed, aids, spread).check(proof, solutions, ledger)


def _domain(claimed: Certificate, aids: Aids, ledger: Ledger) -> Derivation:
    stages.begin("domain")
    hints = claimed.domain.hints
    if hints:
        hints = hints._replace(lambda1=max(hints.lambda1, claimed.domain.lambda1.lower))
    trial = claimed.solutions[0].approximation if claimed.solutions else None
    with ledger.proving("domain.lambda1"):
        proof = Derivation(claimed.problem, aids, SHARP, hints, trial)
    ledger.contains("domain.volume", claimed.domain.volume, proof.facts.volume)
    ledger.contains("domain.lambda1", claimed.domain.lambda1, proof.facts.lambda1)
    connected = proof.facts.connected or not claimed.domain.connected
    ledger.require("domain.connected", connected, "Ω is not proved connected")
    return proof


def _solution(proof: Derivation, claimed: Solution, ledger: Ledger, name: str) -> Solution:
    """The sharp result for the same û, as far as the certificate claims anything."""
    function, bounds = claimed.approximation, claimed.bounds
    if function is None:
        return Solution(
            Status.INCONCLUSIVE, reason="the certificate lacks û; `run --out` writes whole certificates"
        )
    with ledger.proving(f"{name}.approximation"):
        proof.space.admit(function)
    if proof.problem.assumed_rho is not None:
        with ledger.proving(f"{name}.bounds.rho"):
            proved = proof.assume(function, bounds.rho or Decimal(0))
    else:
        proved = _existence(proof, function, claimed, ledger, name)
    if proved.bounds.rho is None or (bounds.m is None and claimed.hints.layer_eigenvalue is None):
        return proved
    stages.begin("positivity")
    if bounds.m is None:
        with ledger.proving(f"{name}.bounds.support_eigenvalue"):
            return proof.sign_by_layer(proved, claimed.hints)
    with ledger.proving(f"{name}.bounds.m"):
        return proof.sign(proved, claimed.hints.range_level, bounds.m)


def _existence(
    proof: Derivation, function: Function, claimed: Solution, ledger: Ledger, name: str
) -> Solution:
    stated = claimed.symmetric.inverse_norm if claimed.symmetric else claimed.bounds.inverse_norm
    norms = [norm for norm in (stated, claimed.hints.inverse_norm) if norm is not None]
    if not norms and claimed.bounds.residual is None:
        return Solution(Status.INCONCLUSIVE, reason="no K is claimed")
    stages.begin("residual")
    with ledger.proving(f"{name}.approximation"):
        proved = proof.residual(function, claimed.hints)
    if not norms:
        return replace(proved, reason="no K is claimed")
    hints = replace(
        claimed.hints, inverse_norm=min(norms), window=claimed.bounds.window or claimed.hints.window
    )
    with ledger.proving(f"{name}.bounds.inverse_norm"):
        return proof.enclose(function, hints, claimed.bounds.lipschitz_radius or Decimal(0))
