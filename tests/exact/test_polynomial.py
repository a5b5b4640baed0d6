"""Every claim for a subcritical polynomial, from û to C1 and C2, against plain code."""

from math import sqrt

import pytest
from flint import fmpq
from scipy.integrate import fixed_quad

from positivity_cli import Status, check
from positivity_cli.proof.rounding import PUBLISHED
from tests.exact import claims, theory
from tests.exact.bridge import ROUNDINGS, WITH_EXISTENCE, assert_above, assert_below, closeness, near_solution

FORMULA, WINDOW = "8 + 3*u - 2*u^2 + u^3/2", (-3, 4)


def f(x, u):
    return 8 + 3 * u - 2 * u**2 + u**3 / 2


def lipschitz(case, proof, radius):
    """Of 3 − 4u + 3u²/2, by Hölder's inequality."""
    c3, c4 = case.embedding(proof, 3), case.embedding(proof, 4)
    return 4 * c3**3 + 3 * c4**3 * ((case.plain.weights @ case.plain.values**4) ** 0.25 + c4 * radius)


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("name", WITH_EXISTENCE)
def test_every_claim(name, rounding):
    case, near = near_solution(name, FORMULA, f), closeness(rounding)
    proof = case.derivation(rounding)
    solution = claims.enclosed(case, proof, f, WINDOW)
    bounds = solution.bounds
    k, delta, alpha, beta, radius, rho = map(
        float,
        (
            bounds.inverse_norm,
            bounds.residual,
            bounds.alpha,
            bounds.beta,
            bounds.lipschitz_radius,
            bounds.rho,
        ),
    )
    assert case.plain.fine.min() < 0, "û is to be partly negative"
    assert alpha * beta > 0.02, "û is to be coarse"
    claims.assert_domain(case, proof)
    claims.assert_linearisation(case, proof, f, solution, near)
    assert_above(radius, 2 * alpha, 0.01, 0)
    assert_above(bounds.lipschitz, lipschitz(case, proof, radius), near)
    assert_above(beta, k * float(bounds.lipschitz), near)
    assert_above(rho, (1 - sqrt(1 - 2 * alpha * beta)) / beta, near)

    def mean_modulus(r):
        return fixed_quad(lambda t: (s := rho + t * (r - rho)) * lipschitz(case, proof, s), 0, 1)[0]

    isolation = theory.root(lambda r: k * mean_modulus(r) - 1, 1000)
    assert_below(bounds.uniqueness_radius, isolation, near)
    claims.assert_enclosures(
        case, proof, f, solution, delta * rho / 2 + float(bounds.lipschitz) * rho**3 / 12, near
    )
    claims.assert_pointwise(case, proof, f, solution)
    for share in (10, 80):
        signed = proof.sign(solution, 2, fmpq(round(share * case.plain.maximum), 100))
        claims.assert_sign(case, proof, signed, 3, {2: 2, 3: 1 / 2})
        assert (signed.bounds.support_volume < 0.99 * case.space.volume) == (share == 80)
    assert signed.status is Status.POSITIVE
    if rounding is PUBLISHED:
        assert check(proof.certificate([signed])).failed_claim is None
