"""Against polynomials whose sign is known, with their exact values and an exact bound of Δu."""

import pytest
from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.equation import Condition, Equation
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.signs.barrier import greatest_pull, verify_positive, zero_walls
from positivity_cli.reading.formula.nonlinearity import parse_f

ONE, INTERVAL = fmpq(1), Box((fmpq(1),))
SMALL = [fmpq(1, 10**k) for k in (1, 3, 9)]


def equation(domain=INTERVAL, *boundary):
    return Equation(domain, parse_f("u - 1", {}, domain), boundary)


def holds(domain, u, pull, height=ONE, boundary=()):
    try:
        verify_positive(equation(domain, *boundary), lambda point: u(point[0]), fmpq(pull), height)
    except UnprovedError:
        return False
    return True


@pytest.mark.parametrize("dip", SMALL)
@pytest.mark.parametrize("mirrored", [False, True])
def test_the_slope_at_a_wall_decides(dip, mirrored):
    """x(1 − x)(x − d) has u″ ≤ 2 + 2d."""
    for d, positive in (-dip, True), (dip, False):

        def u(x, d=d):
            x = 1 - x if mirrored else x
            return x * (1 - x) * (x - d)

        assert holds(INTERVAL, u, 2 + 2 * d) is positive


@pytest.mark.parametrize("dip", SMALL)
def test_a_dip_between_the_points_is_not_missed(dip):
    """With other conditions at both ends, (x − 1/3)² − d has u″ = 2."""
    free = Condition("x_min", ONE, ONE), Condition("x_max", ONE, ONE)
    assert not holds(INTERVAL, lambda x: (x - fmpq(1, 3)) ** 2 - dip, 2, boundary=free)
    assert holds(INTERVAL, lambda x: (x - fmpq(1, 3)) ** 2 + dip, 2, boundary=free)


def test_both_ends_of_a_cell_must_be_positive():
    free = Condition("x_min", ONE, ONE), Condition("x_max", ONE, ONE)
    assert not holds(INTERVAL, lambda x: x - fmpq(1, 3), 0, boundary=free)
    assert holds(INTERVAL, lambda x: x + fmpq(1, 3), 0, boundary=free)


def test_inward_the_factor_of_the_radius_counts():
    """In ℝ³, r² + 2a³/r − 3a² has Δu = 6 and its minimum 0 at r = a. Inward it exceeds 3(r − a)²."""
    a, ball = fmpq(63, 64), BallDomain(3, ONE)
    free = (Condition("outer", ONE, ONE),)
    assert not holds(
        ball, lambda r: min(r * r + 2 * a**3 / r - 3 * a * a, 9) if r else fmpq(9), 6, fmpq(9), free
    )


def test_values_above_the_height_do_not_count():
    """The bound of Δu holds only below it. This u is 99 at each point but near 1/3, where it is −1."""
    free = Condition("x_min", ONE, ONE), Condition("x_max", ONE, ONE)

    def u(x):
        return fmpq(-1 if abs(x - fmpq(1, 3)) < fmpq(1, 20) else 99)

    assert not holds(INTERVAL, u, 2, fmpq(1, 1000), free)


def test_only_a_wall_with_zero_data_may_have_the_value_zero():
    assert zero_walls(equation()) == {0, 1}
    assert zero_walls(equation(BallDomain(2, fmpq(3)))) == {3}
    assert zero_walls(equation(INTERVAL, Condition("x_min", None, -ONE))) == {1}
    assert zero_walls(equation(INTERVAL, Condition("x_max", fmpq(0), fmpq(0)))) == {0}


def test_the_pull_is_minus_f_for_a_positive_solution():
    assert greatest_pull(equation(), fmpq(-2), fmpq(3), 1) == 3
    assert greatest_pull(equation(), fmpq(-2), fmpq(3), -1) == 2
