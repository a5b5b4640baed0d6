"""Boxes, balls and polygons, against residuals and eigenvalues that are known in closed form."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from flint import arb, fmpq
from scipy import linalg, sparse, special

from positivity_cli.second import counts, guesses, modes, polygon
from positivity_cli.second.arithmetic import each
from positivity_cli.second.ball import Ball
from positivity_cli.second.box import Box
from positivity_cli.second.chebyshev import Series
from positivity_cli.second.errors import BadInputError, UnprovedError
from positivity_cli.second.formula import parse
from positivity_cli.second.mesh import Mesh, is_simple
from positivity_cli.second.polygon import Polygon
from positivity_cli.second.reading import read_approximation

PI2 = math.pi**2
SQUARE = [[0, 0], [2, 0], [2, 2], [0, 2]]
FAN = [[4, 0, 1], [4, 1, 2], [4, 2, 3], [4, 3, 0]]


def exact(numbers):
    return each(fmpq, np.array(numbers, dtype=object))


def bubble(sides, stride=2):
    """The product of ξ(1 − ξ) over the axes."""
    return Box(list(exact(sides)), [stride] * len(sides), exact(1).reshape([1] * len(sides)))


def cap(dimension, radius=1):
    """1 − ξ²"""
    return Ball(dimension, fmpq(radius), [fmpq(2)])


def pyramid(points=(*SQUARE, [1, 1]), cells=FAN, rings=(SQUARE,), values=(1,)):
    return Polygon(
        [exact(ring) for ring in rings], Mesh(exact(points), np.array(cells), 1), list(exact(values))
    )


def sine_norm(coefficient, sides):
    """The H⁻¹ norm, a little too small, of a function with these odd coefficients in orthonormal sines."""
    j, k = np.meshgrid(np.arange(1, 400, 2), np.arange(1, 400, 2))
    eigenvalues = PI2 * ((j / sides[0]) ** 2 + (k / sides[1]) ** 2)
    return math.sqrt((coefficient(j, k, eigenvalues) ** 2 / eigenvalues).sum())


def assert_counts(guess, slope, eigenvalues):
    inverse_norm, index = guess.inverse_norm(parse(str(slope), {}))
    true = max(1, *(abs(value / (value - slope)) for value in eigenvalues))
    assert index == sum(value < slope for value in eigenvalues)
    assert true <= inverse_norm < 6 * true


@pytest.mark.parametrize("stride", [1, 2])
def test_the_measures_of_a_box(stride):
    box = bubble([3, 1], stride)
    assert (box.norm**2).contains(fmpq(1, 90) * (3 + fmpq(1, 3)))
    assert box.span.low <= 0 < 0.06 < box.peak <= 1 / 16 <= box.span.high
    assert 0.25 <= box.gradient < 1
    assert float(box.lambda1) == pytest.approx(PI2 * 10 / 9)


@pytest.mark.parametrize("stride", [1, 2])
def test_the_residual_on_a_box(stride):
    def coefficient(j, k, eigenvalues):
        return (8 / (PI2 * j * k) + (5 - eigenvalues) * 32 / (PI2 * j * k) ** 3) * math.sqrt(3)

    true = sine_norm(coefficient, [3, 1])
    assert true < bubble([3, 1], stride).residual(parse("1 + 5*u", {})) < 1.5 * true


def test_the_residual_of_a_stored_solution_on_the_cube():
    """Floats give its norm on a space of polynomials, which is a little below that on H¹₀."""
    document = json.loads(
        (Path(__file__).parent.parent / "stored/format1/cube_lane_emden_2.json").read_text()
    )
    stored = document["solutions"][0]["approximation"]
    values = (
        np.array(stored["coefficients"].split(), dtype=float).reshape(12, 12, 12) * 2.0 ** stored["exponent"]
    )
    t, weights = special.roots_legendre(70)
    n = np.arange(1, 60, 2)[:, None]
    phi = (special.eval_legendre(n - 1, t) - special.eval_legendre(n + 1, t)) / (4 * n + 2)
    mass, stiffness = phi * weights @ phi.T / 2, np.diag(1 / (2 * n.ravel() + 1))
    eigenvalues, vectors = linalg.eigh(stiffness, mass)

    def each_axis(matrix, tensor):
        return np.einsum("ai,bj,ck,ijk->abc", matrix, matrix, matrix, tensor, optimize=True)

    load = each_axis(vectors.T @ phi * weights / 2, each_axis(phi[:12].T, values) ** 2)
    total = sum(np.ix_(*[eigenvalues] * 3))
    true = math.sqrt(((load - total * each_axis((vectors.T @ mass)[:, :12], values)) ** 2 / total).sum())
    bound = read_approximation(stored, document["problem"]["domain"]).residual(parse("u^2", {}))
    assert true < bound < 1.25 * true


def test_the_residual_on_an_interval_is_exact():
    """Δû + f = 1, whose norm on (0, 2) is √(2/3)."""
    assert float(bubble([2]).residual(parse("3/2", {}))) == pytest.approx(math.sqrt(2 / 3), rel=1e-7)


@pytest.mark.parametrize("guess", [lambda: bubble([2]), lambda: cap(2)])
def test_the_error_of_interpolation_enters_the_residual(guess, monkeypatch):
    source = modes.Spectral.source
    monkeypatch.setattr(modes.Spectral, "source", lambda self, f: (source(self, f)[0], arb(1000)))
    assert guess().residual(parse("0", {})) > 500


@pytest.mark.parametrize("slope", [-50, 10, 13, 21, 45])
@pytest.mark.parametrize("stride", [1, 2])
def test_the_counts_on_a_box(slope, stride):
    assert_counts(
        bubble([2, 1], stride), slope, [PI2 * (j * j / 4 + k * k) for j in range(1, 9) for k in range(1, 9)]
    )


def test_a_weight_that_varies_on_a_box():
    """Against finite differences for −v″ = c·v/ν."""
    x = np.linspace(0, 1, 402)[1:-1]
    laplacian = (2 * np.eye(400) - np.eye(400, k=1) - np.eye(400, k=-1)) * 401**2
    nu = np.linalg.eigvals(np.linalg.solve(laplacian, np.diag(100 * np.cos(20 * x * (1 - x))))).real
    inverse_norm, index = bubble([1]).inverse_norm(parse("100*cos(20*u)", {}))
    assert index == (nu > 1).sum()
    assert 1 < inverse_norm * np.abs(1 - nu).min() < 4


@pytest.mark.parametrize("stride", [1, 2])
def test_the_matrices_of_a_box(stride):
    """Against the midpoint rule, for c = û on (0, 1) and the first three sines."""
    box, x = bubble([1], stride), (np.arange(4000) + 0.5) / 4000
    block = next(box.blocks(box.series, arb(100)))
    k = np.arange(1, 4, stride)[:, None]
    sines, c = math.sqrt(2) * np.sin(k * math.pi * x), x * (1 - x)
    weighted = c * sines / (k * math.pi)
    rest = weighted - (weighted @ sines.T / 4000) @ sines
    assert block.weighted.astype(float) == pytest.approx(
        weighted @ (sines / (k * math.pi)).T / 4000, abs=1e-9
    )
    assert block.leak.astype(float) == pytest.approx(rest @ rest.T / 4000, abs=1e-10)


def test_the_matrices_of_a_disc():
    """At the fold of Gelfand's problem, c = 8/(1 + r²)² has the eigenvalue 1."""
    disc = cap(2)
    weight, _ = modes.compose(parse("8/(2 - u)^2", {}), disc.series, disc.span, arb(2) ** -40)
    assert next(disc.blocks(weight, arb(900))).guesses[-1] == pytest.approx(1, abs=1e-9)
    # One mode, 1 − r², and c = 1: beyond the constants it has |b|₂² = 1/24, and its ‖·‖² is 1.
    one = Series(np.array([arb(1)]))
    assert next(disc.blocks(one, arb(1))).leak[0, 0].contains(fmpq(1, 24))


