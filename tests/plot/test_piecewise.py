from math import pi

import numpy as np
import pytest

from positivity_cli.guess.piecewise.space import approx_profile
from positivity_cli.plot.spaces import sampler
from tests.proof.piecewise.cases import LINES, fitted, wave


@pytest.mark.parametrize(
    ("name", "volume"), [("walls", 2), ("annulus", 8 * pi), ("ball with a Robin side", 32 * pi / 3)]
)
def test_the_cells_of_a_field_fill_the_domain(name, volume):
    function = fitted(LINES[name], wave)
    _, points, cells, values = sampler(function).field(function, None)
    sizes = np.abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]))
    assert sizes.sum() / [1, 2, 6][points.shape[1] - 1] == pytest.approx(volume, 0.02)
    assert values == pytest.approx(approx_profile(function, np.linalg.norm(points, axis=1)))


def test_the_axis_names_the_conditions_unless_they_are_zero():
    annulus, disc = (fitted(LINES[name], wave) for name in ("annulus", "disc"))
    assert sampler(annulus).view(annulus).curve.axis_name == "r\n∂u/∂n + 2·u = 1 at r = 1;  u = 0.5 at r = 3"
    assert sampler(disc).view(disc).curve.axis_name == "r"
