"""Each hypothesis of the theorem fails alone."""

import math

import pytest
from flint import arb

from positivity_cli.second import theorem
from positivity_cli.second.arithmetic import Range
from positivity_cli.second.errors import UnprovedError
from positivity_cli.second.formula import parse

NAN = arb.nan()


class Given(theorem.Approximation):
    """Bounds that are given, and belong to no function."""

    def __init__(self, **changes):
        self.dimension, self.volume, self.lambda1 = 1, arb(1), arb(9)
        self.norm, self.span, self.peak, self.gradient = arb(2), Range(arb(0), arb(1)), arb(1), arb(4)
        self.delta, self.thin, self.asked = arb(2) ** -20, False, None
        vars(self).update(changes)

    def residual(self, f):
        return self.delta

    def inverse_norm(self, slope):
        return arb(2), 1

    def layer_is_thin(self, level, eigenvalue):
        self.asked = level, eigenvalue
        return self.thin


def test_the_radius_is_beyond_the_root_of_kantorovichs_quadratic():
    rho = theorem.existence_radius(arb(0.125), arb(2), arb(0.5))
    assert 1 - math.sqrt(0.5) < rho < 1


@pytest.mark.parametrize(
    "bounds", [(1, 1, 0.4999), (1, 1, 0.51), (1, 1, 100), (NAN, 1, 1), (0.01, NAN, 1), (0.01, 1, NAN)]
)
def test_no_radius_without_a_contraction(bounds):
    with pytest.raises(UnprovedError):
        theorem.existence_radius(*map(arb, bounds))


@pytest.mark.parametrize(
    ("dimension", "higher"),
    [(1, 1), (2, 0.5**0.5), (3, 0.42726054**1.5), (4, 0.31218921**2), (5, 0.25983308**2.5)],
)
def test_the_cubic_constant(dimension, higher):
    """From N = 3 on, these are the tabulated best constants of Sobolev's inequality."""
    expected = higher * 0.25 ** (3 - dimension / 2)
    assert float(theorem.cubic_constant(dimension, arb(16))) == pytest.approx(expected, rel=1e-6)


def test_the_pointwise_bound_on_an_interval_is_that_of_a_tent():
    assert theorem.pointwise_bound(Given(volume=arb(4)), arb(1), arb(0), arb(0)) == 1


@pytest.mark.parametrize("n", [2, 3, 5])
@pytest.mark.parametrize(("gradient", "source", "slope"), [(1, 0, 0), (0, 100, 0), (0, 1, 1000)])
def test_the_pointwise_bound_is_the_least_of_the_formula(n, gradient, source, slope):
    ball = math.pi ** (n / 2) / math.gamma(n / 2 + 1)

    def formula(r):
        kappa = math.sqrt((-math.log(r) if n == 2 else r ** (2 - n) / (n - 2)) / (n * ball))
        torsion = r * r / (2 * n)
        return (kappa / 64 + gradient * r + source * torsion) / (1 - slope * torsion)

    least = min(value for k in range(1, 40) if (value := formula(2.0**-k)) > 0)
    guess = Given(dimension=n, volume=arb(ball), gradient=arb(gradient))
    assert float(theorem.pointwise_bound(guess, arb(1 / 64), arb(source), arb(slope))) == pytest.approx(least)


@pytest.mark.parametrize(
    ("text", "changes", "positive"),
    [
        ("8*u", {}, True),
        ("8*u - 1/1000", {}, False),
        ("8*u", {"norm": arb(0.125)}, False),
        ("9*u", {}, False),
        ("9*u", {"thin": True}, True),
        ("u^3", {}, True),
        ("u^3", {"span": Range(arb(-2), arb(1))}, False),
        ("64*u^3", {}, False),
    ],
)
def test_positivity(text, changes, positive):
    assert theorem.is_positive(Given(**changes), parse(text, {}), arb(0.125), arb(0.25)) is positive


def test_the_layer_is_asked_about_the_pointwise_bound_and_the_slope():
    guess = Given()
    theorem.is_positive(guess, parse("20*u", {}), arb(0.125), arb(0.25))
    assert guess.asked == (0.25, 20)


def test_the_conclusion_is_widened_by_its_errors():
    u = theorem.prove(Given(), parse("u^2", {}))
    assert 2**-19 < u.rho < 1.01 * 2**-19
    assert u.norm.low < 2 - 2**-19
    assert u.maximum.low < 1 - 2**-20 < 1 + 2**-20 < u.maximum.high
    assert (u.morse_index, u.positive) == (1, True)


def test_u_must_stay_in_the_window():
    with pytest.raises(UnprovedError, match="window"):
        theorem.prove(Given(delta=arb(1)), parse("u", {}))


def test_the_curvature_is_bounded_on_the_window_and_not_only_on_the_range():
    with pytest.raises(UnprovedError, match="contract"):
        theorem.prove(Given(delta=arb(2) ** -8), parse("exp(1000*(u - 1))/10^6", {}))
