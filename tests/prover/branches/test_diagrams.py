"""Whole continuations, against closed forms and against proofs for one value."""

import pickle
import random
from decimal import Decimal

import pytest
from flint import arb, ctx, fmpq

from positivity_cli import check, prove
from positivity_cli.certificate.encoding import to_json
from positivity_cli.plot.formats import Height
from positivity_cli.plot.samples import approx_samples
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.section import solutions_at
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.wording.branches import diagram_table, section
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.theorem import setting, theorem
from positivity_cli.prover.checking import check_decoded
from tests.diagrams import DISC, GELFAND, INTERVAL, continued, diagram, folded, holds, rested, started
from tests.problems import proved

POINTS = '[solution]\npoints = [["1/2", 0]]\n'


def on_disc(**basis):
    return diagram(DISC, GELFAND, "1.5", 3, POINTS, **basis)


def closed_form(b):
    """‖∇u‖, max u and u at r = ½, for u = 2·log((1 + b)/(1 + br²)) and λ = 8b/(1 + b)²."""
    top = 2 * (1 + b).log()
    return (16 * arb.pi() * (top / 2 - b / (1 + b))).sqrt(), top, top - 2 * (1 + b / 4).log()


def overlap(a, b):
    return a.lower <= b.upper and b.lower <= a.upper


@pytest.mark.parametrize("basis", [{}, {"tolerance": 0.01, "size": 11}])
def test_the_disc_holds_its_closed_form(basis):
    certificate, generator = on_disc(**basis), random.Random(3)
    (branch,), (count,) = certificate.branches, certificate.statements.at_least
    (fold,) = branch.folds
    assert fold.parameter.lower < 2 < fold.parameter.upper == certificate.statements.no_solution_above
    assert fold.parameter.upper - fold.parameter.lower < Decimal("0.02" if basis else "2e-10")
    assert (count.solutions, count.parameter.lower) == (2, Decimal("1.5"))
    top = rational(count.parameter.upper)
    values = [fmpq(generator.randint(1500, 1990), 1000) for _ in range(3)]
    with ctx.workprec(200):
        assert all(map(holds, (fold.h1_norm, fold.maximum), closed_form(arb(1))))
        for value in [*values, fmpq(3, 2), top - fmpq(1, 1000), top]:
            root, found = arb(16 - 8 * value).sqrt(), solutions_at(certificate, value)
            for solution, b, index in zip(found, (4 - value - root, 4 - value + root), (0, 1), strict=True):
                own = solution.enclosures
                assert all(map(holds, (own.h1_norm, own.maximum, *own.values), closed_form(b / value)))
                assert solution.morse_index == index or (
                    solution.morse_index is None and value > fmpq(199, 100)
                )
    assert solutions_at(certificate, fmpq(2)) == ()
    assert check(certificate)


@pytest.mark.parametrize(
    ("make", "lower", "upper"),
    [
        (folded, 2000, 3500),
        (started, 8500, 12000),
        (rested, 1, 3000),
        (lambda: diagram(INTERVAL, GELFAND, 2, 4, tolerance=0.01, size=9), 2000, 3490),
    ],
)
def test_sections_overlap_proofs_for_one_value(make, lower, upper):
    certificate, generator = make(), random.Random(5)
    for value in (fmpq(generator.randint(lower, upper), 1000) for _ in range(3)):
        single = proved(INTERVAL, certificate.problem.formula, f'[parameters]\nlambda = "{value}"')
        found = solutions_at(certificate, value)
        assert found
        for own, other in zip(found, single.solutions, strict=True):
            assert own.morse_index in (None, other.morse_index)
            assert overlap(own.enclosures.h1_norm, other.enclosures.h1_norm)
            assert overlap(own.enclosures.maximum, other.enclosures.maximum)


def test_the_fold_on_the_interval():
    (fold,) = folded().branches[0].folds
    assert fold.parameter.lower < Decimal("3.513830719125162") < fold.parameter.upper
    assert fold.parameter.upper - fold.parameter.lower < Decimal("3.5e-10")


def test_a_branch_from_the_first_eigenvalue():
    (branch,) = started().branches
    with ctx.workprec(200):
        assert holds(branch.bifurcation, arb.pi() ** 2)
    assert [fold.kind for fold in branch.folds] == ["minimum"]
    once, twice = started().statements.at_least
    assert (once.solutions, once.parameter.upper, twice.solutions) == (1, 12, 2)
    assert Decimal("9.869604") < twice.parameter.upper < Decimal("9.869604401089358")
    assert started().statements.no_solution_above is None


