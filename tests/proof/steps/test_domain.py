from decimal import Decimal
from math import pi

import numpy as np
import pytest
from flint import arb, fmpq

from positivity_cli.guess.triangles.eigenfunctions import first_eigenfunction
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.box.space import box_facts
from positivity_cli.proof.claims import DomainHints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.rounding import PUBLISHED, SHARP
from positivity_cli.proof.tetrahedra.function import SolidFunction
from positivity_cli.proof.tetrahedra.solid import Solid
from positivity_cli.proof.tetrahedra.space import solid_facts
from positivity_cli.proof.triangles.hints import EigenvalueMeshes
from positivity_cli.proof.triangles.space import polygon_facts
from tests.exact.triangles import exact
from tests.proof.triangles.samples import (
    KITE,
    KITE_MESH,
    SQUARE,
    grid,
    mesh_of,
    oracle,
    points_of,
    polygon_of,
)

ROUNDINGS = pytest.mark.parametrize("rounding", [PUBLISHED, SHARP], ids=["published", "sharp"])


def facts_of(polygon, mesh, bound, rounding=SHARP):
    return polygon_facts(
        polygon,
        DomainHints(Decimal(bound), EigenvalueMeshes(mesh, ())),
        first_eigenfunction(mesh)[0],
        rounding,
    )


@ROUNDINGS
def test_a_box(rounding):
    facts = box_facts(Box((fmpq(1, 3), fmpq(2), fmpq(1))), rounding)
    lower, upper = map(exact, facts.lambda1)
    assert lower < arb.pi() ** 2 * fmpq(41, 4) < upper < lower * exact(1 + 1e-9)
    assert exact(facts.volume.lower) < fmpq(2, 3) < exact(facts.volume.upper) < fmpq(2, 3) + exact(1e-10)


@ROUNDINGS
def test_a_polygon(rounding):
    facts, plain = facts_of(KITE, KITE_MESH, 5, rounding), oracle(KITE_MESH)
    trials = first_eigenfunction(KITE_MESH)[0]
    v = plain.function(trials.degree, trials.coefficients[0].tolist())
    assert (
        1
        <= exact(facts.lambda1.upper) * plain.integral(lambda w: w * w, v) / plain.dirichlet(v)
        < exact(1.0001)
    )
    assert exact(facts.volume.lower) < sum(t.area for t in plain.triangles) < exact(facts.volume.upper)
    assert (facts.lambda1.lower, facts.connected) == (5, True)


def test_a_polygon_in_two_pieces_is_not_connected():
    mesh = mesh_of("0,0 1,0 0,1 -1,0 0,-1", [[0, 1, 2], [0, 3, 4]])
    assert not facts_of(polygon_of("0,0 1,0 0,1", "0,0 -1,0 0,-1"), mesh, 5).connected


def test_the_hinted_bound_must_be_true_and_positive():
    with pytest.raises(UnprovedError):
        facts_of(SQUARE, grid(4), "19.74")
    with pytest.raises(ValueError, match="must be positive"):
        facts_of(SQUARE, grid(4), 0)


@pytest.mark.parametrize("height", [fmpq(1), fmpq(1, 50)])
def test_a_solid_takes_the_better_of_a_ball_and_a_box(height):
    points = np.array(points_of("1/4,1/4,1/4 0,0,0 1,0,0 0,1,0 0,0,1"), dtype=object) * [1, 1, height] + 7
    solid = Solid(points, np.array([[0, 2, 3, 4], [1, 0, 3, 4], [1, 2, 0, 4], [1, 2, 3, 0]]))
    facts, h = solid_facts(SolidFunction(solid, Dyadic(np.array([1], dtype=object), 0)), SHARP), float(height)
    lower = max(25.6463452794 / (h / 6) ** (2 / 3), pi**2 * (2 + 1 / h**2))
    assert list(map(float, facts.lambda1)) == pytest.approx([lower, 80 * (2 + 1 / h**2)], rel=1e-9)
    assert not facts.connected
