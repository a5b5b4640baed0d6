"""Each status says what it claims, and no more."""

from dataclasses import replace
from decimal import Decimal

import pytest
from flint import fmpq

from positivity_cli.batch.summary import entry_of
from positivity_cli.proof.balls.decimals import decimal_text
from positivity_cli.proof.claims import Interval, Status
from positivity_cli.proof.source.powers import Nonlinearity, Term

SIGNED_SQUARE = Nonlinearity((Term(fmpq(2), fmpq(1), fmpq(-1)),))  # u|u|, for which P = u²


def test_positive(certificate, solution, stated):
    text = stated(certificate(solution()))
    assert "u > 0 in Ω and ‖∇(u − û)‖ ≤ 7.89e-11" in text
    assert "No other solution v has ‖∇(v − û)‖ ≤ 0.171." in text
    assert "nondegenerate, of Morse index 0" in text
    assert "‖∇u‖ ∈ [3.542601752, 3.5426017523]" in text
    assert "J(u) ∈ [-9.29421889871234567891, -9.29421889871234567889]" in text
    assert "only" not in text
    assert "at most" not in text


def test_absent_claims_are_not_stated(certificate, solution, stated):
    text = stated(certificate(solution(morse_index=None, norm=None, energy=None, uniqueness_radius=None)))
    for word in ["Morse", "nondegenerate", "No other", "J(", "∈ ["]:
        assert word not in text


@pytest.mark.parametrize(("lower", "nonzero"), [("0.1", True), ("0", False), ("-0.1", False)])
def test_nonnegative_is_never_positive(certificate, solution, printed, lower, nonzero):
    text = printed(certificate(solution("nonnegative", norm=(lower, "1"))), width=100)
    assert "u ≥ 0 in Ω" in text
    assert "positive" not in text
    assert "> 0" not in text
    assert ("not identically zero" in " ".join(text.split())) == nonzero


def test_exists_has_no_sign(certificate, solution, stated):
    text = stated(certificate(solution("exists")))
    assert "sign is not proved" in text
    for word in ["positive", "nonnegative", "> 0", "≥ 0", "P"]:
        assert word not in text


def test_exists_is_about_the_polynomial(certificate, solution, stated):
    text = stated(certificate(solution("exists"), f=SIGNED_SQUARE))
    assert text.startswith("The problem with P in place of f has")
    assert "No other solution v of the problem with P has" in text
    assert "P(u) = u²" in text
    assert "G′ = P" in text


@pytest.mark.parametrize("status", ["positive", "nonnegative"])
def test_uniqueness_is_among_nonnegative_solutions_where_f_is_not_p(certificate, solution, stated, status):
    assert "No other nonnegative solution" in stated(certificate(solution(status), f=SIGNED_SQUARE))


def test_conditional_states_its_assumption_first(certificate, solution, stated):
    text = stated(certificate(solution("conditional", rho="0.0011"), rho=fmpq(1, 1000)))
    assert text.startswith("Assume that the problem has a weak solution u ∈ H¹₀(Ω) with ‖∇(u − û)‖ ≤ 0.0011.")
    assert "Then it is nonnegative" in text
    assert "Under the same assumption, ‖∇u‖ ∈" in text
    for word in ["positive", "> 0", "The problem has", "Morse", "No other"]:
        assert word not in text


def test_inconclusive_has_no_theorem(certificate, solution, stated):
    assert stated(certificate(solution("inconclusive"), unique=True, swept=("lambda",))) == ""
    assert stated(certificate(status="inconclusive", unique=True)) == ""


def test_an_inconclusive_solution_leaves_the_others_their_numbers(certificate, solution, stated):
    text = stated(certificate(solution("inconclusive"), solution(), status="inconclusive", distinct=2))
    assert "u₂ > 0" in text
    assert "u₁" not in text
    assert "distinct" not in text


def test_no_positive_solution(certificate, stated):
    text = stated(certificate(status="no-positive-solution"))
    assert text.startswith("The problem has no positive solution")
    assert "λ₁ ∈ [19.739, 19.74]" in text


