"""Trial bases on the unit square, in both spaces, against sines."""

from dataclasses import replace
from decimal import Decimal
from functools import cache

import numpy as np
import pytest
from flint import arb, fmpq

from positivity_cli.guess.guessers import guesser
from positivity_cli.guess.sector.box import BoxBases
from positivity_cli.guess.sector.request import Request
from positivity_cli.guess.sector.triangles import MeshBases
from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.counts.sector.box import box_frame, symmetric_modes
from positivity_cli.proof.counts.sector.cover import BoxLayout
from positivity_cli.proof.counts.sector.modes import verified_modes
from positivity_cli.proof.counts.sector.triangles import mesh_frame
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.triangles.polygon import rectangle
from tests.problems import box, problem

ONE = fmpq(1)
SQUARE = Box((ONE, ONE))
POINCARE = Ball.of(1 / (arb.pi() * arb(2).sqrt()))
KINDS = ["symmetric", "whole", "triangles"]


def _source(kind):
    return problem(box(1, 1), "exp(u)" if kind == "symmetric" else "exp(u) + 0.001*x*y").source


@cache
def _basis(kind):
    bases = MeshBases(rectangle(ONE, ONE)) if kind == "triangles" else BoxBases(SQUARE, _source(kind))
    return bases.basis(Request(_source(kind), [], 1.0, (0.0, 20.0), [], 0.01, 0))


def _frame(kind, basis, source=None):
    source = source or _source(kind)
    if kind == "triangles":
        return mesh_frame(rectangle(ONE, ONE), source, basis.layout, basis, guesser("triangles"))
    return box_frame(SQUARE, source, basis.layout, basis)


@cache
def _usual(kind):
    return _frame(kind, _basis(kind))


@pytest.mark.parametrize("kind", KINDS)
def test_the_tables_hold_the_first_eigenfunction(kind):
    """It is ±2·sin πx·sin πy, with the integral 8/π²."""
    frame = _usual(kind)
    sign, mean = np.sign(frame.values.mid[0].sum()), 8 / np.pi**2
    for table, weights in (
        (frame.values, frame.weights),
        (frame.controls, frame.masses),
        (frame.means, frame.volumes),
    ):
        assert weights.mid.sum() == pytest.approx(1, abs=1e-12)
        assert sign * table.mid[0] @ weights.mid == pytest.approx(mean, rel=1e-5)
    assert 2 - 1e-5 < (sign * frame.controls.mid[0]).max() < 2.2
    assert frame.laplacians.mid[0] * frame.values.mid[0] @ frame.weights.mid == pytest.approx(
        2 * np.pi**2, 1e-5
    )
    if kind != "symmetric":
        sines = 2 * np.sin(np.pi * frame.x[0].mid) * np.sin(np.pi * frame.x[1].mid)
        assert np.abs(sign * frame.values.mid[0] - sines).max() < 1e-3


@pytest.mark.parametrize("kind", KINDS)
def test_the_tail_is_above_the_next_eigenvalue(kind):
    count = _basis(kind).modes
    exact = [2, 10, 18, 26] if kind == "symmetric" else [2, 5, 5, 8, 10, 10, 13, 13, 17]
    modes = verified_modes(_usual(kind), _basis(kind), POINCARE)
    assert 1 <= modes.tail.mid * np.pi**2 * exact[count] < 1.4
    assert modes.distance.mid < 1e-4


@pytest.mark.parametrize("kind", KINDS)
def test_a_wrong_eigenvalue_shows_in_the_distance(kind):
    basis = _basis(kind)
    wrong = replace(basis, eigenvalues=(Decimal("19.7"), *basis.eigenvalues[1:]))
    error = 1 / 19.7 - 1 / (2 * np.pi**2)
    assert error * 2**0.5 <= verified_modes(_usual(kind), wrong, POINCARE).distance.mid < 2 * error


