"""Every claim for an f that needs a window, against plain code."""

from dataclasses import replace
from decimal import Decimal
from math import pi

import numpy as np
import pytest
from flint import fmpq

from positivity_cli import Status, check
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.box.function import BoxFunction
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.rounding import PUBLISHED, SHARP
from tests.exact import claims, functions, theory
from tests.exact.bridge import ROUNDINGS, WITH_EXISTENCE, assert_above, assert_below, closeness, near_solution

WINDOW = (-4, 4)


def analytic(x, u):
    return 8 * np.exp(-u / 5) + (3 + x) * u


def fractional(x, u):
    return 8 + 2 * u - u * u / 2 + np.where(u.real > 0, np.where(u.real > 0, u, 1) ** 1.5, 0) / 2


def case_of(name, f, dented=True):
    x = "r" if name == "radial" else "x"
    formula = f"8*exp(-u/5) + (3 + {x})*u" if f is analytic else "8 + 2*u - u^2/2 + u^1.5/2"
    return near_solution(name, formula, f, dented, 4.0 if name == "box" else 3)


def modulus(case, proof, f):
    """The terms {γ: M} of ω, from the Hölder constants of f′ on the window."""
    constants = {1: 8 / 25 * np.exp(-WINDOW[0] / 5)} if f is analytic else {1: 1, 0.5: 0.75}
    return {g: h * case.embedding(proof, 2 + g) ** (2 + g) for g, h in constants.items()}


@pytest.mark.parametrize(
    ("name", "f", "rounding"),
    [
        *((name, analytic, SHARP) for name in WITH_EXISTENCE),
        ("box", analytic, PUBLISHED),
        ("radial", fractional, SHARP),
    ],
)
def test_every_claim(name, f, rounding):
    case, near = case_of(name, f), max(closeness(rounding), 1e-3)
    proof = case.derivation(rounding)
    solution = claims.enclosed(case, proof, f, WINDOW)
    bounds, terms = solution.bounds, modulus(case, proof, f)
    k, delta, rho = map(float, (bounds.inverse_norm, bounds.residual, bounds.rho))
    assert case.plain.fine.min() < 0, "û is to be partly negative"
    assert bounds.window == WINDOW
    claims.assert_linearisation(case, proof, f, solution, 0.04)
    if f is analytic:
        assert_above(bounds.lipschitz, terms[1], near)
        assert_above(bounds.beta, k * float(bounds.lipschitz), near)
        terms = {1: float(bounds.lipschitz)}
    else:
        assert (bounds.lipschitz, bounds.beta) == (None, None)
    contracting = theory.root(lambda r: k * sum(m * r**g for g, m in terms.items()) - 1, 1e4)

    def mean_modulus(r):
        return sum(m * (r ** (1 + g) - rho ** (1 + g)) / (1 + g) for g, m in terms.items()) / (r - rho)

    assert_below(bounds.uniqueness_radius, theory.root(lambda r: k * mean_modulus(r) - 1, 1e4), near)
    least = theory.root(
        lambda r: k * (delta + sum(m * r ** (1 + g) / (1 + g) for g, m in terms.items())) - r, contracting
    )
    assert_above(rho, least, near)
    assert rho > 1.003 * k * delta, "û is to be coarse"
    error = delta * rho / 2 + sum(m * rho ** (2 + g) / (4 * (2 + g)) for g, m in terms.items())
    claims.assert_enclosures(case, proof, f, solution, error, 0.04)
    claims.assert_pointwise(case, proof, f, solution)
    signed = proof.sign(solution, 2, fmpq(round(80 * case.plain.maximum), 100))
    below_zero = np.array([0, case.plain.fine.min() - float(bounds.pointwise)])
    linear = functions.slope_of(f)(float(case.problem.domain.extent[0][1]), below_zero).max()
    assert_above(proof.linear_growth(solution), linear, 0.04)
    claims.assert_sign(case, proof, signed, linear, {})
    assert signed.status is Status.POSITIVE
    if rounding is PUBLISHED:
        assert check(proof.certificate([signed])).failed_claim is None


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("name", ["box", "radial"])
def test_the_eigenvalue_of_the_layer(name, rounding):
    """By Hardy's inequality on the box, and along the rays of the shell in the ball."""
    case = case_of(name, analytic, dented=False)
    proof = case.derivation(rounding)
    solution = claims.enclosed(case, proof, analytic, (-0.5, 2))
    hints = replace(solution.hints, layer_eigenvalue=Decimal("1e30"), range_level=2)
    bounds = proof.sign_by_layer(solution, hints).bounds
    eigenvalue, error = float(bounds.support_eigenvalue), float(bounds.pointwise)
    if name == "radial":
        assert_below(
            eigenvalue, (pi / (0.75 - theory.root(lambda r: case.plain.at([r]) - error, 0.75))) ** 2, 1
        )
        assert eigenvalue > 1e4
    else:
        depth = theory.root(lambda d: case.plain.at([d, d]) - error, 0.5)
        assert_below(eigenvalue, 1 / (4 * depth**2), 0.3)
    assert (bounds.c1, bounds.m, bounds.support_volume) == (0, None, None)
    assert_below(bounds.c2, 1 - float(proof.linear_growth(solution)) / eigenvalue, closeness(rounding))


