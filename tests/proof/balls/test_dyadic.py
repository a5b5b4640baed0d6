import numpy as np
import pytest
from flint import ctx, fmpq

from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.errors import UnprovedError
from tests.proof.balls.containment import exactly, holds, hugs

INTEGERS = np.array([[0, 1, -(2**53) - 1], [3**100, 2**63, -7]], dtype=object)


def value(dyadic):
    return dyadic.integers * fmpq(2) ** dyadic.exponent


@pytest.mark.parametrize("exponent", [-1500, -1100, -200, 0, 300])
def test_both_kinds_of_ball_hold_the_numbers(exponent):
    dyadic = Dyadic(INTEGERS, exponent)
    assert holds(dyadic.balls, value(dyadic))
    with ctx.workprec(10):
        assert hugs(dyadic.arbs(), value(dyadic), 0)


@pytest.mark.parametrize("bits", [53, 54, 60, 100, 101])
@pytest.mark.parametrize("exponent", [-899, 0, 899])
def test_integers_that_are_no_floats_are_enclosed(bits, exponent):
    tie = 2 ** (bits - 1) + 2 ** max(bits - 54, 0)
    dyadic = Dyadic(np.array([2**bits - 1, tie, -tie, 1, 0], dtype=object), exponent)
    assert holds(dyadic.balls, value(dyadic))


@pytest.mark.parametrize("floats", [[0.1, -3.0, 0.0], [1e30, 1e-30], [1.0, 1e-280], [1.0, 5e-324]], ids=str)
def test_floats_are_taken_exactly_and_enclosed_tightly(floats):
    dyadic = Dyadic.of_floats(np.array(floats))
    assert np.all(value(dyadic) == exactly(floats))
    assert hugs(dyadic.balls, exactly(floats), np.abs(floats) * 1e-15 + 1e-200)


@pytest.mark.parametrize("x", [np.nan, np.inf])
def test_floats_must_be_finite(x):
    with pytest.raises((ValueError, OverflowError)):
        Dyadic.of_floats(np.array([1.0, x]))


def test_numbers_beyond_floating_point_give_no_bound():
    with pytest.raises(UnprovedError), np.errstate(all="ignore"):
        Dyadic(INTEGERS, 1000).balls.upper()


def test_corrections_add_bits_without_wrapping():
    first, second = np.array([0.7, -1e-3]), np.array([1e-17, 3e-20])
    coarse = Dyadic.approx_of(first, 70)
    fine = coarse.approx_plus(second, 200)
    assert (coarse.bits, fine.bits) == (70, 200)
    assert all(type(n) is int for n in fine.integers)
    assert np.all(value(fine) == exactly(first) + exactly(second))
