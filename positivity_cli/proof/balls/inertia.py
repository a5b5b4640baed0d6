"""Counting the positive eigenvalues of symmetric matrices.

Eigenvectors are computed in floats and then taken as exact data: nothing is assumed of them.
"""

import numpy as np

from positivity_cli.proof.balls.array import Ball


def positive_at_least(matrix: Ball) -> int:
    """A number n such that every symmetric matrix A in the ball has at least n positive eigenvalues.

    If QᵀAQ, with n columns in Q, is strictly diagonally dominant with a positive diagonal, then A is
    positive definite on a space of dimension n (Gershgorin; Courant and Fischer).
    """
    matrix.magnitude()  # refuses entries that are not finite
    values, vectors = np.linalg.eigh(matrix.mid)
    basis = Ball.exact(vectors[:, values > 0])
    form = basis.transpose() @ (matrix @ basis)
    sizes = form.magnitude()
    np.fill_diagonal(sizes, 0)
    # Rows that fail are left out. The others stay dominant in the smaller matrix.
    return int(np.sum(np.diag(form.lower()) > Ball.exact(sizes).sum(1).upper()))
