"""The inequality in a space of two dimensions, one mode and one beyond, where all is known exactly."""

import numpy as np
import pytest

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.counts.sector.cover import Boxes
from positivity_cli.proof.counts.sector.inequality import Residuals, least_product, radii
from positivity_cli.proof.counts.sector.modes import Modes

COUNT = 4000


def test_the_least_product_is_a_sharp_lower_bound():
    rng = np.random.default_rng(0)
    a, b, s = rng.normal(size=(3, 500))
    lower, upper = np.sort(3 * rng.normal(size=(2, 500)), axis=0)
    y = np.linspace(lower, upper, 4001)
    sampled = ((a * y + s) * (b * y + s)).min(0)
    bound = least_product(Ball.exact(a), Ball.exact(b), Ball.exact(s), lower, upper)
    assert np.all(bound <= sampled)
    assert np.all(bound >= sampled - 1e-4)


def _radii_and_distances(eigenvalue, distance=0.0, defect=0.0, quadrature=0.0, width=0.0):
    """Each error is as large as its bound allows, and each secant has an extreme slope."""
    rng = np.random.default_rng(1)

    def signs(*shape):
        return rng.choice([-1.0, 1.0], (COUNT, *shape))

    def of_norm(size):
        vectors = rng.normal(size=(COUNT, 2)) * rng.choice([1e-9, 1], (COUNT, 2))
        return vectors * size / np.linalg.norm(vectors, axis=1, keepdims=True)

    tail, least, greatest = 1 / 8, np.full(COUNT, -3.0), np.full(COUNT, 5.0)
    y, laplacian = of_norm(10 ** rng.uniform(-3, 0, (COUNT, 1))), rng.normal(size=(COUNT, 1))
    w = y * (np.array([1 / eigenvalue, tail]) + distance * signs(2)) - of_norm(defect)
    s = (1 + 4 * signs(2)) * w - y + of_norm(quadrature)
    coordinate, offset = laplacian + y[:, :1], width * rng.uniform(size=(COUNT, 1))
    modes = Modes(Ball.exact([[1]]), Ball.exact([1 / eigenvalue]), Ball.exact(tail), Ball.exact(distance))
    errors = (Ball.exact(np.full(COUNT, error)) for error in (defect, quadrature))
    known = Ball.exact(laplacian), Ball.exact(s[:, :1]), Ball.exact((s * s).sum(1))
    boxes = Boxes(coordinate - offset - 1e-12, coordinate - offset + width + 1e-12)
    return radii(modes, Residuals(*known, *errors, least, greatest), boxes), np.linalg.norm(w, axis=1)


@pytest.mark.parametrize("eigenvalue", [2, 7])
@pytest.mark.parametrize(
    "errors",
    [{}, {"distance": 0.01}, {"defect": 0.01}, {"quadrature": 0.05}, {"width": 0.3}, {"width": 100}],
)
def test_the_radius_holds_the_solution(eigenvalue, errors):
    bounds, distances = _radii_and_distances(eigenvalue, **errors)
    assert np.all(np.isfinite(bounds))
    assert np.all(distances <= bounds)
    if errors.get("width", 0) < 100:
        assert np.max(distances / bounds) > 0.6


def _radius(lower, upper, greatest=5.0, distance=0.0):
    """The residual is 1 in the mode with λ = 2, where the sector is (−3, 5)."""
    modes = Modes(Ball.exact([[1]]), Ball.exact([0.5]), Ball.exact(1 / 8), Ball.exact(distance))
    zero, one = Ball.exact([0]), Ball.exact([1])
    residuals = Residuals(zero[None], one[None], one, zero, zero, np.array([-3.0]), np.array([greatest]))
    return radii(modes, residuals, Boxes(np.array([[lower]]), np.array([[upper]])))[0]


def test_a_box_is_excluded_just_between_the_roots():
    """(1 − 3y/2)(1 + 5y/2) is positive for −2/5 < y < 2/3."""
    assert _radius(-0.39, 0.66) == -np.inf
    assert _radius(-0.41, 0.66) > 0
    assert _radius(-0.39, 0.67) > 0


def test_nothing_is_proved_if_the_slopes_reach_beyond_the_modes():
    assert _radius(0.0, 0.0, greatest=8.0) == np.inf


def test_nothing_is_proved_with_modes_that_are_too_inexact():
    assert _radius(0.0, 0.0, distance=0.25) == np.inf
