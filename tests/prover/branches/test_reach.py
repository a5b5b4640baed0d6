"""Branches that once stopped early, and what is said where one still does."""

from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest
from flint import fmpq
from scipy.optimize import brentq
from scipy.special import airy

from positivity_cli import check, prove
from positivity_cli.guess import cost
from positivity_cli.guess.box.continuation import BoxBasis
from positivity_cli.guess.branches.corrector import Corrector, Point
from positivity_cli.guess.branches.origins import principal_eigenvalue
from positivity_cli.guess.branches.tracing import Path
from positivity_cli.guess.guessers import guesser
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.branches.section import solutions_at
from positivity_cli.proof.claims import AtLeast, Interval, Statements
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Continuation
from positivity_cli.proof.rounding import PUBLISHED
from positivity_cli.proof.source.pencil import affine_parts
from positivity_cli.prover.beginning import begin
from positivity_cli.prover.branches import bordered, gaps
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.diagram import _unexplained_changes
from positivity_cli.prover.deadline import Deadline
from positivity_cli.reading.toml.loading import loads
from tests.diagrams import DISC, GELFAND, INTERVAL, continued, diagram, holds, looped, spike
from tools import random_diagrams


def test_a_spike_keeps_its_morse_index_where_it_can_be_shifted():
    (branch,) = spike().branches
    assert all(piece.bounds.symmetric for piece in branch.pieces)
    assert (branch.stretches, spike().gaps) == ((((-100, -80), 1),), ())
    assert check(spike())


def test_a_plateau_needs_few_counts():
    certificate = diagram(INTERVAL, "lambda*(1 - u^2)", 100, 2000, tolerance=1e-4)
    (branch,) = certificate.branches
    assert branch.stretches == (((100, 2000), 0),)
    assert sum(len(piece.plan.stations) for piece in branch.pieces) < 40


def test_a_loop_is_closed():
    (branch,), (count,) = looped().branches, looped().statements.at_least
    assert (branch.closed, count.solutions, looped().gaps) == (True, 2, ())
    assert sorted(index for _, index in branch.stretches) == [0, 1]
    for fold in branch.folds:
        assert holds(fold.parameter, "11.42438193" if fold.kind == "maximum" else "-11.42438193")
    assert count.parameter.lower < Decimal("-11.42") < Decimal("11.42") < count.parameter.upper


def test_a_weight_that_changes_sign_has_two_principal_eigenvalues():
    """They are ±4a³, for the least a > 0 with Ai(a)·Bi(−a) = Ai(−a)·Bi(a)."""
    problem = continued(INTERVAL, "lambda*(2*x - 1)*u - u^2", -60, 60)
    corrector, basis = (
        Corrector(affine_parts(problem.f, "lambda")),
        BoxBasis(problem.domain, (Axis(24, 1),), 3),
    )
    root = brentq(lambda a: airy(a)[0] * airy(-a)[2] - airy(-a)[0] * airy(a)[2], 2, 3)
    for sign in 1, -1:
        found = principal_eigenvalue(corrector, basis, 9.8, 90 * sign, -90 * sign)
        assert found.value == pytest.approx(4 * sign * root**3)
    assert principal_eigenvalue(corrector, basis, 9.8, 40, -40) is None


def test_a_wide_range_is_claimed_from_its_open_end():
    certificate = diagram(INTERVAL, "lambda", 0, "1e30")
    (branch,) = certificate.branches
    assert branch.onset == ((0, branch.parameter.lower), 0, 1)
    assert [len(solutions_at(certificate, value)) for value in (fmpq(0), fmpq(1, 10**20))] == [0, 1]


@pytest.mark.parametrize(("f", "lower", "upper"), [("lambda + u^3", 0, 2), ("u^3 - lambda", -2, 0)])
def test_a_branch_is_not_counted_where_it_leaves_zero_though_another_is(f, lower, upper):
    certificate = diagram(INTERVAL, f, lower, upper, tolerance=1e-4)
    once, twice = certificate.statements.at_least
    assert (once, twice.solutions) == (((lower, upper), 1), 2)
    assert not twice.parameter.lower <= 0 <= twice.parameter.upper
    assert [branch.onset.solutions for branch in certificate.branches if branch.onset] == [2]