def test_a_branch_from_zero_claims_nothing_at_zero():
    (branch,) = rested().branches
    assert branch.bifurcation == (0, 0)
    assert 0 < branch.parameter.lower < Decimal("1e-12") < branch.parameter.upper == 3
    assert solutions_at(rested(), fmpq(0)) == ()
    assert solutions_at(rested(), fmpq(1, 10**11))[0].enclosures.h1_norm.lower == 0


def test_three_solutions_between_two_folds():
    certificate = diagram(INTERVAL, "lambda*(1 + 10*u^2 - 4*u^3)", 1, 2, tolerance=1e-4)
    (branch,) = certificate.branches
    first, second = branch.folds
    *_, three = certificate.statements.at_least
    assert (first.kind, second.kind, three.solutions) == ("maximum", "minimum", 3)
    assert second.parameter.lower < three.parameter.lower < three.parameter.upper < first.parameter.upper
    assert [index for _, index in branch.stretches] == [0, 1, 0]
    assert certificate.statements.no_solution_above is None


def test_a_range_without_solutions():
    certificate = diagram(INTERVAL, GELFAND, "3.55", "3.6")
    assert (certificate.status, theorem(certificate)) == ("inconclusive", [])
    assert "found no positive solution" in certificate.reason
    assert check(certificate)


def test_the_time_limit_ends_the_work():
    certificate = prove(continued(INTERVAL, GELFAND, 2, 4), 1e-6)
    assert certificate.status == "inconclusive"
    assert "time limit" in certificate.reason


def test_what_is_proved_in_time_is_kept(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("positivity_cli.prover.deadline.monotonic", lambda: clock[0])

    def spread(function, jobs):
        results = list(map(function, jobs))
        clock[0] += 1000
        return results

    certificate = prove(continued(INTERVAL, GELFAND, 2, 4), 500, spread)
    assert (certificate.status, len(certificate.branches[0].pieces)) == ("positive", 1)
    assert certificate.timed_out
    (gap,), (branch,) = certificate.gaps, certificate.branches
    assert "time limit" in gap.cause
    assert gap.parameter.lower == 2 < branch.parameter.lower < gap.parameter.upper


def test_jobs_and_results_travel_to_other_processes():
    def spread(function, jobs):
        for job in jobs:
            own, item = pickle.loads(pickle.dumps((function, job)))
            yield pickle.loads(pickle.dumps(own(item)))

    certificate = prove(rested().problem, None, spread)
    assert to_json(certificate, whole=True) == to_json(rested(), whole=True)
    assert check_decoded(certificate, spread)


def test_the_words():
    certificate = on_disc()
    assert "with lambda" not in plain(setting(certificate))
    text = " ".join(map(plain, theorem(certificate)))
    (count,), above = certificate.statements.at_least, certificate.statements.no_solution_above
    assert f"lambda ∈ [1.5, {count.parameter.upper}] the problem has at least two positive solutions" in text
    assert f"For lambda > {above} the problem has no bounded positive solution" in text
    assert "At lambda* it has a simple fold, a local maximum of lambda" in text
    assert len(diagram_table(certificate)[1]) == 5
    value = fmpq(7, 4)
    words = [plain(part) for part in section(certificate, value, solutions_at(certificate, value))]
    assert "u₂(0.5, 0) ∈" in words[2]
    assert words[2].endswith("Morse index 1.")
    assert "no bounded positive" in plain(section(certificate, fmpq(3), ())[0])
    assert "not known" in plain(section(certificate, fmpq(2), ())[0])


def test_samples_follow_the_curve():
    for (values, maxima), _ in approx_samples(on_disc(), Height.MAX)[0].arcs:
        b = 2.718281828459045 ** (maxima / 2) - 1
        assert values == pytest.approx(8 * b / (1 + b) ** 2, 2e-3)


def test_a_section_needs_a_continuation_and_a_value_in_its_range():
    with pytest.raises(InputError, match="outside the range"):
        solutions_at(folded(), fmpq(1))
    assert solutions_at(folded(), fmpq(5)) == ()
    with pytest.raises(InputError, match=r"no \[continuation\]"):
        solutions_at(proved(INTERVAL, "1"), fmpq(1))
