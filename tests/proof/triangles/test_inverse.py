from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq
from scipy import linalg

from positivity_cli.guess.orders import Chooser
from positivity_cli.guess.triangles.eigenfunctions import first_eigenfunction, unstable_directions
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.crouzeix import Potential
from positivity_cli.proof.triangles.flux import Flux
from positivity_cli.proof.triangles.inverse import (
    Trials,
    eigenvalues_above,
    rayleigh_quotient,
    verify_inverse_norm,
    verify_lambda1_above,
)
from tests.choosing import measured_mesh
from tests.exact.triangles import composed, exact, positive_eigenvalues
from tests.proof.triangles.samples import (
    KITE,
    KITE_MESH,
    SQUARE,
    assert_holds,
    function_of,
    grid,
    oracle,
    polynomial,
    random_function,
)

PLAIN = oracle(KITE_MESH)
UNIFORM = tuple(np.ones(32 << k, dtype=bool) for k in range(5))


@pytest.mark.parametrize(
    ("slope", "degree", "trial_degree"), [([9, 20, 70], 2, 1), ([50, 90], 1, 2), ([40], 1, 2)]
)
def test_the_count_is_exact_on_both_sides_of_each_ritz_value(slope, degree, trial_degree):
    function, u = random_function(KITE_MESH, degree, least=0)
    c = Potential(polynomial(slope), KITE_MESH, degree, function.on_cells)
    rows = np.random.default_rng(2).normal(size=(2, len(PLAIN.nodes(trial_degree))))
    basis = [PLAIN.function(trial_degree, row.tolist()) for row in rows]
    mass, stiffness = PLAIN.mass([composed(slope, v) for v in u], basis), PLAIN.stiffness(basis)
    values = linalg.eigvalsh(*(np.array(m.tolist(), dtype=float) for m in (mass, stiffness)))
    levels = [exact(value * factor) for value in values for factor in (1 - 1e-8, 1 + 1e-8)]
    counts = [eigenvalues_above(c, Trials(trial_degree, rows), t, Chooser("triangles")) for t in levels]
    assert counts == [positive_eigenvalues(mass - t * stiffness) for t in levels] == [2, 1, 1, 0]


def test_a_repeated_trial_counts_once_and_a_zero_one_not_at_all():
    trials = Trials(1, np.array([[1.0, 2], [1, 2], [0, 0], [3, 6]]))
    assert (
        eigenvalues_above(Potential.constant(KITE_MESH, fmpq(1000)), trials, fmpq(1), Chooser("triangles"))
        == 1
    )


def test_trials_must_be_finite():
    with pytest.raises(UnprovedError):
        eigenvalues_above(
            Potential.constant(KITE_MESH, fmpq(1000)),
            Trials(1, np.array([[1, np.nan]])),
            fmpq(1),
            Chooser("triangles"),
        )


def linear(c):
    """f = c·u on the square, so ν = c/λ."""
    function, f = function_of(grid(4), 1, [0] * 9)[0], polynomial([0, c])
    measured = measured_mesh(SQUARE, function, f, Flux(1, np.zeros((2, 25))))
    return measured, unstable_directions(function, measured.source)[0]


@pytest.mark.parametrize(("c", "index"), [(10, 0), (25, 1), (36, 1), (57, 3)])
def test_the_inverse_norm_of_a_constant_potential(c, index):
    true = max(1 / abs(1 - c / (np.pi**2 * k)) for k in (2, 5, 8, 10))
    measured, trials = linear(c)
    bound = verify_inverse_norm(measured, Decimal(1.05 * true), trials, UNIFORM)
    assert (bound.norm, bound.index) == (Decimal(1.05 * true), index)
    with pytest.raises(UnprovedError, match="eigenvalues are proved above"):
        verify_inverse_norm(measured, Decimal(0.9999 * true), trials, UNIFORM)


def test_a_missing_trial_cannot_lower_the_index():
    measured, trials = linear(57)
    with pytest.raises(UnprovedError, match="2 eigenvalues are proved above"):
        verify_inverse_norm(measured, Decimal(20), Trials(trials.degree, trials.coefficients[:2]), UNIFORM)


@pytest.mark.parametrize("norm", ["1", "0.5", "0", "-3"])
def test_the_norm_must_exceed_one(norm):
    measured, trials = linear(10)
    with pytest.raises(UnprovedError, match="must exceed 1"):
        verify_inverse_norm(measured, Decimal(norm), trials, ())


def test_lambda1_from_below():
    verify_lambda1_above(SQUARE, grid(4), UNIFORM, fmpq(1960, 100))
    for refinements in (), UNIFORM:
        with pytest.raises(UnprovedError, match="lower bound of λ₁ fails"):
            verify_lambda1_above(SQUARE, grid(4), refinements, fmpq(197393, 10000))


def test_the_rayleigh_quotient():
    row = np.random.default_rng(0).normal(size=len(PLAIN.nodes(3)))
    v = PLAIN.function(3, row.tolist())
    expected = PLAIN.dirichlet(v) / PLAIN.integral(lambda w: w * w, v)
    assert_holds(rayleigh_quotient(KITE, KITE_MESH, Trials(3, row[None])), expected)
    assert 19.7392088 < rayleigh_quotient(SQUARE, grid(4), first_eigenfunction(grid(4))[0]) < 19.7393


def test_the_rayleigh_quotient_needs_a_tiling_and_a_nonzero_trial():
    with pytest.raises(UnprovedError, match="does not cover"):
        rayleigh_quotient(SQUARE, KITE_MESH, Trials(1, np.ones((1, 2))))
    assert not rayleigh_quotient(KITE, KITE_MESH, Trials(1, np.zeros((1, 2)))).is_finite()
