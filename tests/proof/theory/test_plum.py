"""On the real line, where F(v) = v − δ − M·|v|^(1+γ)/(1 + γ) has K = 1 at 0 and the modulus M·r^γ."""

import pytest
from flint import fmpq, fmpq_poly
from scipy.optimize import brentq

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.theory import plum

ONE, HALF = fmpq(1), fmpq(1, 2)


@pytest.mark.parametrize("power", [ONE, HALF, fmpq(1, 5)])
@pytest.mark.parametrize("residual", [fmpq(1, 10**40), fmpq(1, 1000), fmpq(1, 20)])
def test_the_radius_is_the_zero_of_the_worst_function(power, residual):
    modulus, g, delta = plum.Modulus(((fmpq(1, 3), power),)), float(power), float(residual)
    true = delta * brentq(lambda t: t - 2 - 2 * delta**g * t ** (1 + g) / (3 + 3 * g), 1, 5, xtol=1e-15)
    rho = plum.approx_least_radius(fmpq(2), residual, modulus)
    assert float(rho) == pytest.approx(true, rel=1e-12, abs=0)
    assert plum.encloses(fmpq(2), residual, modulus, rho)
    assert not plum.encloses(fmpq(2), residual, modulus, rho * (1 - fmpq(1, 10**10)))


def test_each_hypothesis_fails_alone():
    modulus = plum.Modulus(((ONE, ONE),))
    assert plum.encloses(ONE, fmpq(1, 4), modulus, fmpq(9, 10))
    assert not plum.encloses(ONE, fmpq(1, 4), modulus, fmpq(11, 10))  # no contraction
    assert not plum.encloses(ONE, fmpq(1, 4), modulus, fmpq(1, 4))  # the ball is not kept
    assert not plum.encloses(ONE, fmpq(0), modulus, fmpq(0))
    with pytest.raises(UnprovedError, match="fails for every"):
        plum.approx_least_radius(ONE, fmpq(51, 100), modulus)


@pytest.mark.parametrize(("near", "far"), [(1, 3), (fmpq(1, 10**20), 5), (1, 1 + fmpq(1, 1000))], ids=str)
def test_the_radii_are_sharp_for_a_quadratic(near, far):
    """F(x) = (x − near)(x − far) at 0 has K = 1/(near + far), δ = near·far and ω(r) = 2r."""
    k, modulus, near, far = 1 / fmpq(near + far), plum.Modulus(((fmpq(2), ONE),)), fmpq(near), fmpq(far)
    assert near <= plum.approx_least_radius(k, near * far, modulus) < near * (1 + fmpq(1, 10**12))
    assert plum.is_isolated(k, modulus, near, far - fmpq(1, 10**20))
    assert not plum.is_isolated(k, modulus, near, far)
    assert far * fmpq(999_999, 1_000_000) < plum.approx_largest_radius(k, modulus, near, fmpq(1000)) < far


@pytest.mark.parametrize("power", [HALF, fmpq(2), fmpq(4)])
def test_uniqueness_ends_at_the_second_zero_of_the_worst_function(power):
    modulus, p = plum.Modulus(((ONE, power),)), float(power)
    rho = plum.approx_least_radius(ONE, fmpq(1, 100), modulus)
    second = brentq(lambda t: t - 0.01 - t ** (1 + p) / (1 + p), 1, 9, xtol=1e-14)
    assert float(plum.approx_largest_radius(ONE, modulus, rho, fmpq(100))) == pytest.approx(second, rel=1e-9)


def test_isolation_needs_each_hypothesis():
    modulus = plum.Modulus(((ONE, ONE),))
    assert plum.is_isolated(fmpq(1, 10), modulus, ONE, ONE)
    assert not plum.is_isolated(fmpq(1, 10), modulus, ONE, HALF)
    assert not plum.is_isolated(fmpq(2), modulus, fmpq(3), ONE)
    assert not plum.is_isolated(ONE, modulus, fmpq(-3), fmpq(2))


def test_the_energy_error_is_attained_by_a_cubic():
    slope = fmpq_poly([3, -1]) * fmpq_poly([5, 7])  # J′, with the critical point 3 and |J‴| = 14
    error = plum.energy_error(slope(0), plum.Modulus(((fmpq(14), ONE),)), fmpq(3))
    assert 0 <= error - slope.integral()(3) < fmpq(1, 10**12)


def test_a_constant_that_grows_with_the_radius_counts_as_lipschitz_in_the_energy():
    error = plum.energy_error(fmpq(0), plum.Modulus(((fmpq(5), fmpq(3)),)), fmpq(2))
    assert float(error) == pytest.approx(5 * 2**2 * 2**3 / 12)


def test_the_error_of_the_energy():
    modulus = plum.Modulus(((fmpq(3), ONE), (fmpq(5), HALF)))
    expected = 7 * 4 / 2 + 3 * 4**3 / 12 + 5 * 4**2.5 / 10
    assert float(plum.energy_error(fmpq(7), modulus, fmpq(4))) == pytest.approx(expected)
