import re
from dataclasses import replace
from decimal import Decimal
from types import SimpleNamespace

import pytest
from flint import fmpq

from positivity_cli.proof.branches.claims import Bifurcation, Branch, Onset, Stretch
from positivity_cli.proof.claims import AtLeast, Certificate, Counted, Interval, Statements, Status
from positivity_cli.proof.problem import Continuation
from positivity_cli.proof.wording.branches import (
    diagram_definitions,
    diagram_table,
    diagram_theorem,
    has_none_at,
    section,
)
from positivity_cli.proof.wording.phrases import plain

PROBLEM = SimpleNamespace(
    continuation=Continuation("a", fmpq(0), fmpq(9)),
    parameters=(),
    equation=SimpleNamespace(has_zero_data=True),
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
    assert "a value a* ∈ [2, 3], such that: (i) " in stated(origin=(2, 3))
    assert "u = 0 at a*." in stated(origin=(2, 3))


def test_a_name_that_a_subscript_would_confuse_gives_way():
    own = certificate(count=2, origin=(2, 3))
    assert "a₁ ∈ [2, 3] and a₂ ∈ [2, 3]" in plain(diagram_theorem(own)[0])
    other = replace(own, problem=SimpleNamespace(continuation=PROBLEM.continuation, parameters=(("a1", 1),)))
    assert "p₁ ∈ [2, 3] and p₂ ∈ [2, 3]" in plain(diagram_theorem(other)[0])


def test_branches_with_the_same_claims_share_an_item():
    assert "(i) Each of Γ₁ and Γ₂ has a solution for every a ∈ [4, 5]." in stated(count=2)


@pytest.mark.parametrize(
    ("ends", "index", "count", "ranges"),
    [
        ((2, 4), 0, 2, ["(2, 5]", "(2, 5]", "(2, 5]"]),
        ((5, 7), 0, 2, ["[4, 7)", "[4, 7)", "[4, 7)"]),
        ((2, 4), None, 1, ["[4, 5]", "(2, 5]", "[4, 5]"]),
        ((2, 3), 0, 2, ["[4, 5]", "[4, 5]", "[4, 5]"]),
    ],
)
def test_a_range_is_open_only_as_far_as_the_same_is_claimed_next_to_it(ends, index, count, ranges):
    values = Interval(Decimal(4), Decimal(5))
    own = certificate(at_least=(AtLeast(values, 2),))
    onset = Onset(Interval(*map(Decimal, ends)), index, count)
    own = replace(own, branches=(replace(own.branches[0], stretches=(Stretch(values, 0),), onset=onset),))
    assert re.findall(r"every a ∈ (.{6})", " ".join(map(plain, diagram_theorem(own)))) == ranges


def test_two_branches_are_not_said_to_differ():
    assert ["differ only" in plain(*diagram_definitions(certificate(count))) for count in (1, 2)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(("end", "words"), [(None, "none bounded"), (fmpq(1), "none below 1")])
def test_the_table_says_which_solutions_are_excluded(end, words):
    _, rows = diagram_table(certificate(no_solution_above=Decimal(6), supremum_below=end))
    assert plain(rows[-1][1]) == words


@pytest.mark.parametrize(
    ("scope", "words", "is_empty"),
    [
        ({}, "For a = 1 the problem has no bounded positive solution.", True),
        ({"counted_among": "radial"}, "It has no bounded radial positive solution.", False),
        ({"counted_up_to": fmpq(5)}, "It has no positive solution with max u ≤ 5.", False),
    ],
)
def test_a_count_with_a_scope_is_not_none_at_a_value(scope, words, is_empty):
    own = certificate(at_most=(Counted(Interval(Decimal(0), Decimal(1)), 0),), **scope)
    assert plain(*section(own, fmpq(1), ())).endswith(words)
    assert (has_none_at(own, fmpq(1)), has_none_at(own, fmpq(11, 10))) == (is_empty, False)


def test_two_bifurcation_points_are_not_said_to_differ():
    own, values = certificate(), Interval(Decimal(4), Decimal(5))
    twice = replace(own.branches[0], bifurcations=(Bifurcation(values, values, values),) * 2)
    assert "differ only" in plain(*diagram_definitions(replace(own, branches=(twice,))))
