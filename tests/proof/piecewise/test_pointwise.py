import numpy as np
import pytest
from flint import fmpq

from positivity_cli.guess.piecewise.space import approx_profile
from positivity_cli.guess.radial.space import approx_profile as radial_profile
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.piecewise import joints, pointwise
from positivity_cli.proof.piecewise.cells import end_values, profile_of
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.radial.function import RadialFunction
from tests.proof.piecewise.cases import LINES, Plain, fitted, wave


def ripple(r):
    return 1 + np.sin(11 * r)


@pytest.mark.parametrize("name", LINES)
def test_a_function_is_continuous_and_has_the_dirichlet_data_exactly(name):
    own = LINES[name]
    cells = profile_of(fitted(own, ripple)).cells
    assert [cell.height(fmpq(1)) for cell in cells[:-1]] == [cell.height(fmpq(-1)) for cell in cells[1:]]
    for end, value in zip((own.first, own.last), end_values(cells), strict=True):
        assert end.beta is not None or value == end.value


@pytest.mark.parametrize("name", LINES)
def test_ranges_extremes_and_slopes(name):
    own = LINES[name]
    plain, function = Plain(own, 40_000), fitted(own, ripple, degree=7)
    u, ranges = plain.values(function), pointwise.ranges(function, 0)
    assert u.min() - 0.01 < ranges.lower.min() <= u.min()
    assert u.max() + 0.01 > ranges.upper.max() >= u.max()
    assert float(ranges.volumes.total()) == pytest.approx(plain.masses.sum())
    assert (
        plain.masses[u <= 0.9].sum()
        <= ranges.sublevel_volume(fmpq(9, 10)) + 1e-3
        < plain.masses[u <= 1.1].sum() + 0.01
    )
    top = pointwise.maximum(function, fmpq(1, 10**12))
    assert top.rad() < 1e-12
    assert -1e-11 < float(top) - u.max() < 1e-6
    assert pointwise.maximum(function, fmpq(100)).contains(top)
    slope = np.abs(np.diff(u) / np.diff(plain.r)).max()
    assert slope <= float(pointwise.gradient_bound(function)) < 10 * slope


def test_values_at_points():
    segment, annulus = fitted(LINES["interval with data"], ripple), fitted(LINES["annulus"], ripple)
    assert float(pointwise.value(segment, (fmpq(-1, 2),))) == pytest.approx(
        approx_profile(segment, np.array(-0.5))
    )
    assert float(pointwise.value(annulus, (fmpq(-1), fmpq(2)))) == pytest.approx(
        approx_profile(annulus, np.sqrt(5))
    )
    for function, point in (segment, (fmpq(-3, 2),)), (annulus, (fmpq(1, 2), fmpq(0))), (annulus, (fmpq(2),)):
        with pytest.raises(UnprovedError, match="outside"):
            pointwise.value(function, point)


@pytest.mark.parametrize("name", LINES)
def test_the_distance_between_two_meshes(name):
    own = LINES[name]
    plain, a, b = Plain(own, 3 * 4096), fitted(own, ripple), fitted(own, wave, (0, "1/3", 1), 5)
    assert float(joints.distance(a, b)) ** 2 == pytest.approx(
        plain.squared_norm(plain.values(a) - plain.values(b)), 1e-4
    )


def test_the_distance_to_one_polynomial():
    plain, a = Plain(LINES["disc"]), fitted(LINES["disc"], wave)
    b = RadialFunction(BallDomain(2, fmpq(2)), Dyadic.of_floats(np.array([3.0, -1, 2])))
    expected = plain.squared_norm(plain.values(a) - radial_profile(b, plain.r))
    assert float(joints.distance(b, a)) ** 2 == pytest.approx(expected, 1e-4)


@pytest.mark.parametrize(
    "nodes", [(0, "1/2", "1/4", 1), ("1/8", "1/4", "1/2", 1), (0, "1/4", "1/2", 2), (0, 1)]
)
def test_nodes_must_rise_from_0_to_1_and_fit_the_coefficients(nodes):
    function = fitted(LINES["disc"], wave)
    with pytest.raises(ValueError, match="nodes"):
        PiecewiseFunction(function.line, tuple(map(fmpq, nodes)), function.degree, function.coefficients)
