"""What certificates of formats 1 and 2 left unsaid."""

from dataclasses import replace

from positivity_cli.proof.claims import Certificate, Status
from positivity_cli.reading.formula.analytic import widest_scope


def upgraded(certificate: Certificate) -> Certificate:
    timed_out = certificate.timed_out or _mentions_time_limit(certificate)
    return replace(_with_scope(certificate), timed_out=timed_out)


def _mentions_time_limit(certificate: Certificate) -> bool:
    """The releases that wrote formats 1 and 2 recorded a time-out in these words alone."""
    reasons = [certificate.reason, *(solution.reason for solution in certificate.solutions)]
    return any("time limit" in text for text in [*reasons, *certificate.notes] if text)


def _with_scope(certificate: Certificate) -> Certificate:
    """Their "none" and "at most one" for a single problem were proved only up to the first pole or cut."""
    statements, is_none = certificate.statements, certificate.status is Status.NO_POSITIVE_SOLUTION
    if certificate.problem.continuation is not None or not (is_none or statements.at_most_one_positive):
        return certificate
    end = widest_scope(certificate.problem.equation).end
    if end == 0:
        status = Status.INCONCLUSIVE if is_none else certificate.status
        return replace(certificate, status=status, statements=replace(statements, at_most_one_positive=False))
    return replace(certificate, statements=replace(statements, supremum_below=end))
