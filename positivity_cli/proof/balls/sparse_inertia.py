"""Counting the eigenvalues of a sparse symmetric matrix that are not positive.

Its factors are computed in floats and then taken as exact data: nothing is assumed of them.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from positivity_cli.proof.balls.array import UNIT, Ball, Floats, inflate
from positivity_cli.proof.errors import UnprovedError

_SHIFTS = (2.0**-34, 2.0**-27)  # ε: above the error of the factors, below the gap in the spectrum


def approx_factor(matrix: sparse.csc_array) -> SuperLU:
    """A factorisation of a symmetric matrix with pivots from the diagonal. RuntimeError if singular."""
    options = {"SymmetricMode": True}
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=6, options=options)


def nonpositive_at_most(size: int, rows: NDArray[np.int64], columns: NDArray[np.int64], entries: Ball) -> int:
    """A number k such that the symmetric matrix A has at most k eigenvalues that are not positive.

    A is the sum of the given entries at the given places, and must be symmetric, so that ‖E‖₂ ≤ ‖E‖_∞.
    If A − εI = LDLᵀ + E with ‖E‖_∞ < ε, then A is positive definite on the vectors orthogonal to those
    columns of L whose pivot is not positive. This holds for any L and any diagonal D.
    """
    if size == 0:
        return 0
    summands = int(np.bincount(rows).max()) + 1
    for shift in _SHIFTS:
        diagonal = np.arange(size)
        places = np.concatenate([rows, diagonal]), np.concatenate([columns, diagonal])
        shifted = Ball.concatenate([entries, Ball.exact(np.full(size, -shift))])
        middle = sparse.csc_array((shifted.mid, places), shape=(size, size))
        spread = inflate(shifted.rad + shifted.magnitude() * (2 * summands * UNIT), 2)
        uncertain = inflate(np.bincount(places[0], spread).astype(np.float64), summands)
        try:
            factors = approx_factor(middle)
        except RuntimeError:
            continue
        lower, pivots = sparse.csr_array(factors.L)[factors.perm_c], factors.U.diagonal()
        if np.all(inflate(uncertain + _factor_error(middle, lower, pivots), 1) < shift):
            return int(np.sum(~(pivots > 0)))
    raise UnprovedError("the factors of the sparse matrix are too inexact to count its eigenvalues")


def _factor_error(matrix: sparse.csc_array, lower: sparse.csr_array, pivots: Floats) -> Floats:
    """Upper bounds of the row sums of |matrix − LDLᵀ|. Needs |L| < 2⁴⁰, so that underflow stays small."""
    size, ones = len(pivots), np.ones(len(pivots))
    absolute = abs(lower)
    if not np.all(absolute.data < 2.0**40):
        return np.full(size, np.inf)
    computed = abs(matrix - (lower @ sparse.diags_array(pivots)) @ lower.T) @ ones
    columns = inflate(np.abs(pivots) * inflate(absolute.T @ ones, size), 1)
    terms = np.diff(lower.indptr) + 1
    rounding = inflate(absolute @ columns, size) * (2 * terms * UNIT)
    return inflate(inflate(computed, size + 1) + rounding + size * size * 2.0**-980, 3)