@pytest.mark.parametrize(
    ("statuses", "distinct", "sentence"),
    [
        ("positive positive", 2, "u₁ and u₂ are distinct, so the problem has at least 2 distinct positive"),
        ("positive nonnegative", 2, "The functions u₁ and u₂ are distinct."),
        ("positive positive exists", 2, "At least 2 of u₁, u₂ and u₃ are distinct."),
        ("positive positive exists", 3, "at least 2 distinct positive"),
        ("positive positive positive", 2, "at least 2 distinct positive"),
    ],
)
def test_distinct_solutions(certificate, solution, stated, statuses, distinct, sentence):
    assert sentence in stated(certificate(*map(solution, statuses.split()), distinct=distinct))


def test_two_enclosures_need_not_be_two_solutions(certificate, solution, stated):
    assert "distinct" not in stated(certificate(solution(), solution(), distinct=1))


@pytest.mark.parametrize("status", ["positive", "nonnegative", "exists", "conditional"])
def test_only_a_positive_solution_is_the_only_one(certificate, solution, stated, status):
    text = stated(certificate(solution(status), unique=True))
    assert "at most one positive solution (Brezis and Oswald)" in text
    assert ("the only positive solution" in text) == (status == "positive")


def test_a_sweep_proves_one_value(certificate, solution, stated):
    assert "for this value of lambda only" in stated(certificate(solution(), swept=("lambda",)))


def test_reasons_and_notes_stay_outside(certificate, solution, stated):
    assert "zebra" not in stated(certificate(solution("exists", reason="zebra"), notes=("zebra",)))


def summarised(certificate):
    return entry_of("a.toml", "", certificate, with_remarks=True)


@pytest.mark.parametrize(
    ("status", "cells"),
    [
        ("positive", ("positive", "0", "[3.542601, 3.542602]", "7.89e-11")),
        ("nonnegative", ("nonnegative", "", "[3.542601, 3.542602]", "7.89e-11")),
        ("exists", ("exists with P for f", "0", "[3.542601, 3.542602]", "7.89e-11")),
        ("inconclusive", ("inconclusive", "", "", "")),
    ],
)
def test_the_summary_claims_nothing_for_f_that_is_proved_for_p(certificate, solution, status, cells):
    entry = summarised(certificate(solution(status), f=SIGNED_SQUARE))
    assert entry.rows == (cells,)
    assert ("no solution for f itself" in " ".join(entry.remarks)) == (status == "exists")


def test_an_assumed_bound_is_never_rounded_and_its_growth_is_explained(certificate, solution, printed):
    enlarged = certificate(solution("conditional", rho="0.0010000001"), rho=fmpq(1, 1000))
    assert summarised(enlarged).rows[0][-1] == "0.0010000001 assumed"
    assert "It is the given 0.001, rounded up" in " ".join(printed(enlarged).split())
    assert "given" not in printed(certificate(solution("conditional", rho="0.001"), rho=fmpq(1, 1000)))


def test_several_pieces_explain_the_weaker_status(certificate, solution, printed):
    connected = certificate(solution("nonnegative"))
    assert "pieces" not in printed(connected)
    apart = replace(connected, domain=replace(connected.domain, connected=False))
    assert "Note: u > 0 is not claimed" in printed(apart)


def test_mirror_images_share_a_paragraph_with_the_weakest_of_their_bounds(certificate, solution, stated):
    one = solution("positive")
    one = replace(one, enclosures=replace(one.enclosures, maximum=Interval(Decimal(3), Decimal(4))))
    image = replace(
        one,
        bounds=replace(one.bounds, rho=Decimal(2) * one.bounds.rho, uniqueness_radius=Decimal("0.00123")),
        enclosures=replace(one.enclosures, maximum=Interval(Decimal("2.5"), Decimal("3.5"))),
    )
    text = stated(certificate(one, image))
    assert text.startswith("Let u_i stand for each of u₁ and u₂")
    assert f"≤ {decimal_text(image.bounds.rho)}." in text
    assert "≤ 0.00123." in text
    assert "max u_i ∈ [2.5, 4]" in text
    for other in replace(image, morse_index=7), replace(image, status=Status.NONNEGATIVE):
        assert "u_i" not in stated(certificate(one, other))
