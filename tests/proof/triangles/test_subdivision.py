from functools import partial

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles import subdivision
from positivity_cli.proof.triangles.bisection import halves
from positivity_cli.proof.triangles.space import mesh_ranges
from positivity_cli.proof.triangles.subdivision import subdivided_ranges
from tests.exact.triangles import exact
from tests.proof.triangles.samples import (
    KITE,
    KITE_MESH,
    assert_holds,
    function_of,
    grid,
    oracle,
    random_function,
)


def ends(ball):
    return float(ball.lower()), float(ball.upper())


@pytest.mark.parametrize("degree", [1, 2, 4])
def test_the_ranges_partition_the_domain_and_bracket_each_odd_moment(degree):
    function, u = random_function(KITE_MESH, degree)
    ranges = mesh_ranges(function, 1)
    assert_holds(ranges.volumes.total(), KITE.volume)
    for k in 1, 3:
        moment = float(oracle(KITE_MESH).integral(lambda v, k=k: v**k, u))
        assert ranges.volumes.mid @ ranges.lower**k < moment < ranges.volumes.mid @ ranges.upper**k


def test_cells_that_are_not_split_have_the_range_of_their_coefficients():
    coefficients = Ball(np.array([[10.0, 10.5, 11], [21, 20, 20.5]]), np.full((2, 3), 0.25))
    ranges = subdivided_ranges(coefficients, Ball.exact([1, 2]), partial(halves, 1), 2, 0)
    assert (ranges.lower <= [9.75, 19.75]).all()
    assert (ranges.upper >= [11.25, 21.25]).all()
    assert [*ranges.lower, *ranges.upper] == pytest.approx([9.75, 19.75, 11.25, 21.25], rel=1e-14)


def test_the_sublevel_set_of_a_hat_is_approached_from_above():
    """The hat's support has the area ¾, and it exceeds m on a copy scaled by 1 − m."""
    function, m = function_of(grid(2), 1, [1])[0], fmpq(1, 50)
    true = float(1 - fmpq(3, 4) * (1 - m) ** 2)
    excesses = [ends(mesh_ranges(function, level).sublevel_volume(m))[1] - true for level in (0, 2, 4)]
    assert excesses[0] > excesses[1] > excesses[2] > 0
    assert excesses[2] < 0.01


def test_the_norms_of_a_hat():
    """∫û² over {û ≤ m} is 1.5·(m³/3 − m⁴/4), and ⅛ over all."""
    hat, dent, m = function_of(grid(2), 1, [1])[0], function_of(grid(2), 1, [-1])[0], 1 / 8
    below = ends(mesh_ranges(hat, 4).positive_norm(exact(m), fmpq(2)))[0]
    assert 0.6 < below / (1.5 * (m**3 / 3 - m**4 / 4)) ** 0.5 <= 1
    assert 1 <= ends(mesh_ranges(dent, 1).negative_norm(fmpq(2)))[1] * 8**0.5 < 1.05
    assert ends(mesh_ranges(hat, 1).negative_norm(fmpq(2)))[1] < 1e-13


def test_the_budget_limits_the_cells_and_loses_none(monkeypatch):
    monkeypatch.setattr(subdivision, "MAX_RANGE_CELLS", 300)
    ranges = mesh_ranges(random_function(KITE_MESH, 2)[0], 8)
    assert 6 < len(ranges.lower) <= 300
    assert_holds(ranges.volumes.total(), KITE.volume)


def test_zero_is_not_subdivided_for_ever():
    ranges = mesh_ranges(function_of(grid(2), 1, [0])[0], 0)
    assert len(ranges.lower) <= 4096
    assert ((ranges.lower <= 0) & (ranges.upper >= 0)).all()


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_coefficients_must_be_finite(bad):
    with pytest.raises(UnprovedError), np.errstate(all="ignore"):
        subdivided_ranges(Ball.exact([[1, 2, bad]]), Ball.exact([1]), partial(halves, 1), 2, 0)
