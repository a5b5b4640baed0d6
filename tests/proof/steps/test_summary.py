from dataclasses import replace
from decimal import Decimal

import pytest
from flint import fmpq, fmpq_poly

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.claims import DomainFacts, Enclosures, Interval, Solution, Status
from positivity_cli.proof.source.powers import Nonlinearity, Term
from positivity_cli.proof.steps.summary import (
    distinct_count,
    has_at_most_one,
    has_no_positive_solution,
    weakest_status,
)
from tests.certificate.samples import BOX, problem_of

FACTS = DomainFacts(Interval(Decimal(1), Decimal(1)), Interval(Decimal(19), Decimal(20)), True)


def problem(*coefficients):
    f = Nonlinearity.from_polynomial(fmpq_poly(list(coefficients)))
    return replace(problem_of(BOX + 'nonlinearity.f = "u^2"'), f=f)


def solution(norm, energy=None, status=Status.POSITIVE):
    return Solution(
        status, enclosures=Enclosures(*(x and Interval(*map(Decimal, x)) for x in (norm, energy)))
    )


@pytest.mark.parametrize(
    ("slope", "cubic", "excluded"),
    [(19, -1, True), (fmpq(39, 2), -1, False), (20, 1, True), (fmpq(39, 2), 1, False)],
)
def test_nonexistence_takes_the_safe_end_of_lambda1(slope, cubic, excluded):
    assert has_no_positive_solution(problem(0, slope, 0, cubic), FACTS) is excluded


def test_each_hypothesis_of_the_statements_about_all_solutions():
    good = problem(0, 1, 0, 0, 0, -1)
    fractional = Nonlinearity((Term(fmpq(5, 2), fmpq(-1), fmpq(1)),))
    cases = [
        (good, FACTS, True),
        (good, replace(FACTS, connected=False), False),
        (replace(good, domain=Box((fmpq(1),) * 3)), FACTS, True),  # among bounded solutions
        (replace(good, f=fractional), FACTS, True),
        (problem(0, 30, 1, -1), FACTS, False),
    ]
    for case, facts, holds in cases:
        assert has_no_positive_solution(case, facts) is holds
        assert has_at_most_one(case, facts) is holds


@pytest.mark.parametrize(
    ("solutions", "count"),
    [
        ([], 0),
        ([solution((1, 2)), solution((3, 4))], 2),
        ([solution((3, 4)), solution((1, 2), status=Status.EXISTS)], 2),
        ([solution((1, 2)), solution((2, 3))], 1),
        ([solution((2, 3)), solution((1, 2))], 1),
        ([solution((1, 2), (0, 1)), solution((1, 2), (2, 3))], 2),
        ([solution((1, 2), (0, 1)), solution((1, 2))], 1),
        ([solution((1, 2)), solution((3, 4)), solution((1, 2))], 1),
        ([solution((1, 2)), solution((3, 4), status=Status.CONDITIONAL)], 1),
        ([solution((1, 2), status=Status.INCONCLUSIVE)], 0),
    ],
)
def test_distinct_solutions(solutions, count):
    assert distinct_count(solutions) == count


@pytest.mark.parametrize(
    ("statuses", "weakest"),
    [
        ("", "inconclusive"),
        ("positive nonnegative", "nonnegative"),
        ("nonnegative exists positive", "exists"),
        ("exists inconclusive", "inconclusive"),
    ],
)
def test_the_weakest_status(statuses, weakest):
    assert weakest_status([Solution(Status(word)) for word in statuses.split()]) == weakest
