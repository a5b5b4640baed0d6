"""Whole proofs on boxes for any f, on the interval, and among symmetric functions."""

from decimal import Decimal

import numpy as np
import pytest
from flint import arb, ctx

from positivity_cli import Status, check, prove
from positivity_cli.guess.box import levels
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.box.inverse import SineForms
from positivity_cli.proof.claims import Hints
from tests.problems import box, problem, proved
from tests.reference import holds


def contains(interval, ball):
    return arb(str(interval.lower)) < ball < arb(str(interval.upper))


def gelfand(start):
    """For λ = 1: u = 2 log(cosh θ/cosh(θ(2x − 1))), where cosh θ = √8·θ. Its norm, maximum and value at ¼."""
    theta, root = arb(start), arb(8).sqrt()
    for _ in range(12):
        theta = (theta - (theta.cosh() - root * theta) / (theta.sinh() - root)).mid()
    norm = (16 * theta * (theta - theta.tanh())).sqrt()
    return norm, 2 * theta.cosh().log(), 2 * (theta.cosh() / (theta / 2).cosh()).log()


def test_both_solutions_of_gelfand_on_the_interval_to_thirty_digits():
    certificate = proved(box(1), "exp(u)", '[solution]\npoints = [["1/4"]]', tolerance=1e-33)
    assert check(certificate).status is Status.POSITIVE
    assert [solution.morse_index for solution in certificate.solutions] == [0, 1]
    with ctx.workprec(300):
        for solution, start, true in zip(certificate.solutions, (0.4, 2.7), ("1.129", "2.065"), strict=True):
            found = solution.enclosures
            for interval, value in zip(
                (found.h1_norm, found.maximum, *found.values), gelfand(start), strict=True
            ):
                assert contains(interval, value)
                assert interval.upper - interval.lower < Decimal("1e-30")
            assert Decimal(true) <= solution.bounds.inverse_norm <= Decimal(true) * Decimal("1.2")


@pytest.mark.parametrize(
    ("sides", "f", "sizes", "truths"),
    [
        ((1,), "3*exp(u)", (3, 5, 9), [("1.44987779", "0.6401467"), ("4.34024631", "1.975267")]),
        ((1, 1), "5*exp(u)", (9, 15), [("1.34925334", "0.5569598"), ("5.79303947", "2.8459449")]),
        ((1, 1), "2.4/(1 - u)^2", (9, 19), [("0.685630042", "0.28677756"), ("1.32770113", "0.62778536")]),
        ((1, 1), "u^1.5", (5, 9), [("1212.65823", "575.59444")]),
    ],
)
def test_coarse_bases_hold_the_truth(sides, f, sizes, truths):
    enclosed = [s for size in sizes for s in proved(box(*sides), f, size=size).solutions if s.bounds.rho]
    assert len(enclosed) >= 2
    for solution in enclosed:
        norm, height = min(truths, key=lambda pair: abs(Decimal(pair[0]) - solution.enclosures.h1_norm.upper))
        assert holds(solution.enclosures.h1_norm, norm)
        assert holds(solution.enclosures.maximum, height)


@pytest.mark.parametrize(("size", "width"), [(3, "0.2"), (11, "1e-6")])
def test_a_manufactured_solution_without_symmetry(size, width):
    """u = (1 − x)(eˣ − 1) on (0, 1). As f falls with u, there is no other."""
    f = "(1 + x)*exp(x) + 1 - exp(u - (1 - x)*(exp(x) - 1))"
    (solution,) = proved(box(1), f, '[solution]\npoints = [["1/2"]]', size=size).solutions
    assert solution.status is Status.POSITIVE
    assert holds(solution.enclosures.h1_norm, f"{np.sqrt((np.e**2 - 5) / 4):.13f}")
    (value,) = solution.enclosures.values
    assert holds(value, f"{(np.sqrt(np.e) - 1) / 2:.14f}")
    assert value.upper - value.lower < Decimal(width)


def test_a_long_box_is_proved_among_symmetric_functions():
    certificate = proved(box(9, 1), "u^3", tolerance=1e-5)
    (solution,) = certificate.solutions
    assert solution.symmetric
    assert (check(certificate).status, solution.morse_index) == (Status.POSITIVE, None)
    assert Decimal("2.06") <= solution.hints.inverse_norm <= Decimal("2.5")


def test_all_functions_are_taken_where_that_works():
    (solution,) = proved(box(3, 1), "u^3", tolerance=1e-5).solutions
    assert (solution.status, solution.morse_index) == (Status.POSITIVE, 1)
    assert not solution.symmetric


def test_a_membrane_that_comes_near_its_pole():
    (solution,) = proved(box(1, 1), "1.5/(1 - u)^2", '[solution]\nbranch = "upper"').solutions
    assert (solution.status, solution.morse_index) == (Status.POSITIVE, 1)
    assert 0.85 < solution.enclosures.maximum.lower < solution.enclosures.maximum.upper < 1


def test_no_eigenvalues_are_counted_for_a_spike_that_no_inverse_norm_would_save(monkeypatch):
    find_level, modes = levels.find_level, []

    def noted(measured, **options):
        level = find_level(measured, **options)
        modes.append(level.hints.own.modes)
        return level

    monkeypatch.setattr(levels, "find_level", noted)
    certificate = prove(problem(box(1, 1), "0.01*exp(u)"))
    assert [solution.status for solution in certificate.solutions] == [Status.POSITIVE]
    assert "whatever K is" in " ".join(certificate.notes)
    assert max(modes) < 1000


def test_a_dear_count_that_looks_hopeless_is_sought_once_and_never_verified(monkeypatch):
    searches = []

    def hopeless(measured, **_):
        searches.append(measured.function.sizes)
        return levels.Level(Hints(Decimal(800), SineModes(4000), symmetric=True), 3.0, False)

    monkeypatch.setattr(levels, "find_level", hopeless)
    monkeypatch.setattr(SineForms, "counts", lambda *_: pytest.fail("the count was tried"))
    certificate = prove(problem(box(1, 1), "u^3"))
    assert "does not close with 4000 sine modes" in certificate.reason
    assert len(searches) == len(set(searches)) > 0