@pytest.mark.parametrize("end", [0, 1])
def test_the_window_must_hold_the_range_of_u_and_not_only_that_of_its_approximation(end):
    case = case_of("radial", analytic)
    proof, window = case.derivation(), list(WINDOW)
    window[end] = (case.plain.fine.min() - 0.05, case.plain.maximum + 0.05)[end]
    solution = claims.enclosed(case, proof, analytic, window)
    assert (solution.status, solution.bounds.rho) == (Status.INCONCLUSIVE, None)
    assert "does not close" in solution.reason


def negative(x, u):
    return 1 + 20 * u + u * u / 1000


def test_a_negative_solution_does_not_change_sign():
    case = near_solution("radial", "1 + 20*u + u^2/1000", negative, dented=False)
    solution = claims.enclosed(case, case.derivation(), negative, WINDOW)
    assert solution.enclosures.values[0].upper < -0.1
    assert (solution.morse_index, solution.changes_sign) == (1, False)


def test_a_symmetric_proof_claims_nothing_of_the_other_functions():
    """With f′ = 35, the mode (2, 1) has ν = 1.28, and the symmetric ones have 2.46, 0.71, …"""
    case = near_solution("box", "1 + 35*u + u^2/1000", lambda x, u: 1 + 35 * u + u * u / 1000, dented=False)
    integers = case.function.coefficients.integers[::2, ::2]
    function = BoxFunction(case.problem.domain, case.space.sizes, (2, 2), Dyadic(integers, -30))
    proof = case.derivation(PUBLISHED)
    hints = replace(case.hints(proof, 3.5, WINDOW), symmetric=True)
    solution = proof.enclose(function, hints)
    bounds, weaker = solution.bounds, solution.symmetric
    assert (solution.status, weaker.inverse_norm, weaker.morse_index) == (Status.EXISTS, 3.5, 1)
    assert {
        solution.morse_index,
        bounds.inverse_norm,
        bounds.alpha,
        bounds.beta,
        bounds.uniqueness_radius,
    } == {None}
    with pytest.raises(UnprovedError):
        proof.enclose(function, replace(hints, symmetric=False))
    assert proof.enclose(function, replace(hints, symmetric=False, inverse_norm=Decimal(7))).morse_index == 2
    certificate = proof.certificate([solution])
    assert check(certificate)
    for key, value in (
        ("inverse_norm", 3),
        ("uniqueness_radius", 2 * weaker.uniqueness_radius),
        ("morse_index", 2),
    ):
        forged = replace(solution, symmetric=replace(weaker, **{key: type(getattr(weaker, key))(value)}))
        assert check(replace(certificate, solutions=(forged,))).failed_claim.endswith(key)