def test_only_symmetric_functions_are_counted_on_request():
    box, ball = bubble([1, 1]), cap(2)
    box.symmetric = ball.symmetric = True
    assert box.inverse_norm(parse("60", {}))[1] == ball.inverse_norm(parse("20", {}))[1] == 1


def test_an_eigenvalue_at_1_gives_no_bound(monkeypatch):
    monkeypatch.setattr(modes, "LEVELS", 3)
    with pytest.raises(UnprovedError):
        bubble([1]).inverse_norm(parse("4*pi^2", {}))


def test_the_error_of_the_weight_narrows_the_gap(monkeypatch):
    compose = modes.compose
    monkeypatch.setattr(modes, "compose", lambda *arguments: (compose(*arguments)[0], arb(2)))
    assert bubble([1]).inverse_norm(parse("0", {}))[0] > 1 / (0.5 - 1.99 / PI2)


@pytest.mark.parametrize(
    ("weighted", "squared", "cutoff", "gap"),
    [
        (2, 4, 9, True),
        (0.25, 1, 12, True),
        (1.25, 1.5625, 9, False),
        (0.75, 0.5625, 9, False),
        (0.25, 1, 9, False),
        (0.25, 1, 1, False),
    ],
)
def test_each_condition_of_a_gap(weighted, squared, cutoff, gap):
    block = modes.Block(*(np.array([[arb(value)]]) for value in (weighted, squared, weighted)))
    assert block.has_gap(arb(0.5), arb(cutoff), arb(1)) is gap


