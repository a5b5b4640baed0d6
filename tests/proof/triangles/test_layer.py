from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.guess.triangles.guesser import layer_hints
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.layer import Layer, verify_layer_eigenvalue
from tests.proof.triangles.samples import KITE, SQUARE, function_of, grid, oracle

PLATEAU = function_of(grid(4), 1, [1] * 9)[0]  # below ½ within ⅛ of each side


def verify(function, height, wanted):
    (hints,) = layer_hints(function, height, fmpq(wanted), Hints(range_level=2))
    assert hints.range_level == 2
    assert wanted < hints.layer_eigenvalue < Decimal("1.01") * wanted
    bound = fmpq(*hints.layer_eigenvalue.as_integer_ratio())
    verify_layer_eigenvalue(SQUARE, function, height, bound, hints.own_layer.refinements)
    return hints.own_layer.refinements


def test_a_thin_layer_has_a_large_eigenvalue():
    verify(PLATEAU, fmpq(1, 20), 200)


def test_no_mesh_proves_more_than_the_truth():
    """The layer holds a strip of 1 × ⅛, whose first eigenvalue is 65π² < 642."""
    refinements = verify(PLATEAU, fmpq(1, 2), 70)
    assert layer_hints(PLATEAU, fmpq(1, 2), fmpq(642), Hints()) == []
    for rounds in refinements, tuple(np.ones(32 << k, dtype=bool) for k in range(6)):
        with pytest.raises(UnprovedError):
            verify_layer_eigenvalue(SQUARE, PLATEAU, fmpq(1, 2), fmpq(642), rounds)


def test_below_a_great_height_lies_the_whole_domain():
    refinements = verify(PLATEAU, fmpq(2), 19)
    with pytest.raises(UnprovedError, match="may lie below"):
        verify_layer_eigenvalue(SQUARE, PLATEAU, fmpq(2), fmpq(1974, 100), refinements)


def test_a_dip_inside_a_cell_belongs_to_the_layer():
    integers = [4] * 49
    flat = Layer.of(function_of(grid(4), 2, integers)[0], fmpq(1), fmpq(7)).ceilings.mid
    integers[9 + oracle(grid(4)).inner_edges.index((7, 12))] = -9  # on an edge between inner vertices
    dipped = Layer.of(function_of(grid(4), 2, integers)[0], fmpq(1), fmpq(7)).ceilings.mid
    assert [(c.min(1) >= 7).sum() for c in (flat, dipped)] == [24, 26]
    assert ((flat == 0) | (flat >= 7)).all()


def test_the_bound_must_be_positive_and_the_mesh_tile_the_polygon():
    with pytest.raises(UnprovedError, match="must be positive"):
        verify_layer_eigenvalue(SQUARE, PLATEAU, fmpq(1), fmpq(0), ())
    with pytest.raises(UnprovedError, match="does not cover"):
        verify_layer_eigenvalue(KITE, PLATEAU, fmpq(1), fmpq(1), ())
