"""How many of the listed solutions an upper count is about."""

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.claims import Certificate, Solution, Status


def is_counted(solution: Solution, certificate: Certificate) -> bool:
    """True if the claims say that it is positive and within the height. On a ball it is radial, as û is."""
    up_to, maximum = certificate.statements.counted_up_to, solution.enclosures.maximum
    is_low = up_to is None or (maximum is not None and rational(maximum.upper) <= up_to)
    return solution.status is Status.POSITIVE and is_low


def listed_count(certificate: Certificate) -> int:
    """At least so many differ. At worst, each one that is not counted is one of the distinct ones."""
    enclosed = [solution for solution in certificate.solutions if solution.status.is_enclosed]
    counted = sum(is_counted(solution, certificate) for solution in enclosed)
    distinct = min(certificate.statements.distinct_solutions, len(enclosed))
    return max(distinct - len(enclosed) + counted, min(counted, 1))