@pytest.mark.parametrize("stride", [1, 2])
def test_the_layer_of_a_box(stride):
    """û ≤ 3/16 within 1/4 of the ends, where the eigenvalue is 16π², and 4π² by the bound."""
    assert bubble([1], stride).layer_is_thin(arb(3 / 16), arb(30))
    assert not bubble([1], stride).layer_is_thin(arb(3 / 16), arb(4 * PI2))
    assert not bubble([1], stride).layer_is_thin(arb(1), arb(1))


def test_the_layer_is_sought_at_both_ends():
    for sign in (1, -1):
        assert not Box([fmpq(1)], [1], exact([1, 3 * sign])).layer_is_thin(arb(0), arb(1000))


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_the_measures_and_the_residual_on_a_ball(dimension):
    ball, n = cap(dimension, 3), dimension
    volume = math.pi ** (n / 2) / math.gamma(n / 2 + 1) * 3**n
    assert float(ball.norm) == pytest.approx(math.sqrt(volume * 4 * n / (n + 2) / 9))
    assert ball.peak <= 1 <= ball.span.high
    assert ball.gradient >= 0.666666
    assert ball.lambda1 < {2: 2.404, 3: math.pi, 5: 4.493}[n] ** 2 / 9
    assert ball.residual(parse(f"{2 * n}/9", {})) < 1e-6
    hardy = 6 * math.sqrt(volume * 2 / (n + 1) / (n + 2))
    assert float(ball.residual(parse(f"{2 * n}/9 + 1", {}))) == pytest.approx(hardy, rel=1e-5)
    assert hardy > math.sqrt(volume * 9 / n / (n + 2))


@pytest.mark.parametrize("slope", [1, 2, 5, 9])
def test_the_counts_on_a_disc(slope):
    zeros = [zero for k in range(-6, 7) for zero in special.jn_zeros(abs(k), 4)]
    assert_counts(cap(2, 2), slope, [zero**2 / 4 for zero in zeros])


def test_the_counts_on_a_ball():
    assert_counts(cap(3), 36, [PI2, *[4.493409**2] * 3, *[5.763459**2] * 5, 4 * PI2, *[6.987932**2] * 7])


def test_the_layer_of_a_ball():
    """û ≤ 7/16 within 1/4 of the sphere, where Hardy's bound is 4."""
    assert cap(2).layer_is_thin(arb(7 / 16), arb(2))
    assert not cap(2).layer_is_thin(arb(7 / 16), arb(4))
    assert not cap(2).layer_is_thin(arb(2), arb(0.01))


def test_the_measures_of_a_polygon():
    guess = pyramid()
    assert guess.norm.contains(2)
    assert (guess.volume, guess.span, guess.peak) == (4, (0, 1), 1)
    assert guess.gradient >= 1
    assert guess.lambda1 < math.pi * special.jn_zeros(0, 1)[0] ** 2 / 4


@pytest.mark.parametrize(("height", "source"), [(1, 0), (1, 3), (fmpq(1, 1000), 100)])
def test_the_residual_on_a_polygon(height, source):
    """The pyramid has the coefficient 8/(πj)² at j = k, and no other."""

    def coefficient(j, k, eigenvalues):
        return source * 16 / (PI2 * j * k) - (j == k) * eigenvalues * float(height) * 8 / (PI2 * j * k)

    true = sine_norm(coefficient, [2, 2])
    assert true < pyramid(values=[height]).residual(parse(str(source), {})) < 3 * true


