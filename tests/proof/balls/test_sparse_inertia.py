from types import SimpleNamespace

import numpy as np
import pytest
from flint import fmpq_mat
from scipy import sparse

from positivity_cli.proof.balls import sparse_inertia
from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.sparse_inertia import nonpositive_at_most
from positivity_cli.proof.errors import UnprovedError
from tests.exact.triangles import exact, positive_eigenvalues

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def rational_matrix(matrix):
    return fmpq_mat([[exact(x) for x in row] for row in np.asarray(matrix, dtype=float).tolist()])


def count(matrix, radius=0.0):
    matrix = np.asarray(matrix, dtype=float)
    rows, columns = np.nonzero((matrix != 0) | np.eye(len(matrix), dtype=bool))
    return nonpositive_at_most(
        len(matrix), rows, columns, Ball(matrix[rows, columns], np.full(len(rows), radius))
    )


def count_or_size(matrix, radius=0.0):
    """A refusal says no more than the trivial bound."""
    try:
        return count(matrix, radius)
    except UnprovedError:
        return len(matrix)


def true_count(matrix):
    return len(matrix) - positive_eigenvalues(rational_matrix(matrix))


def factors_are(monkeypatch, lower, pivots):
    factors = SimpleNamespace(
        L=sparse.csc_array(np.array(lower, dtype=float)),
        U=sparse.csc_array(np.diag(np.array(pivots, dtype=float))),
        perm_c=np.arange(len(pivots)),
        perm_r=np.arange(len(pivots)),
    )
    monkeypatch.setattr(sparse_inertia, "approx_factor", lambda *_, **__: factors)


@pytest.mark.parametrize("seed", range(12))
def test_the_count_of_a_random_matrix_is_exact(seed):
    random = np.random.default_rng(seed)
    upper = np.triu(random.normal(size=(14, 14)) * (random.random((14, 14)) < 0.25), 1)
    matrix = upper + upper.T + np.diag(random.normal(1, 2, 14))
    assert count(matrix) == true_count(matrix)


@pytest.mark.parametrize("level", [0.01, 0.1, 0.37, 1.1])
def test_the_five_point_laplacian(level):
    line = 2 * np.eye(20) - np.eye(20, k=1) - np.eye(20, k=-1)
    values = 2 - 2 * np.cos(np.arange(1, 21) * np.pi / 21)
    matrix = np.kron(line, np.eye(20)) + np.kron(np.eye(20), line) - level * np.eye(400)
    assert count(matrix) == np.sum(values[:, None] + values <= level)


def test_an_empty_matrix():
    assert nonpositive_at_most(0, np.zeros(0, int), np.zeros(0, int), Ball.exact([])) == 0


@pytest.mark.parametrize("seed", range(20))
def test_a_zero_eigenvalue_is_counted(seed):
    factor = np.random.default_rng(seed).integers(-9, 10, (6, 5))
    assert count_or_size(factor @ factor.T) >= true_count(factor @ factor.T) >= 1


@pytest.mark.parametrize("diagonal", [0, 2.0**-34, 2.0**-27, 1e-20])
def test_a_pivot_that_vanishes_does_not_hide_a_negative_eigenvalue(diagonal):
    assert count_or_size([[diagonal, 1], [1, diagonal]]) >= 1


def test_a_pivot_that_is_zero_is_not_positive(monkeypatch):
    factors_are(monkeypatch, np.eye(2), [1 - 2.0**-34, 0])
    assert count([[1, 0], [0, 2.0**-34]]) == 1


def test_the_radii_count():
    assert count([[1e-3]], 1e-13) == 0
    assert count_or_size([[1e-3]], 2e-3) == 1


def test_the_radii_of_a_row_add_up():
    """Each radius is below the shift, yet the ball holds a matrix with a negative eigenvalue."""
    matrix = np.eye(30) * 2.0**-33 + 2.0**-80
    assert true_count(matrix - 2.0**-36) == 1
    assert count_or_size(matrix, 2.0**-36) >= 1


def test_repeated_places_are_summed():
    places = np.zeros(3, dtype=np.int64)
    assert nonpositive_at_most(1, places, places, Ball.exact([1, -3, 1])) == 1
    assert nonpositive_at_most(1, places, places, Ball.exact([-1, 3, -1])) == 0


def test_cancellation_among_repeated_places_is_noticed():
    """The sum is −2, and 1 in floats."""
    places = np.zeros(4, dtype=np.int64)
    with pytest.raises(UnprovedError):
        nonpositive_at_most(1, places, places, Ball.exact([2.0**60, -3, -(2.0**60), 1]))


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_entries_must_be_finite(bad):
    with pytest.raises(UnprovedError):
        count([[1, 0], [0, bad]])
    with pytest.raises(UnprovedError):
        count(np.eye(2), bad)


@pytest.mark.parametrize(
    ("lower", "pivots"),
    [(np.eye(2), [1, 1]), (np.eye(2), [1, np.nan]), ([[1, 0], [np.nan, 1]], [1, 1]), (np.eye(2), [1, 1e-30])],
)
def test_wrong_factors_are_not_believed(monkeypatch, lower, pivots):
    factors_are(monkeypatch, lower, pivots)
    with pytest.raises(UnprovedError):
        count([[1, 0], [0, -1e-12]])


def test_factors_whose_error_is_lost_in_rounding_are_not_believed(monkeypatch):
    """In floats LDLᵀ is the shifted matrix to the bit. Exactly, its last entry is 1 lower."""
    factors_are(monkeypatch, [[0, 0, 0], [0, 0, 0], [2.0**30, 1, 2.0**30]], [1, -1, -1])
    monkeypatch.setattr(sparse_inertia, "_SHIFTS", (2.0**-34,))
    with pytest.raises(UnprovedError):
        count(np.eye(3) * 2.0**-34)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("noise", [0, 1e-9])
def test_the_error_of_the_factors_is_bounded_tightly(seed, noise):
    random = np.random.default_rng(seed)
    lower, pivots = sparse.csr_array(np.tril(random.normal(size=(12, 12)))), random.normal(size=12)
    matrix = ((lower @ sparse.diags_array(pivots)) @ lower.T).toarray() + noise * random.normal(size=(12, 12))
    factor = rational_matrix(lower.toarray())
    error = rational_matrix(matrix) - factor * rational_matrix(np.diag(pivots)) * factor.transpose()
    bounds = sparse_inertia._factor_error(sparse.csc_array(matrix), lower, pivots)
    for bound, row in zip(bounds, error.tolist(), strict=True):
        assert 0 <= exact(bound) - sum(map(abs, row)) < exact(1e-11)


def test_a_huge_factor_cannot_magnify_an_underflow_unseen():
    """The entry (0, 1) of LDLᵀ is 2⁻⁷⁰⁰, but 0 in floats."""
    lower, pivots = sparse.csr_array([[2.0**-600, 0], [2.0**500, 0]]), np.array([2.0**-600, 0])
    matrix = sparse.csc_array((lower @ sparse.diags_array(pivots)) @ lower.T)
    assert sparse_inertia._factor_error(matrix, lower, pivots)[0] >= 2.0**-700
