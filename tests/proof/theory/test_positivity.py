from random import Random

import pytest
from flint import arb, fmpq, fmpq_poly

from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.powers import Nonlinearity, Term
from positivity_cli.proof.theory import positivity
from positivity_cli.proof.theory.dirichlet import DirichletRegion
from positivity_cli.proof.theory.positivity import Growth
from tests.exact.box import PI
from tests.proof.balls.containment import hugs, is_near

SQUARE, CUBE = DirichletRegion(2, fmpq(1), fmpq(16)), DirichletRegion(3, fmpq(1), fmpq(25))


class Unknown(DirichletRegion):
    def embedding(self, p):
        return arb("nan")


def growth_of(*coefficients, dimension=2):
    return Growth.of(Nonlinearity.from_polynomial(fmpq_poly(list(coefficients))), dimension)


def terms(*triples):
    return Nonlinearity(tuple(Term(*map(fmpq, triple)) for triple in triples))


@pytest.mark.parametrize(
    ("coefficients", "linear", "powers"),
    [
        ((0, 100, 0, -100), 100, ()),
        ((0, 0, 1), 0, ()),
        ((0, 0, -1), 0, ((2, 1),)),  # it has a negative solution, so b = 0 would be false
        ((0, -1, 0, 1), 0, ((3, 1),)),
        ((1, 0, 0, -1), 0, ()),
        ((2, 3, -5, 7), 3, ((2, 5), (3, 7))),
    ],
)
def test_growth_of_polynomials(coefficients, linear, powers):
    assert growth_of(*coefficients) == Growth(linear, powers)


@pytest.mark.parametrize(
    ("term", "powers"),
    [
        (("2", 1, -1), ((2, 1),)),
        (("2", -1, 1), ((2, 1),)),
        (("3", 2, -5), ((3, 5),)),
        (("5/2", 4, -4), ((fmpq(5, 2), 4),)),
    ],
    ids=["t|t|", "-t|t|", "uneven", "fractional"],
)
def test_growth_covers_f_and_its_polynomial(term, powers):
    assert Growth.of(terms(term), 2) == Growth(0, powers)


def test_growth_bounds_random_nonlinearities():
    random = Random(0)
    for _ in range(50):
        triples = [(k, random.randint(-9, 9), random.randint(-9, 9)) for k in range(1, 6)]
        f = terms((0, 2, 2), *triples)
        growth = Growth.of(f, 2)
        for t in (fmpq(1, 1000), fmpq(1), fmpq(3), fmpq(1000)):
            bound = growth.linear * t + sum(b * t**p.p for p, b in growth.powers)
            assert -f.polynomial(-t) <= bound
            assert -sum(left * t**power.p for power, _, left in f.terms) <= bound


def test_growth_needs_each_hypothesis():
    with pytest.raises(UnprovedError, match=r"f\(0\)"):
        growth_of(-1, 0, 1)
    with pytest.raises(UnprovedError, match="subcritical"):
        growth_of(0, 0, 0, 0, 0, 1, dimension=3)


def test_a_negative_linear_term_does_not_raise_c2():
    assert positivity.second_constant(growth_of(0, -1, 0, 1), fmpq(1, 2)) == 1
    assert positivity.second_constant(growth_of(0, 3, 0, 1), fmpq(4)) == fmpq(1, 4)
    assert positivity.second_constant(growth_of(0, 3, 0, 1), fmpq(2)) == fmpq(-1, 2)


@pytest.mark.parametrize("eigenvalue", [0, -1])
def test_c2_needs_a_positive_eigenvalue(eigenvalue):
    with pytest.raises((UnprovedError, ValueError)):
        positivity.second_constant(growth_of(0, 5, 1), fmpq(eigenvalue))


@pytest.mark.parametrize(
    ("region", "q", "norm", "confined"),
    [
        (SQUARE, "2", "251/1000", True),
        (SQUARE, "2", "1/4", False),
        (SQUARE, "4", "319/1000", True),
        (SQUARE, "4", "318/1000", False),
        (CUBE, "59/10", "9", True),
        (CUBE, "6", "9", False),
        (CUBE, "19/10", "9", False),
        (Unknown(2, fmpq(1), fmpq(16)), "2", "9", False),
    ],
)
def test_confinement_needs_each_hypothesis(region, q, norm, confined):
    assert positivity.confines_negative_part(region, fmpq(q), 2 * fmpq(norm), fmpq(2)) is confined


@pytest.mark.parametrize(
    ("region", "volume", "expected"),
    [
        (SQUARE, fmpq(1, 10), fmpq(181684145355, 10**9)),
        (CUBE, fmpq(1, 8), 4 * fmpq(256463452794, 10**10)),
        (DirichletRegion(2, fmpq(1), fmpq(100)), fmpq(1), 100),
    ],
)
def test_the_eigenvalue_of_the_support(region, volume, expected):
    assert is_near(region.support_eigenvalue(volume), expected, 1e-8)


def test_c1_of_a_cubic_in_the_plane():
    """T₄ = 1/π, so a volume V has the constant V^¼/π."""
    region, norms = DirichletRegion(2, fmpq(16), fmpq(1)), {fmpq(4): fmpq(1, 5)}
    c1 = positivity.first_constant(growth_of(0, 9, 0, 7), region, fmpq(1, 81), norms.get, fmpq(1, 3))
    assert hugs(c1, 7 * (1 / (3 * PI)) ** 2 * (fmpq(1, 5) + 2 / PI / 3) ** 2, 1e-30)


def test_c1_of_two_powers_in_space():
    t3, t4, rho = fmpq(2605308805, 10**10), fmpq(3180075770, 10**10), fmpq(1, 3)
    c1 = positivity.first_constant(growth_of(0, 0, -5, 7), CUBE, fmpq(1, 64), lambda p: 1 / p, rho)
    expected = 5 * t3**2 / 4 * (fmpq(1, 3) + t3 * rho) + 7 * t4**2 / 2 * (fmpq(1, 4) + t4 * rho) ** 2
    assert is_near(c1, expected, 1e-9)


def test_c1_refuses_nan():
    with pytest.raises(UnprovedError):
        positivity.first_constant(growth_of(0, 0, -1), Unknown(2, fmpq(1), fmpq(1)), fmpq(1), abs, fmpq(1))