def test_any_flux_gives_a_true_bound(monkeypatch):
    """With σ = 0 and û near 0, the bound is h/π·|1|₂ + C₄·|1|_{4/3}."""
    monkeypatch.setattr(guesses, "flux", lambda *_: (np.zeros((4, 3, 3), dtype=object), 0))
    expected = 4 / math.pi + 4**0.75 / (18.168 / 2) ** 0.25
    guess = pyramid(values=[fmpq(1, 10**9)])
    assert float(guess.residual(parse("1", {}))) == pytest.approx(expected)
    monkeypatch.setattr(polygon, "nodes_needed", lambda *_: (1, arb(0.5)))
    assert float(guess.residual(parse("0", {}))) == pytest.approx(expected)


def test_the_rule_is_exact_for_the_square_of_the_source():
    """The pyramid is 1 − ξ on a square of side 2ξ, so the mean of its n-th power is 2/((n + 1)(n + 2))."""
    assert pyramid().source(parse("u^3", {}))[1][0].contains(fmpq(1, 28))


@pytest.mark.parametrize("entries", [{(0, 0, 0): 1}, {(0, 1, 0): 1, (0, 2, 0): -1}])
def test_a_flux_must_be_a_vector_without_jumps(entries, monkeypatch):
    field = np.zeros((4, 3, 3), dtype=object)
    for place, value in entries.items():
        field[place] = value
    monkeypatch.setattr(guesses, "flux", lambda *_: (field, 0))
    with pytest.raises(UnprovedError, match="jump"):
        pyramid().residual(parse("1", {}))


@pytest.mark.parametrize("slope", [-5, 0, 4, 6, 15])
def test_the_counts_on_a_polygon(slope):
    assert_counts(pyramid(), slope, [PI2 * (j * j + k * k) / 4 for j in range(1, 6) for k in range(1, 6)])


def test_a_weight_that_varies_on_a_polygon():
    """Against finite differences, of which the largest eigenvalue is a little above 1."""
    x = np.linspace(-1, 1, 41)[1:-1]
    line = sparse.diags_array([-400.0, 800.0, -400.0], offsets=[-1, 0, 1], shape=(39, 39))
    weight = sparse.diags_array(14 * (1 - np.maximum.outer(abs(x), abs(x))).ravel())
    nu = sparse.linalg.eigsh(weight, 1, sparse.kronsum(line, line).tocsc())[0][0]
    inverse_norm, index = pyramid().inverse_norm(parse("14*u", {}))
    assert index == 1
    assert 1 < inverse_norm * (nu - 1) < 6


@pytest.mark.parametrize(("index", "gap"), [(0, fmpq(1, 4)), (1, fmpq(1, 4)), (2, fmpq(1, 100))])
def test_a_wrong_guess_of_the_gap_proves_nothing(index, gap, monkeypatch):
    def guess(forms, low, high):
        vectors = guesses.largest_eigenvalues(
            forms.hats.T @ forms.mass(low) @ forms.hats, 1.0 * forms.hats.T @ forms.stiffness @ forms.hats
        )[1]
        return index, gap, vectors[:, :index], np.ones(len(low), dtype=bool)

    monkeypatch.setattr(guesses, "gap", guess)
    monkeypatch.setattr(polygon, "MOST_CELLS", 600)
    with pytest.raises(UnprovedError, match="separate"):
        pyramid().inverse_norm(parse("6", {}))


def test_the_bounds_of_the_weight_hold_on_whole_cells(monkeypatch):
    def guess(forms, low, high):
        heights = 1 - np.abs(forms.mesh.points - 1).max(axis=1)
        weights = -(heights[forms.mesh.cells] ** 2)
        raise StopIteration((low <= weights.min(axis=1)).all() and (high >= weights.max(axis=1)).all())

    monkeypatch.setattr(guesses, "gap", guess)
    with pytest.raises(StopIteration, match="True"):
        pyramid().inverse_norm(parse("-u^2", {}))


def test_the_upper_count_holds_on_a_coarse_mesh():
    """On four cells the Crouzeix–Raviart eigenvalue is 6, which is above λ₁ = π²/2."""
    forms = counts.Forms(pyramid().mesh)
    assert forms.at_most(exact([3] * 4), fmpq(6, 10)) >= 1
    assert forms.at_most(exact([1] * 4), fmpq(1)) == 0
    for high, s in ((4, fmpq(1)), (1, fmpq(1, 4))):
        with pytest.raises(UnprovedError):
            forms.at_most(exact([high] * 4), s)


def test_the_lower_count_uses_only_functions_that_vanish_on_the_boundary():
    """The pyramid alone is left, with ‖v‖² = 4 and |v|₂² = 2/3."""
    forms = counts.Forms(pyramid().mesh)
    assert [forms.at_least(exact([c] * 4), fmpq(1), np.ones((1, 1))) for c in (6, fmpq(601, 100))] == [0, 1]