def test_a_branch_that_grows_without_bound_leaves_a_gap_down_to_zero():
    certificate = diagram(DISC, "lambda*u^2", 0, 1, tolerance=1e-3)
    (gap,), (branch,) = certificate.gaps, certificate.branches
    assert gap.parameter.lower == 0 < branch.parameter.lower <= gap.parameter.upper < Decimal("0.006")
    assert "without bound" in gap.cause


def test_a_step_that_ends_near_zero_is_no_pole():
    certificate = prove(loads(random_diagrams.case_of(69).as_toml()))
    assert (len(certificate.branches), certificate.gaps) == (1, ())


def test_a_fold_that_fails_leaves_a_gap_over_all_that_is_missing(monkeypatch):
    def refuse(*_):
        raise UnprovedError("it is refused")

    monkeypatch.setattr(bordered, "_prove", refuse)
    certificate = prove(continued(INTERVAL, GELFAND, 3, 4, tolerance=1e-3))
    (gap,) = certificate.gaps
    assert gap.cause == "it is refused"
    assert gap.parameter.lower <= min(branch.parameter.upper for branch in certificate.branches)
    assert float(gap.parameter.upper) == pytest.approx(3.51383, 1e-5)


def test_the_cap_on_work_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr(cost, "ALL_WORK", 100)
    certificate = prove(continued(INTERVAL, GELFAND, 1, 2))
    (gap,) = certificate.gaps
    assert (certificate.status, certificate.timed_out, gap.parameter) == ("inconclusive", False, (1, 2))
    assert "cap on work" in gap.cause


def test_the_cap_on_memory_is_named_as_the_cause_unless_the_user_has_fixed_the_basis(monkeypatch):
    monkeypatch.setattr(cost, "MOST_MEMORY", 1000)
    (gap,) = prove(continued(INTERVAL, "lambda", 1, 2)).gaps
    assert (gap.parameter, "cap on memory" in gap.cause) == ((1, 2), True)
    assert not prove(continued(INTERVAL, "lambda", 1, 2, size=5)).gaps


def test_solutions_that_are_not_counted_make_a_gap_whatever_the_cause():
    first, fold, last = (Point(None, None, value) for value in (1.0, 5.0, 2.0))
    counted = Statements(at_least=(AtLeast(Interval(1, 5), 1), AtLeast(Interval(3, 5), 2)))
    wanted = Continuation("a", fmpq(0), fmpq(9))
    (gap,) = gaps.as_gaps(
        [], list(gaps.uncounted([Path([first, fold, last], [fold])], counted, wanted)), wanted
    )
    assert (float(gap.parameter.lower), gap.parameter.upper) == (pytest.approx(2, 0.01), 3)


def test_a_random_diagram_agrees_with_shooting_and_a_dropped_branch_does_not():
    case = random_diagrams.Case(2, "lambda*exp(u)", fmpq(3, 2), fmpq(3), 5)
    certificate = diagram(DISC, GELFAND, "1.5", 3, tolerance=1e-3)
    assert list(random_diagrams.faults(case, certificate, 1, 2)) == []
    empty = type(certificate)(certificate.problem, certificate.status, certificate.domain)
    assert next(random_diagrams.faults(case, empty, 1, 4)).startswith("SILENT GAP")


def test_a_change_of_the_index_that_no_fold_explains_is_found():
    def piece(kind, index, symmetric=False, crossings=()):
        bounds = SimpleNamespace(index=index, symmetric=symmetric, crossings=crossings)
        return SimpleNamespace(
            curve=SimpleNamespace(kind=kind, parameter=(fmpq(index), fmpq(1))), bounds=bounds
        )

    def changes(middle, index):
        return list(_unexplained_changes([piece("regular", 0), middle, piece("regular", index)]))

    assert changes(piece("fold", 0, True), 3) == [(1, 2)]
    assert changes(piece("fold", 0, True), 1) == changes(piece("regular", 0, True, [(0, 1)]), 2) == []


def test_a_station_sees_the_eigenvalues_of_a_wavy_slope():
    """Beside this fold ν₁ is 0.94, and 0.91 in the sine modes with which a count begins."""
    certificate = diagram(INTERVAL, "lambda*(2 + sin(u))", "191.25", "191.4", tolerance=1e-4)
    assert (certificate.gaps, certificate.statements.at_least[-1].solutions) == ((), 5)


