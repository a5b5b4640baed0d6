"""Every claim about a random problem is compared with plain shooting. `tools/differential.py` runs more."""

from functools import cache
from math import log, pi

import pytest

from tools.comparison.cases import Case, harvested_case, random_case
from tools.comparison.claims import compare
from tools.comparison.shooting import solutions
from tools.differential import claims_of

SEEDS = [5, 6, 12, 13, 15, 18, 23, 29, 35, 41, 42, 43, 46, 47, 49, 50, 52, 57, 59]  # quick, and of all kinds
BEYOND_A_CUT = Case(1, "u^3 - u*((1 - u)^2)^(pi/4)*(2 + sin(u))^(pi/4)")
HIDDEN_CUT = Case(1, "1 + u^2 + 0*((1 - u)^2)^pi/(2 + sin(u))")


@cache
def compared(case):
    return compare(case, claims_of(case))


def conflicts(comparisons):
    return [comparison for comparison in comparisons if comparison.conflict]


@pytest.mark.parametrize(
    "case", [*map(random_case, SEEDS), BEYOND_A_CUT, HIDDEN_CUT], ids=lambda c: c.formula
)
def test_shooting_contradicts_no_claim(case):
    assert conflicts(compared(case)) == []


def test_shooting_contradicts_no_claim_with_a_harvest():
    comparisons = [comparison for seed in range(8) for comparison in compared(harvested_case(seed))]
    assert conflicts(comparisons) == []
    assert sum(claim == "enclosures" for claim, _ in comparisons) >= 4


def test_the_sample_meets_each_kind_of_claim():
    kinds = {claim for seed in SEEDS for claim, _ in compared(random_case(seed))}
    assert kinds >= {"enclosures", "morse_index", "distinct", "none", "at most one"}
    assert any(kind.endswith("below a bound") for kind in kinds)


def test_shooting_finds_the_closed_forms():
    """For −Δu = eᵘ on the disc, u = 2·log((1 + b)/(1 + b·r²)) with 8b = (1 + b)²."""
    lower, upper = solutions(Case(2, "exp(u)"))
    for shot, b in (lower, 3 - 8**0.5), (upper, 3 + 8**0.5):
        assert shot.maximum == pytest.approx(2 * log(1 + b), rel=1e-8)
        assert shot.h1_norm**2 == pytest.approx(16 * pi * (log(1 + b) - b / (1 + b)), rel=1e-8)
    assert (lower.morse_index, upper.morse_index) == (0, 1)


@pytest.mark.parametrize(
    ("case", "status", "at_most_one"),
    [(BEYOND_A_CUT, "no-positive-solution", False), (HIDDEN_CUT, "inconclusive", True)],
)
def test_a_claim_without_its_scope_is_noticed(case, status, at_most_one):
    statements = {"distinct_solutions": 0, "at_most_one_positive": at_most_one}
    data = {"status": status, "solutions": [], "statements": statements}
    assert len(conflicts(compare(case, data))) == 1
    statements["supremum_below"] = "1"
    assert conflicts(compare(case, data)) == []


def test_a_false_index_or_enclosure_is_noticed():
    case = Case(1, "u^3")
    data = claims_of(case)
    (solution,) = data["solutions"]
    solution["morse_index"] = 2
    assert [claim for claim, _ in conflicts(compare(case, data))] == ["morse_index"]
    solution["enclosures"]["energy"] = [str(float(end) * 1.0001) for end in solution["enclosures"]["energy"]]
    assert [claim for claim, _ in conflicts(compare(case, data))] == ["enclosures"]