def test_the_sparse_count_trusts_no_factorisation(monkeypatch):
    def matrix(diagonal):
        return sparse.csr_array(np.array([[diagonal, 4], [4, diagonal]]) * counts.UNIT // 2)

    assert [counts.nonpositive_eigenvalues(matrix(diagonal)) for diagonal in (5, 4, 3, -5)] == [0, 1, 1, 2]
    factorise = guesses.factorise
    monkeypatch.setattr(guesses, "factorise", lambda _: factorise(matrix(5)))
    with pytest.raises(UnprovedError, match="inaccurate"):
        counts.nonpositive_eigenvalues(matrix(3))
    monkeypatch.setattr(guesses, "factorise", lambda _: factorise(matrix(5) * 2.0**24))
    with pytest.raises(UnprovedError, match="pivot"):
        counts.nonpositive_eigenvalues(matrix(5))


def test_the_layer_of_a_polygon(monkeypatch):
    monkeypatch.setattr(polygon, "LAYER_CELLS", 600)
    assert pyramid().layer_is_thin(arb(0.125), arb(20))
    assert not pyramid().layer_is_thin(arb(0.5), arb(4 * PI2))
    assert not pyramid().layer_is_thin(arb(1), arb(5))


def test_bisection_keeps_the_polygon_and_the_function():
    """The function is 64·x·y, whose Bernstein coefficients are values of its polar form."""

    def coefficients(mesh):
        pairs = [np.repeat(range(3), alpha) for alpha in mesh.alphas]
        corners = mesh.points[mesh.cells][:, pairs]
        return 32 * (corners[..., 0, 0] * corners[..., 1, 1] + corners[..., 1, 0] * corners[..., 0, 1])

    mesh = Mesh(exact([*SQUARE, [1, 1]]), np.array([[4, 0, 1], [1, 2, 4], [3, 4, 2], [3, 0, 4]]), 2)
    lower = each(int, coefficients(mesh)).astype(np.int64)
    for rounds in range(1, 9):
        mesh, lower = mesh.bisected(np.random.default_rng(rounds).random(len(lower)) < 0.5, lower)
        mesh.require_polygon([exact(SQUARE)])
        errors = coefficients(mesh) - lower.astype(object)
        assert 0 <= errors.min() <= errors.max() <= 2 * rounds
    assert len(lower) > 100


TWICE = [[2, 0], [-1, 2], [-1, -2], [3, 0], [-2, 3], [-2, -3]]
INNER = [[1, 1], [2, 1], [1, 2]]
OUTER = [[0, 0], [9, 0], [0, 9]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cells": [*FAN, FAN[0]]}, "overlap"),
        ({"points": [*SQUARE, [3, 1]]}, "anticlockwise"),
        ({"cells": FAN[:3]}, "fill"),
        ({"rings": [[[0, 0], [3, 0], [2, 2], [0, 2]]]}, "fill"),
        ({"rings": [SQUARE[::-1]]}, "one outline"),
        ({"points": [*SQUARE, [1, 1], [0, 0]], "cells": [*FAN[:3], [4, 3, 5]]}, "fill"),
        (
            {"points": [*TWICE, [0, 0]], "cells": [[6, k, (k + 1) % 6] for k in range(6)], "rings": [TWICE]},
            "one outline",
        ),
        ({"points": OUTER + INNER, "cells": [[0, 1, 2], [3, 4, 5]], "rings": [OUTER, INNER]}, "one outline"),
        (
            {
                "points": [[0, 0], [3, 0], [6, 0], [3, 3], [0, 6], [0, 3]],
                "cells": [[0, 1, 5], [1, 2, 3], [5, 3, 4]],
                "rings": [[[0, 0], [6, 0], [0, 6]], [[3, 0], [0, 3], [3, 3]]],
            },
            "connected",
        ),
    ],
)
def test_a_mesh_that_is_not_of_the_polygon(changes, message):
    with pytest.raises(UnprovedError, match=message):
        pyramid(**changes)


def test_the_number_of_coefficients():
    with pytest.raises(BadInputError):
        pyramid(values=[1, 1])


def test_simple_rings():
    assert is_simple(exact([[0, 0], [1, 0], [1, 1], [2, 1], [2, 0], [3, 0], [3, 2], [0, 2]]))
    assert not is_simple(exact([[0, 0], [4, 0], [4, 2], [2, 0], [0, 2]]))
