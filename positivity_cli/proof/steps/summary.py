"""The claims about a problem as a whole."""

from collections.abc import Callable, Sequence
from itertools import combinations

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.claims import ALL_BOUNDED, DomainFacts, Scope, Solution, Status
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.steps.distinct import differ_in_enclosures
from positivity_cli.proof.theory import signs

# From weak to strong. A conditional solution stands alone in its problem.
ORDER = (Status.INCONCLUSIVE, Status.CONDITIONAL, Status.EXISTS, Status.NONNEGATIVE, Status.POSITIVE)


def weakest_status(solutions: Sequence[Solution]) -> Status:
    return min((solution.status for solution in solutions), key=ORDER.index, default=Status.INCONCLUSIVE)


def has_no_positive_solution(problem: Problem, facts: DomainFacts, scope: Scope = ALL_BOUNDED) -> bool:
    """True proves that none lies in the scope."""
    lower, upper = map(rational, facts.lambda1)
    return facts.connected and signs.excludes_positive_solutions(problem.equation, scope, lower, upper)


def has_at_most_one(problem: Problem, facts: DomainFacts, scope: Scope = ALL_BOUNDED) -> bool:
    """True proves that at most one positive solution lies in the scope."""
    return facts.connected and signs.has_at_most_one_positive_solution(problem.equation, scope)


def distinct_count(
    solutions: Sequence[Solution], are_distinct: Callable[[Solution, Solution], bool] = differ_in_enclosures
) -> int:
    """At least so many of the enclosed solutions differ from each other."""
    enclosed = [s for s in solutions if s.status.is_enclosed]
    return len(enclosed) if all(are_distinct(a, b) for a, b in combinations(enclosed, 2)) else 1