def test_a_flux_that_misses_shows_in_the_distance():
    """The flux is made for a wrong eigenvalue too, so only its gap to the gradient tells."""
    basis = _basis("triangles")
    wrong = replace(basis, eigenvalues=(Decimal("19.7"), *basis.eigenvalues[1:]))
    frame, error = _frame("triangles", wrong), 1 - 19.7 / (2 * np.pi**2)
    assert error <= np.sqrt(frame.defects.mid[0, 0] / (2 * np.pi**2)) * (1 + 1e-6) < 1.1 * error
    assert verified_modes(frame, wrong, POINCARE).distance.mid >= error / 19.7 * 2**0.5


@pytest.mark.parametrize("kind", ["symmetric", "whole"])
def test_modes_that_skip_an_eigenfunction_are_refused(kind):
    basis = _basis(kind)
    skipping = replace(basis, functions=basis.functions[1:], eigenvalues=basis.eigenvalues[1:])
    with pytest.raises(UnprovedError, match="next eigenfunction"):
        verified_modes(_frame(kind, skipping), skipping, POINCARE)


def test_modes_are_made_exactly_orthonormal_or_refused():
    basis = _basis("symmetric")

    def scaled(numerator):
        first = Dyadic(basis.functions[0].integers * numerator, basis.functions[0].exponent - 10)
        changed = replace(basis, functions=(first, *basis.functions[1:]))
        return verified_modes(_frame("symmetric", changed), changed, POINCARE).coefficients

    assert scaled(1025).lower()[0, 0] <= 1024 / 1025 <= scaled(1025).upper()[0, 0]
    with pytest.raises(UnprovedError, match="orthonormal"):
        scaled(2048)


def test_a_false_bound_of_the_next_eigenvalue_is_refused():
    basis = _basis("triangles")
    layout = replace(basis.layout, next_eigenvalue=basis.eigenvalues[basis.modes] + 1)
    with pytest.raises(UnprovedError, match="eigenvalues may lie below"):
        _frame("triangles", replace(basis, layout=layout))


def _with_order(kind, order):
    basis = _basis(kind)
    orders = np.full_like(basis.layout.orders, order) if kind == "triangles" else (order, order)
    return replace(basis, layout=replace(basis.layout, orders=orders))


@pytest.mark.parametrize("kind", KINDS)
def test_a_rule_that_is_not_exact_for_the_basis_is_refused(kind):
    with pytest.raises(UnprovedError, match="not exact"):
        _frame(kind, _with_order(kind, 5))


@pytest.mark.parametrize("kind", ["symmetric", "triangles"])
@pytest.mark.parametrize("f", ["sin(9*u)", "u^9"])
def test_the_error_of_quadrature_bounds_that_of_a_norm(kind, f):
    source, least = (
        problem(box(1, 1), f).source,
        6 if kind == "triangles" else _basis(kind).layout.sizes[0] + 1,
    )
    trial = Dyadic(np.eye(1, len(_basis(kind).functions), dtype=int).astype(object), 0)
    frame = _frame(kind, _with_order(kind, least))
    ours = np.sqrt(source.approx_values(frame.values.mid[0], {}) ** 2 @ frame.weights.mid)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    sines = np.cos(np.pi * nodes / 2)
    true = np.sqrt(weights @ source.approx_values(2 * np.outer(sines, sines), {}) ** 2 @ weights / 4)
    assert 1e-12 < abs(ours - true) <= frame.quadrature_errors(trial, source)[0] < np.inf


def test_a_symmetry_that_f_lacks_is_refused():
    with pytest.raises(UnprovedError, match="taken to be symmetric"):
        _frame("symmetric", _basis("symmetric"), _source("whole"))


@pytest.mark.parametrize(
    ("sides", "strides", "expected"),
    [
        ((1, 1), (2, 2), [2, 10, 18, 26, 34, 50, 50]),
        ((1, 1), (1, 2), [2, 5, 10, 10, 13, 17, 18]),
        ((1, "1/2"), (2, 2), [5, 13, 29, 37, 45, 53, 61]),
        ((1, 1, 1), (2, 2, 2), [3, 11, 19, 27, 27, 35, 43]),
    ],
)
def test_only_equal_symmetric_sides_are_exchanged(sides, strides, expected):
    layout = BoxLayout((9,) * len(sides), strides, (30,) * len(sides), 1, 1)
    assert [value for value, _ in symmetric_modes(Box(tuple(map(fmpq, sides))), layout, 7)] == expected
