"""Eigenvalue counts against exact characteristic polynomials, with honest and with wrong guesses."""

from contextlib import suppress
from itertools import permutations

import numpy as np
import pytest
from flint import fmpq_mat
from scipy import sparse

from positivity_cli.proof.balls import inertia, sparse_inertia
from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.errors import UnprovedError
from tests.exact.box import positive_eigenvalues
from tests.proof.balls.containment import exactly


def with_spectrum(rng, eigenvalues):
    vectors = np.linalg.qr(rng.normal(size=(len(eigenvalues),) * 2))[0]
    matrix = vectors * eigenvalues @ vectors.T
    return (matrix + matrix.T) / 2


def exact_count(matrix):
    return positive_eigenvalues(fmpq_mat(exactly(matrix).tolist()))


def sparse_count(matrix, radius=0.0):
    rows, columns = np.nonzero(np.ones_like(matrix))
    entries = Ball(matrix[rows, columns], np.full(len(rows), radius))
    return sparse_inertia.nonpositive_at_most(len(matrix), rows, columns, entries)


@pytest.mark.parametrize("positive", range(7))
def test_a_clear_spectrum_is_counted_exactly(positive):
    rng = np.random.default_rng(positive)
    matrix = with_spectrum(rng, rng.uniform(0.01, 2, 6) * np.where(np.arange(6) < positive, 1, -1))
    assert exact_count(matrix) == positive
    assert inertia.positive_at_least(Ball.exact(matrix)) == positive
    assert sparse_count(matrix) == 6 - positive


def test_eigenvalues_of_the_size_of_rounding_errors_are_not_overcounted():
    rng = np.random.default_rng(0)
    for _ in range(40):
        matrix = with_spectrum(rng, [1, 2, -1, 0, 0, 1e-17])
        assert 2 <= inertia.positive_at_least(Ball.exact(matrix)) <= exact_count(matrix)
        with suppress(UnprovedError):
            assert sparse_count(matrix) >= 6 - exact_count(matrix)


@pytest.mark.parametrize(
    ("radii", "count"),
    [([[0, 0], [0, 1]], 1), ([[0, 1], [1, 0]], 0), ([[0, 0.9], [0.9, 0]], 2), ([[2, 0], [0, 2]], 0)],
)
def test_the_dense_count_holds_for_the_whole_ball(radii, count):
    assert inertia.positive_at_least(Ball(np.eye(2), np.array(radii, dtype=float))) == count


@pytest.mark.parametrize("vectors", [[[1, 1], [0, 0]], [[1, 1], [0.1, -0.1]], [[0, 0], [0, 0]], np.eye(2)])
def test_wrong_eigenvectors_prove_nothing_false(monkeypatch, vectors):
    monkeypatch.setattr(np.linalg, "eigh", lambda _: (np.ones(2), np.array(vectors, dtype=float)))
    assert inertia.positive_at_least(Ball.exact([[1.0, 0], [0, -1]])) <= 1


@pytest.mark.parametrize(("mid", "rad"), [(np.nan, 0.0), (np.inf, 0.0), (1.0, np.nan)])
def test_what_is_not_finite_is_refused(mid, rad):
    matrix = np.diag([1.0, mid])
    with pytest.raises(UnprovedError):
        inertia.positive_at_least(Ball(matrix, np.full((2, 2), rad)))
    with pytest.raises(UnprovedError):
        sparse_count(matrix, rad)


def test_a_sparse_laplacian_is_counted_exactly():
    line = 2 * np.eye(8) - np.eye(8, k=1) - np.eye(8, k=-1)
    matrix = np.kron(line, np.eye(8)) + np.kron(np.eye(8), line) - 1.3 * np.eye(64)
    rows, columns = np.nonzero(matrix)
    count = sparse_inertia.nonpositive_at_most(64, rows, columns, Ball.exact(matrix[rows, columns]))
    assert count == 64 - exact_count(matrix) == 6


def count_or_all(size, count, *arguments):
    """A refusal claims no more than that all eigenvalues may fail to be positive."""
    with suppress(UnprovedError):
        return count(*arguments)
    return size


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 1], [1, 0]],
        [[2.0**-34, 1], [1, 2.0**-34]],
        [[1, 1], [1, 1]],
        [[1, 0], [0, 0]],
        [[1, 0], [0, -1e-12]],
    ],
)
def test_zero_pivots_and_zero_eigenvalues_are_not_positive(matrix):
    assert count_or_all(2, sparse_count, np.array(matrix, dtype=float)) >= 1


@pytest.mark.parametrize(("matrix", "radius"), [(np.eye(2), 1.0), (np.eye(8) * 2e-10, 4e-11)])
def test_the_sparse_count_holds_for_the_whole_ball(matrix, radius):
    assert exact_count(matrix - radius) < len(matrix)
    assert count_or_all(len(matrix), sparse_count, matrix, radius) >= 1


def test_one_uncertain_row_is_enough_for_doubt():
    places, entries = np.arange(2), Ball(np.ones(2), np.array([0.0, 2.0]))
    assert count_or_all(2, sparse_inertia.nonpositive_at_most, 2, places, places, entries) >= 1


def test_entries_that_cancel_at_one_place():
    place = np.zeros(4, dtype=np.int64)
    for entries in permutations([1e20, -1.0, -1e20, 0.5]):
        assert count_or_all(1, sparse_inertia.nonpositive_at_most, 1, place, place, Ball.exact(entries)) == 1


def test_the_factors_of_another_matrix_are_refused(monkeypatch):
    factors = sparse_inertia.approx_factor(sparse.csc_array(np.eye(2)))
    monkeypatch.setattr(sparse_inertia, "approx_factor", lambda _: factors)
    with pytest.raises(UnprovedError, match="too inexact"):
        sparse_count(np.diag([1.0, -1.0]))


@pytest.mark.parametrize("noise", [0, 1e-6])
def test_the_error_of_the_factors_is_bounded(noise):
    rng = np.random.default_rng(0)
    lower, pivots = sparse.csr_array(np.tril(rng.normal(size=(8, 8)))), rng.normal(size=8)
    matrix = (lower @ sparse.diags_array(pivots) @ lower.T).toarray() + noise * rng.normal(size=(8, 8))
    factor = exactly(lower.toarray())
    errors = np.abs(exactly(matrix) - factor * exactly(pivots) @ factor.T).sum(1)
    bounds = exactly(sparse_inertia._factor_error(sparse.csc_array(matrix), lower, pivots))
    assert np.all((errors <= bounds) & (bounds <= errors + exactly(1e-12)))