@pytest.mark.parametrize(
    ("domain", "f", "lower", "upper"),
    [(DISC, "u^3 - lambda*u", 60, 400), (INTERVAL, "u^5 - lambda*u", 80, 900)],
)
def test_a_branch_whose_mass_stands_still_is_not_taken_for_singular(domain, f, lower, upper):
    certificate = diagram(domain, f, lower, upper, tolerance=1e-4)
    (branch,) = certificate.branches
    assert (branch.stretches, certificate.gaps) == ((((lower, upper), 1),), ())


def test_a_branch_that_grows_as_it_crosses_0_has_no_pole_there():
    certificate = diagram(DISC, "u^3 - lambda*u", -5, 400, tolerance=1e-4)
    assert ([branch.parameter for branch in certificate.branches], certificate.gaps) == ([(-5, 400)], ())


def test_the_gap_toward_a_bifurcation_from_infinity_ends_near_it():
    """u grows without bound as λ tends to π²."""
    (gap,) = diagram(INTERVAL, "lambda*u + 1", 9, 11, tolerance=1e-4).gaps
    assert Decimal("9.85") < gap.parameter.lower < Decimal("9.8696") < gap.parameter.upper < Decimal("9.88")


def test_the_steps_at_the_near_end_of_a_wide_range_are_kept():
    certificate = diagram(INTERVAL, "lambda*u^9", 1, 10**6, tolerance=1e-4)
    assert ([branch.parameter for branch in certificate.branches], certificate.gaps) == ([(1, 10**6)], ())


def test_a_branch_on_the_cube_reaches_the_solution_of_lane_and_emden():
    certificate = diagram('shape = "box"\nsides = [1, 1, 1]', "lambda*u + u^3", 0, 2)
    assert ([branch.stretches for branch in certificate.branches], certificate.gaps) == ([(((0, 2), 1),)], ())


def test_an_eigenvalue_near_1_is_estimated_for_a_wavy_slope():
    """For u = 336·x(1 − x)·y(1 − y), against 900 symmetric sine modes. The lowest eighty of all miss it."""
    x, weights = np.polynomial.legendre.leggauss(200)
    x, weights, n = (x + 1) / 2, weights / 2, np.arange(1, 60, 2)
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(n, x))
    pairs = sines[:, None] * sines * weights
    slope = np.cos(336 * np.outer(x * (1 - x), x * (1 - x)))
    gram = np.einsum("ikx,xy,jly->ijkl", pairs, slope, pairs, optimize=True).reshape(900, 900)
    scales = 1 / (np.pi * np.hypot(n[:, None], n).ravel())
    value = 1.01 / np.linalg.eigvalsh(gram * np.outer(scales, scales))[-1]
    problem = continued('shape = "box"\nsides = [1, 1]', "lambda*(2 + sin(u))", 1, 1000)
    basis = BoxBasis(problem.domain, (Axis(45, 2),) * 2, 3)
    u = np.eye(basis.space.size)[0]
    point = Point(basis, u * 336, value)
    with arithmetic():
        context = Context(Family.of(problem, begin(problem).facts, guesser, PUBLISHED), Deadline.after(None))
        assert context.spectrum(point)[0] == pytest.approx(1.01, abs=2e-3)


def test_a_layer_of_the_slope_is_resolved_by_piecewise_polynomials():
    """f_u falls from λ to λ/100 within 0.07 of each end."""
    certificate = diagram(INTERVAL, "lambda*log(1 + u)", 60, 500)
    assert ([branch.stretches for branch in certificate.branches], certificate.gaps) == (
        [(((60, 500), 0),)],
        (),
    )


def test_a_window_on_a_ball_keeps_room_for_the_pointwise_error():
    """The pole at −6.25 is within a fiftieth of max u = 330, and E is about 0.1."""
    certificate = diagram('shape = "ball"\ndimension = 3', "lambda*exp(u/(1 + 0.16*u))", "4.5", "4.7")
    assert (len(certificate.branches), certificate.gaps) == (1, ())
