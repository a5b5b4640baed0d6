import numpy as np
import pytest
from flint import arb, fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.piecewise.region import LineRegion
from tests.proof.piecewise.cases import CENTRE, LINES, Plain, line

WALLS = {
    "long interval": line(1, (0, 0, 0), (30, 0, 0), shift=1),
    "short interval": line(1, (0, 0, 0), ("1/30", 0, 0), shift=1),
    "disc": line(2, CENTRE, (3, 0, 0), shift="1/1000"),
    "ball": line(3, CENTRE, (1, 0, 0), shift=100),
    "thin shell": line(3, ("99/100", 0, 0), (1, 0, 0), shift=1),
    "shell with a small hole": line(2, ("1/100", 0, 0), (1, 0, 0), shift=1),
    "five dimensions": line(5, CENTRE, (2, "1/100", 0)),
}


def region_of(own):
    plain = Plain(own)
    return LineRegion(
        own, rational(float(plain.masses.sum()) * 1.000001), rational(float(plain.poincare()) ** -2)
    ), plain


def quotients(plain, p):
    """Of radial functions that peak at either end, from narrow ones to the constant."""
    own, r = plain.line, plain.r
    cutoff = (r - r[0] if own.first.beta is None else 1) * (r[-1] - r if own.last.beta is None else 1)
    for centre in r[0], r[-1]:
        for width in np.geomspace(0.01, 1000, 30) * (r[-1] - r[0]):
            v = np.exp(-np.abs(r - centre) / width) * cutoff
            yield (plain.masses @ v**p) ** (1 / p) / plain.squared_norm(v) ** 0.5


@pytest.mark.parametrize("own", [*WALLS.values(), *LINES.values()], ids=[*WALLS, *LINES])
def test_embedding_constants_hold(own):
    region, plain = region_of(own)
    for p in fmpq(5, 2), fmpq(3), fmpq(6) if own.dimension <= 3 else fmpq(10, 3):
        assert (
            max(quotients(plain, float(p)))
            <= float(region.embedding(p))
            < 200 * max(quotients(plain, float(p)))
        )


@pytest.mark.parametrize("name", ["short interval", "disc"])
def test_constants_nearly_attain_them_where_the_shift_is_small(name):
    region, plain = region_of(WALLS[name])
    assert float(region.embedding(3)) < 1.15 * max(quotients(plain, 3))


def test_a_bubble_on_the_sphere_stays_below_the_constant():
    """Half of Talenti's function has 2^(1/3) times his quotient, whatever σ is."""
    region, _ = region_of(line(3, CENTRE, (1, 0, 0), shift=10**6))
    assert 2 ** (1 / 3) * 0.42726 < float(region.embedding(6)) < 1.7


def test_a_patch_on_a_thin_shell_stays_below_the_constant():
    """v = exp(−d/w), for the distance d along the shell from a point, is nearly a function on a plate."""
    region, _ = region_of(line(3, ("999/1000", 0, 0), (1, 0, 0), shift=10**4))
    thickness, w = 1e-3, 1e-2
    squared_norm = thickness * np.pi / 2 * (1 + 1e4 * w**2)
    assert (thickness * np.pi * w**2 / 18) ** (1 / 6) / squared_norm**0.5 < float(region.embedding(6))


@pytest.mark.parametrize("own", [*WALLS.values(), *LINES.values()], ids=[*WALLS, *LINES])
def test_the_height_bounds_the_value_at_a_point(own):
    plain = Plain(own)
    places = [len(plain.r) // 2, -1] + [0] * (not own.has_centre)
    truth = max(plain.dual_norm(np.eye(1, len(plain.r), k % len(plain.r))[0]) for k in places)
    assert truth <= float(own.height(arb(plain.poincare()))) < 8 * truth


@pytest.mark.parametrize("name", WALLS)
def test_the_pointwise_bound_holds_for_a_constant_error(name):
    region, plain = region_of(WALLS[name])
    rho = rational(float(plain.squared_norm(np.ones_like(plain.r)) ** 0.5))
    assert region.pointwise_error(rho, fmpq(0), fmpq(0), fmpq(0)) >= 1


def test_the_pointwise_bound_holds_for_a_spike_at_the_centre():
    """u = 0, and û is a cone of height 1 and radius 1/1000."""
    region, _ = region_of(line(3, CENTRE, (1, 1, 0)))
    assert region.pointwise_error(rational((4 * np.pi / 3000) ** 0.5), fmpq(1000), fmpq(0), fmpq(0)) >= 1


def test_the_eigenvalue_of_a_support_at_a_wall():
    """It is (π/2d)² for the length d, a quarter of what Faber–Krahn would give."""
    region, _ = region_of(line(1, (0, 0, 0), (1, 0, 0), shift=1))
    assert region.support_eigenvalue(fmpq(1)) <= 1e-6
    assert 20 < region.support_eigenvalue(fmpq(1, 100)) < (50 * np.pi) ** 2
    assert region.support_eigenvalue(fmpq(0)) > 1e30


def test_what_is_not_known_is_refused():
    region, _ = region_of(WALLS["five dimensions"])
    with pytest.raises(UnprovedError, match="exponent"):
        region.embedding(4)
    with pytest.raises(UnprovedError, match="Talenti"):
        region.support_embedding(fmpq(3), fmpq(1))
    with pytest.raises(UnprovedError, match="norm"):
        LineRegion(region.line, region.volume, fmpq(0))


def test_a_constant_on_a_thin_shell_stays_below_the_constant():
    own, volume = line(3, ("999/1000", 0, 0), (1, 0, 0), shift="1/1000000"), fmpq(12554, 10**6)
    assert 1000 * float(volume) ** (-1 / 3) < float(LineRegion(own, volume, own.shift).embedding(6))


@pytest.mark.parametrize("dimension", [1, 3])
def test_a_large_beta_bounds_the_value_at_its_end_sharply(dimension):
    own = line(dimension, (1, 0, 0), (2, 100, 0))
    plain = Plain(own)
    truth = plain.dual_norm(np.eye(1, len(plain.r), len(plain.r) - 1)[0])
    assert float(own.trace(own.last, arb(plain.poincare()))) == pytest.approx(truth, 1e-6)
