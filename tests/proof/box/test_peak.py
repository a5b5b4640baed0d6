"""Each term of the bound near a peak, against exact derivatives."""

from itertools import product

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.box.derivatives import derivative_bound
from positivity_cli.proof.box.peak import Peak
from tests.exact.box import basis
from tests.proof.box.cases import make


@pytest.mark.parametrize("order", [1, 2])
def test_one_term_attains_the_bound_of_its_derivative_at_the_end(order):
    function, derivative = make((1,), (1,), [0, 0, 0, 0, 1], [0]).function, basis(5)
    for _ in range(order):
        derivative = derivative.derivative()
    assert float(derivative_bound(function, [order])) == pytest.approx(abs(float(derivative(1))))


def test_the_ceiling_is_that_of_taylors_formula():
    function, field, _ = make((1, 1), (1, 1), [[16, 1], [-1, 3]], [0])
    point, reach = (fmpq(15, 32), fmpq(17, 32)), 1 / 32
    gradient = np.array([float(field.u.derivative(a)(*point)) for a in (0, 1)])
    xx, xy, yy = (float(field.u.derivative(a).derivative(b)(*point)) for a, b in ((0, 0), (0, 1), (1, 1)))
    third = sum(float(derivative_bound(function, [3 - sum(t), sum(t)])) for t in product((0, 1), repeat=3))
    concavity = min(-xx, -yy) - abs(xy) - third * reach / 3
    start = np.array([*map(float, point)])
    found = Peak(function, start, fmpq(1000)).ceiling(Ball.between(start - reach, start + reach))
    assert float(found - field.u(*point)) == pytest.approx(gradient @ gradient / (2 * concavity))
