"""For P = u² + u³ with made-up measurements, so that each step can be redone by hand."""

from decimal import Decimal
from math import pi, sqrt
from types import SimpleNamespace

import pytest
from flint import arb, fmpq, fmpq_poly

from positivity_cli.proof.claims import Status
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.measured import Integrals, InverseBound
from positivity_cli.proof.rounding import PUBLISHED, SHARP
from positivity_cli.proof.source.polynomial import Polynomial
from positivity_cli.proof.steps.existence import enclose
from positivity_cli.proof.theory.dirichlet import DirichletRegion

C3, C4 = 0.2799110468, 1 / pi
ENERGY = 100 / 2 - 6 / 3 - 16 / 4


def enclosed(defect, rounding=SHARP, radius=0):
    """K = 3, ‖∇û‖ = 10, ‖û‖₄ = 2, and δ = defect/4, since λ₁ = 16."""
    measured = SimpleNamespace(
        function=None,
        source=Polynomial.of(fmpq_poly([0, 0, 1, 1])),
        energy=lambda: arb(ENERGY),
        precision=128,
        integrals=Integrals(arb(100), tuple(map(arb, [1, 1, 3, 6, 16, 40]))),
        residual=lambda poincare: poincare * arb(defect),
    )
    region = DirichletRegion(2, fmpq(1), fmpq(16))
    return enclose(InverseBound(measured, Decimal(3), 1), region, rounding, Decimal(radius))


def lipschitz(r):
    return 2 * C3**3 + 6 * C4**3 * (2 + C4 * r)


def mean_modulus(a, b):
    """Simpson's rule is exact for r·L(r)."""
    return (a * lipschitz(a) + 2 * (a + b) * lipschitz((a + b) / 2) + b * lipschitz(b)) / 6


def test_each_bound_is_its_formula():
    solution = enclosed(0.25)
    bounds = SimpleNamespace(**{k: float(v) for k, v in vars(solution.bounds).items() if v is not None})
    alpha, r = 3 / 16, bounds.lipschitz_radius
    beta = 3 * lipschitz(r)
    rho = (1 - sqrt(1 - 2 * alpha * beta)) / beta
    assert (solution.status, solution.morse_index) == (Status.EXISTS, 1)
    assert 2 * alpha < r < 2.1 * alpha
    found = [bounds.inverse_norm, bounds.residual, bounds.lipschitz, bounds.alpha, bounds.beta, bounds.rho]
    assert found == pytest.approx([3, 1 / 16, lipschitz(r), alpha, beta, rho], rel=1e-9)
    error = rho / 32 + lipschitz(r) * rho**3 / 12
    assert list(map(float, solution.enclosures.h1_norm)) == pytest.approx([10 - rho, 10 + rho], abs=1e-9)
    assert list(map(float, solution.enclosures.energy)) == pytest.approx(
        [ENERGY - error, ENERGY + error], abs=1e-9
    )
    isolation = bounds.uniqueness_radius
    assert 3 * mean_modulus(rho, isolation) == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("defect", [1e-30, 1e-7, 0.0123, 0.1, 0.31, 0.45])
def test_each_published_number_follows_from_those_above_it(defect):
    b = enclosed(defect, PUBLISHED).bounds
    assert b.residual >= Decimal(defect) / 4
    assert b.lipschitz >= lipschitz(float(b.lipschitz_radius))
    assert b.alpha >= b.inverse_norm * b.residual
    assert b.beta >= b.inverse_norm * b.lipschitz
    assert b.rho * (1 + (1 - 2 * b.alpha * b.beta).sqrt()) >= 2 * b.alpha
    assert 3 * mean_modulus(float(b.rho), float(b.uniqueness_radius)) < 1


def test_the_lipschitz_bound_holds_on_a_ball_that_is_asked_for():
    bounds = enclosed(1e-3, radius=5).bounds
    assert (bounds.lipschitz_radius, float(bounds.lipschitz)) == (5, pytest.approx(lipschitz(5)))


def test_a_large_residual_proves_nothing():
    solution = enclosed(0.5)
    assert (solution.status, solution.morse_index, solution.bounds.rho) == (Status.INCONCLUSIVE, None, None)
    assert solution.enclosures.h1_norm is solution.bounds.uniqueness_radius is None
    assert "αβ < ½ fails" in solution.reason


def test_a_guessed_rho_is_not_believed(monkeypatch):
    monkeypatch.setattr("positivity_cli.proof.theory.plum.encloses", lambda *_: False)
    assert enclosed(0.25).status is Status.INCONCLUSIVE


def test_a_guessed_radius_of_uniqueness_is_not_believed(monkeypatch):
    monkeypatch.setattr("positivity_cli.proof.theory.plum.approx_largest_radius", lambda *_: fmpq(50))
    assert enclosed(0.25).bounds.uniqueness_radius is None


def test_a_residual_that_is_not_finite_is_refused():
    with pytest.raises(UnprovedError):
        enclosed("nan")
