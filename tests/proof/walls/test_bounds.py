"""The residual, the integrals and the counts of eigenvalues, against known values."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from scipy.optimize import brentq

from positivity_cli.guess.equation import Equation
from positivity_cli.guess.orders import Chooser
from positivity_cli.guess.piecewise.shift import shifted
from positivity_cli.guess.triangles.flux import guess_flux
from positivity_cli.guess.walls import aids
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.equation import Condition, Varying
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.rounding import SHARP
from positivity_cli.proof.triangles.polygon import rectangle
from positivity_cli.proof.triangles.space import TriangleSpace
from positivity_cli.proof.walls.conditions import Walls, is_nonnegative
from positivity_cli.proof.walls.residual import MeasuredWalls
from tests.proof.walls.cases import (
    KNOWN,
    L_SHAPE,
    NEUMANN,
    ROBIN,
    SQUARE,
    derivation,
    elements,
    exact,
    finer,
    interpolant,
    near,
    norm,
)


def measure(proof, function):
    return proof.space.measure(function, proof.problem.source, Chooser("walls", None))


def true_residual(proof, space, u):
    """From below: the norm of F(û) on a finer space."""
    space, u = finer(space, u, 2, 6)
    equation = Equation(space, shifted(proof.problem.source, space.walls.shift))
    return norm(space, space.solver(0.0)(equation.residual(u)))


@pytest.mark.parametrize(
    "case",
    [
        KNOWN,
        (SQUARE, "exp(u)", ROBIN),
        (L_SHAPE, "1 + u^2", NEUMANN),
        (L_SHAPE, "u", "side1 = {neumann = 2}"),
    ],
)
def test_delta_bounds_the_residual_of_any_function_with_any_flux(case):
    proof = derivation(*case)
    space = elements(proof, 12, 3)
    u = interpolant(space, lambda x, y: np.cos(2 * x + y))
    function, true, poincare = exact(space, u), true_residual(proof, space, u), proof.region.embedding(2)
    assert true < measure(proof, function).residual(poincare) < 6 * true
    source = proof.problem.source
    blind = guess_flux(function, source)  # to the conditions on Γ
    assert true < MeasuredWalls(
        function, source, blind, Chooser("walls", None), lambda: proof.region
    ).residual(poincare)


def test_a_flux_that_misses_only_the_condition_pays_for_it():
    """û = 1 and f = 0. All of F(û) lies on the boundary."""
    proof = derivation(SQUARE, "u*(1 - u)", ROBIN)
    space = elements(proof, 8, 3)
    function, source = exact(space, space.constant(1.0)), proof.problem.source
    measured = MeasuredWalls(
        function, source, guess_flux(function, source), Chooser("walls", None), lambda: proof.region
    )
    assert 2 < measured.residual(proof.region.embedding(2)) < 4
    low = replace(guess_flux(function, source), degree=2)
    with pytest.raises(UnprovedError, match="degree"):
        MeasuredWalls(function, source, low, Chooser("walls", None), lambda: proof.region)


def test_a_known_solution_has_no_residual_and_its_integrals():
    proof = derivation(*KNOWN)
    space = elements(proof, 8, 3)
    function = exact(space, interpolant(space, lambda x, y: 3 - x * x - y * y))
    measured = measure(proof, function)
    assert measured.residual(proof.region.embedding(2)) < 1e-10
    assert float(measured.energy()) == pytest.approx(-3131 / 210, abs=1e-10)
    assert float(proof.space.squared_norm(function)) == pytest.approx(8 / 3 + 3 * 43 / 15, abs=1e-10)
    assert float(measured.integrals.rest_of_norm) == pytest.approx(3 * 43 / 15, abs=1e-10)
    terms = function.coefficients
    opposite = replace(function, coefficients=Dyadic(-terms.integers, terms.exponent))
    assert float(proof.space.maximum(opposite, fmpq(1, 10**9))) == pytest.approx(-1, abs=1e-8)
    for refusing in proof.space.admit, lambda u: measure(proof, u):
        with pytest.raises(UnprovedError, match="Dirichlet data"):
            refusing(opposite)


def test_the_norm_has_its_shift():
    proof = derivation(SQUARE, "u", NEUMANN + "\n[basis]\nsigma = 3")
    space = elements(proof, 8, 2)
    assert float(proof.space.squared_norm(exact(space, space.constant(2.0)))) == pytest.approx(12)


def test_no_space_admits_the_functions_of_another():
    proof = derivation(SQUARE, "u", NEUMANN)
    space = elements(proof, 8, 2)
    for other in TriangleSpace(rectangle(fmpq(1), fmpq(1)), None), derivation(SQUARE, "u", ROBIN).space:
        with pytest.raises(UnprovedError, match="no function of the problem's basis"):
            other.admit(exact(space, space.constant(1.0)))


def eigenvalues(beta):
    """Of −Δ on the unit square, with that β on all sides."""
    waves = [
        brentq(lambda k, n=n: k - 2 * np.arctan2(beta, k) - n * np.pi, 1e-9, 50) if beta else n * np.pi
        for n in range(6)
    ]
    return np.sort(np.add.outer(np.square(waves), np.square(waves)).ravel())


@pytest.mark.parametrize(("beta", "sigma"), [(0, 1), (0, 20), (1, 0), (5, 7), (10**7, 0)])
@pytest.mark.parametrize("cells", [8, 150])
def test_the_counts_hold_the_true_ones_on_both_sides_of_an_eigenvalue(beta, sigma, cells):
    c = 26
    proof = derivation(SQUARE, f"{c}*u", f"all = {{robin = {beta}}}\n[basis]\nsigma = {sigma}")
    space = elements(proof, cells, 2)
    measured, nus = (
        measure(proof, exact(space, space.constant(1.0))),
        (c + sigma) / (eigenvalues(beta) + sigma),
    )
    for nu in [nu for nu in np.unique(nus.round(9)) if nu > 0.8]:
        below, above = near(nu * 0.9999), near(nu * 1.0001)
        count = proof.space.counts(measured, below, above, Hints()).total
        assert count.above <= (nus > float(above)).sum()
        assert count.not_below >= (nus > float(below)).sum()
        if cells > 8:
            assert (
                proof.space.counts(measured, near(nu * 1.05), above * 2, Hints()).total.not_below
                == (nus > nu * 1.05).sum()
            )
            if nu > 1:
                assert (
                    proof.space.counts(measured, below, near(nu * 0.999), Hints()).total.above
                    == (nus > nu * 0.999).sum()
                )


@pytest.mark.parametrize("beta", [0.001, 1, 40])
def test_the_first_eigenvalue_is_enclosed_and_no_larger_bound_passes(beta):
    proof, true = derivation(SQUARE, "u", f"all = {{robin = {beta}}}"), eigenvalues(beta)[0]
    lower, upper = map(float, proof.facts.lambda1)
    assert 0.99 * true < lower < true < upper < 1.001 * true
    forged = proof.facts.hints._replace(lambda1=Decimal(f"{true * 1.0001:.8f}"))
    with pytest.raises(UnprovedError, match="λ₁ fails"):
        proof.space.facts(forged, None, SHARP)


def test_between_neumann_sides_no_positive_first_eigenvalue_passes():
    proof = derivation(L_SHAPE, "u", NEUMANN)
    assert proof.facts.lambda1 == (0, 0)
    with pytest.raises(UnprovedError, match="λ₁ fails"):
        proof.space.facts(proof.facts.hints._replace(lambda1=Decimal("0.001")), None, SHARP)


def test_the_layer_at_a_neumann_side_has_a_quarter_wave():
    """û = x, so the layer is x < 1/4, with the eigenvalue (2π)² = 39.48."""
    proof = derivation(SQUARE, "u", NEUMANN + "\n[basis]\nsigma = 50")
    space = elements(proof, 1500, 1)
    function = exact(space, interpolant(space, lambda x, y: x))
    assert proof.space.layer_eigenvalue(function, fmpq(1, 4), Hints(layer_eigenvalue=Decimal(27))) == 27
    for bound in "39.5", "0":
        with pytest.raises(UnprovedError):
            proof.space.layer_eigenvalue(function, fmpq(1, 4), Hints(layer_eigenvalue=Decimal(bound)))


def test_the_sign_of_data_is_decided_on_the_side_alone():
    assert is_nonnegative(fmpq_poly([1, -4, 4]))
    assert is_nonnegative(fmpq_poly([1, -1]))
    assert not is_nonnegative(fmpq_poly([fmpq(99, 100), -4, 4]))
    assert not is_nonnegative(fmpq_poly([0, -1]))


@pytest.mark.parametrize(
    ("boundary", "cause"),
    [
        ((Condition("x_min", None, fmpq(1)),), "jump"),
        ((Condition("side9", fmpq(0), fmpq(0)),), "a side of its own"),
        ((Condition("x_min", fmpq(-1), fmpq(0)),), "at least 0"),
        ((Condition("x_min", fmpq(0), fmpq(0), Varying(((0, 1, fmpq(-1)),), True)),), "g ≥ 0 fails"),
    ],
)
def test_conditions_that_do_not_fit_are_refused(boundary, cause):
    equation = derivation(SQUARE, "u", NEUMANN).problem.equation
    with pytest.raises(UnprovedError, match=cause):
        Walls.of(replace(equation, boundary=boundary), fmpq(1))


def test_the_guessed_flux_has_the_normal_component_of_the_condition():
    proof = derivation(*KNOWN)
    space = elements(proof, 8, 4)
    function = exact(space, interpolant(space, lambda x, y: np.sin(x + 2 * y)))
    source = proof.problem.source
    measured = MeasuredWalls(
        function, source, aids.flux(function, source), Chooser("walls", None), lambda: proof.region
    )
    assert measured._misses.mid.max() < 1e-10
