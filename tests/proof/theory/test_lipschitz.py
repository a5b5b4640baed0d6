import pytest
from flint import arb, fmpq, fmpq_poly

from positivity_cli.proof.theory.dirichlet import DirichletRegion
from positivity_cli.proof.theory.lipschitz import polynomial_modulus
from tests.exact.box import PI


def near(bound, true, width):
    return not bound < true and bound - true < 1000 * width


class Rational(DirichletRegion):
    def embedding(self, p):
        return arb(fmpq(1, p))


def test_the_lipschitz_bound_term_by_term():
    f, r = fmpq_poly([9, 8, -7, 6, 0, -5]), fmpq(1, 7)
    modulus = polynomial_modulus(f, Rational(2, fmpq(1), fmpq(1)), lambda p: fmpq(p, 2))
    expected = fmpq(2 * 7, 27) + fmpq(6 * 6, 64) * (2 + r / 4) + fmpq(20 * 5, 216) * (3 + r / 6) ** 3
    assert near(modulus.lipschitz(r), expected, 1e-33)


def test_the_lipschitz_bound_of_a_cubic_on_the_square():
    modulus = polynomial_modulus(
        fmpq_poly([0, 100, 0, -100]), DirichletRegion(2, fmpq(1), fmpq(19)), lambda _: fmpq(1, 2)
    )
    assert near(modulus.lipschitz(fmpq(3)), 600 / PI**3 * (fmpq(1, 2) + 3 / PI), 1e-30)


def test_the_lipschitz_bound_at_the_zero_function():
    modulus = polynomial_modulus(fmpq_poly([0, 0, 27, 1]), Rational(2, fmpq(1), fmpq(1)), lambda _: fmpq(0))
    assert near(modulus.lipschitz(fmpq(1, 10**40)), 2, 1e-33)


def test_a_supercritical_power_has_no_lipschitz_bound():
    with pytest.raises(ValueError, match="formula needs"):
        polynomial_modulus(fmpq_poly([0] * 6 + [1]), DirichletRegion(3, fmpq(1), fmpq(1)), lambda _: fmpq(1))
