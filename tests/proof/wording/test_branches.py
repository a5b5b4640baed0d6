from decimal import Decimal
from types import SimpleNamespace

import pytest
from flint import fmpq

from positivity_cli.proof.branches.claims import Branch
from positivity_cli.proof.claims import Certificate, Interval, Statements, Status
from positivity_cli.proof.problem import Continuation
from positivity_cli.proof.wording.branches import diagram_table, diagram_theorem
from positivity_cli.proof.wording.phrases import plain

PROBLEM = SimpleNamespace(
    continuation=Continuation("a", fmpq(0), fmpq(9)), equation=SimpleNamespace(has_zero_data=True)
)


def certificate(count=1, origin=(2, 2), **statements):
    branch = Branch(Interval(Decimal(4), Decimal(5)), Decimal(1), bifurcation=Interval(*map(Decimal, origin)))
    return Certificate(
        PROBLEM, Status.POSITIVE, None, (), Statements(**statements), branches=(branch,) * count
    )


def stated(**choices):
    return " ".join(map(plain, diagram_theorem(certificate(**choices))))


def test_a_bifurcation_value_is_named_only_where_it_is_exact():
    assert "at a = 2." in stated()
    assert "at some a ∈ [2, 3]." in stated(origin=(2, 3))


def test_two_branches_are_not_said_to_differ():
    assert ["differ only" in stated(count=count) for count in (1, 2)] == [False, True]


@pytest.mark.parametrize(("end", "words"), [(None, "none bounded"), (fmpq(1), "none below 1")])
def test_the_table_says_which_solutions_are_excluded(end, words):
    _, rows = diagram_table(certificate(no_solution_above=Decimal(6), supremum_below=end))
    assert plain(rows[-1][1]) == words
