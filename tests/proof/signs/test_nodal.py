from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.cells import CellRanges
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.signs import nodal
from positivity_cli.proof.signs.cells import _grid

RANGES = {"+": (2, 3), "-": (-3, -2), ".": (-2, 2), "e": (1, 3)}
ERROR = fmpq(1)
REGION = SimpleNamespace(support_eigenvalue=lambda volume: 100 / arb(volume))


def cells(*rows, strides=(1, 1)):
    lower, upper = np.array([RANGES[sign] for row in rows for sign in row], dtype=float).T
    volumes = Ball.exact(np.full(len(lower), 2.0 ** strides.count(2)))
    return _grid(CellRanges(volumes, lower, upper), (len(rows), len(rows[0])), strides)


def most(given, slope):
    return nodal.at_most(given, ERROR, REGION, lambda a, b: fmpq(slope))


@pytest.mark.parametrize(
    ("rows", "least", "at_most"),
    [
        (["++.--", "++.--"], 2, 2),
        (["+.-.+", "+.-.+"], 3, 3),
        (["+.-", "...", "-.+"], 2, 4),  # the cross may open either way
        (["+.+.-"], 2, 3),
        (["+e+.-"], 2, 3),  # û = E decides nothing
    ],
)
def test_the_counts_of_a_pattern(rows, least, at_most):
    undecided = sum(sign in ".e" for row in rows for sign in row)
    assert nodal.at_least(cells(*rows), ERROR) == least
    assert most(cells(*rows), fmpq(100, undecided) - fmpq(1, 100)) == at_most
    with pytest.raises(UnprovedError, match="too small"):
        most(cells(*rows), fmpq(100, undecided))


def test_a_small_component_may_go_with_the_undecided_cells():
    assert most(cells("++.+.--"), 33) == 2
    assert most(cells("++.+.--"), 34) == 3


def test_a_symmetric_axis_is_unfolded():
    half = cells("+.-", strides=(1, 2))
    assert (nodal.at_least(half, ERROR), most(half, 49)) == (3, 3)
    assert half.ranges.volumes.total().contains(arb(6))


def test_the_slope_is_taken_on_all_values_that_u_may_have_there():
    asked = []
    nodal.at_most(cells("+.-"), ERROR, REGION, lambda *values: asked.append(values) or fmpq(99))
    assert asked == [(-4, 3), (-3, 3)]
