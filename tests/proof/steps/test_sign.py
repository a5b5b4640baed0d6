"""On the unit square, with made-up ranges of û on three cells."""

from dataclasses import replace
from decimal import Decimal
from math import pi

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.claims import Bounds, DomainFacts, Enclosures, Interval, Solution, Status
from positivity_cli.proof.rounding import PUBLISHED, SHARP
from positivity_cli.proof.steps.sign import decide_sign
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from tests.certificate.samples import BOX, problem_of

FABER_KRAHN = 18.1684145355
RANGES = CellRanges(
    Ball.exact([1 / 16, 1 / 16, 7 / 8]), np.array([-0.5, 0.25, 1]), np.array([0.25, 0.375, 2])
)
FACTS = DomainFacts(Interval(Decimal(1), Decimal(1)), Interval(Decimal(19), Decimal(30)), True)


def decided(
    f="20*u + 3*u^3", rho="0.1", status=Status.EXISTS, norm=1, facts=FACTS, m="1/2", rounding=SHARP, q=2
):
    problem = problem_of(f'{BOX}nonlinearity.f = "{f}"\npositivity.q = {q}')
    enclosures = Enclosures(norm if norm is None else Interval(Decimal(norm), Decimal(9)))
    solution = Solution(status, None, Bounds(rho=rho and Decimal(rho)), enclosures)
    return decide_sign(
        problem, facts, DirichletRegion.of(problem.domain, facts), solution, RANGES, fmpq(m), rounding
    )


def test_each_bound_is_its_formula():
    """‖û₋‖₄ = ¼, and T₄ = C₄ = 1/π."""
    solution = decided()
    b = solution.bounds
    c1 = 3 * (1 / 8) ** 0.5 / pi**2 * (0.25 + 0.1 / pi) ** 2
    expected = [1 / 8, 8 * FABER_KRAHN, c1, 1 - 20 / (8 * FABER_KRAHN)]
    assert list(map(float, [b.support_volume, b.support_eigenvalue, b.c1, b.c2])) == pytest.approx(
        expected, rel=1e-9
    )
    assert (solution.status, solution.reason, b.m) == (Status.POSITIVE, None, fmpq(1, 2))


@pytest.mark.parametrize("rho", ["0.01", "0.07", "0.1", "0.23"])
def test_each_published_number_follows_from_those_above_it(rho):
    b = decided(rho=rho, rounding=PUBLISHED).bounds
    assert b.support_volume >= Decimal(129) / 1024
    assert float(b.support_eigenvalue * b.support_volume) <= FABER_KRAHN
    assert b.c1 >= 3 * float(b.support_volume) ** 0.5 / pi**2 * (0.25 * 129 / 128 + float(rho) / pi) ** 2
    assert b.c2 <= 1 - 20 / b.support_eigenvalue


def test_the_sublevel_set_confines_only_while_the_error_is_small():
    """‖û₊‖₂ ≥ 1/16 on D(½), and C₂ = 1/√19, so ρ must be below 0.27243…"""
    assert decided(rho="0.272").status is Status.POSITIVE
    solution = decided(rho="0.273")
    assert (solution.status, solution.bounds.support_volume) == (Status.EXISTS, 1)
    assert float(solution.bounds.support_eigenvalue) == pytest.approx(19)
    assert "C1 < C2 fails" in solution.reason
    assert "C_q·ρ fails" in solution.reason


def test_the_exponent_q_is_that_of_the_problem():
    """‖û₊‖₄ ≥ ⅛ on D(½), so ρ must be below π/8."""
    assert [decided(rho=rho, q=4).status for rho in ("0.392", "0.393")] == [Status.POSITIVE, Status.EXISTS]


@pytest.mark.parametrize(
    ("f", "status"), [("145*u - u^3", "positive"), ("146*u - u^3", "exists"), ("400*u^3", "exists")]
)
def test_c1_must_lie_below_c2(f, status):
    assert decided(f).status == status


def test_equality_is_not_enough():
    facts = replace(FACTS, lambda1=Interval(Decimal(25), Decimal(30)))
    solution = decided("25*u - u^3", m="9", rho="9", facts=facts)
    assert solution.bounds.c1 == 0 >= solution.bounds.c2
    assert solution.status is Status.EXISTS


@pytest.mark.parametrize("change", [{"facts": replace(FACTS, connected=False)}, {"norm": 0}, {"norm": None}])
def test_strict_positivity_needs_a_connected_domain_and_a_nonzero_solution(change):
    assert decided(**change).status is Status.NONNEGATIVE


def test_an_assumed_error_gives_a_conditional_result():
    assert decided(status=Status.INCONCLUSIVE).status is Status.CONDITIONAL
    assert decided("400*u^3", status=Status.INCONCLUSIVE).status is Status.INCONCLUSIVE


@pytest.mark.parametrize("change", [{"m": "0"}, {"m": "-1"}, {"rho": None}, {"rho": "-0.1"}])
def test_the_hypotheses_on_m_and_rho(change):
    with pytest.raises(ValueError, match="needs ρ ≥ 0 and m > 0"):
        decided(**change)
