"""Eigenvalues of ∫cvw against ∫∇v·∇w on a mesh, where c has bounds that are constant on each cell.

Write v = a + e, where the Crouzeix–Raviart function a has v's means on the edges. Matrices are in the values
of a at the middles of the inner edges. Their entries are integers, in units of 2⁻⁴⁰.
"""

from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from . import guesses
from .arithmetic import Array, each, positive_eigenvalues
from .errors import require
from .mesh import Mesh, incidence

UNIT = 2**40
LIMB = 2**20  # The square root of the unit.
ROUNDING = 8  # Bounds the error of a form in norm: a row has 8 terms, and each is off by less than a unit.
SHIFT = 2**17  # Units that are set aside for the error of a factorisation.
LIU = fmpq(1893, 10000)  # On a cell of diameter h, |e|₂ ≤ LIU·h·|∇e|₂.


def units(exact: Array) -> Array:
    rounded = each(lambda value: int((value * UNIT).floor()), exact)
    require(np.abs(rounded).max() < 2**58, "a cell is too flat, or f′ is too large")
    return rounded.astype(np.int64)


def nonpositive_eigenvalues(matrix: Any) -> int:
    """An upper bound of their number, for each symmetric A within ROUNDING of the matrix.

    For any W and signs J, A ≻ WJWᵀ if the row sums of |matrix − SHIFT·I − WJWᵀ| are below SHIFT − ROUNDING.
    W is split into two limbs, so that no sum overflows. Each of two divisions by floor errs by less than 1.
    """
    shifted = matrix - SHIFT * sparse.eye_array(matrix.shape[0], dtype=np.int64)
    factors = guesses.factorise(shifted)
    pivots = factors.U.diagonal()
    signs = sparse.diags_array(np.where(pivots > 0, 1, -1), dtype=np.int64)
    high = sparse.csr_array(factors.L @ sparse.diags_array(np.sqrt(np.abs(pivots))))[factors.perm_r]
    low = high.copy()
    high.data, low.data = np.divmod((high.data * LIMB).astype(np.int64), LIMB)
    row_sum = int(abs(high).sum(axis=1).max()) + LIMB * matrix.shape[0]
    require(max(LIMB, int(abs(high).max())) * row_sum < 2**61, "a pivot is too small")
    mixed = high @ signs @ low.T
    mixed, smallest = mixed + mixed.T, low @ signs @ low.T
    mixed.data //= LIMB
    smallest.data //= UNIT
    error = abs(shifted - high @ signs @ high.T - mixed - smallest).minimum(SHIFT)
    slack = error.sum(axis=1) + np.diff(mixed.tocsr().indptr) + np.diff(smallest.tocsr().indptr)
    require(slack.max() < SHIFT - ROUNDING, "a factorisation is too inaccurate")
    return int((signs.diagonal() < 0).sum())


class Forms:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.tails = 1 / (2 * LIU**2 * mesh.squared_diameters)  # μ with μ|e|₂² ≤ |∇e|₂²/2 on each cell.
        self.inner = np.flatnonzero(~mesh.on_boundary)
        places = (np.repeat(mesh.cell_edges, 3).ravel(), np.tile(mesh.cell_edges, 3).ravel())
        self.stiffness = sparse.csr_array((units(mesh.stiffness).ravel(), places))[self.inner][:, self.inner]
        ends = mesh.edges[self.inner]
        # Its columns are continuous functions that are 0 on the boundary, and so lie in H¹₀.
        self.hats = incidence(ends)[:, np.setdiff1d(ends, mesh.edges[mesh.on_boundary])]

    def mass(self, weights: Array) -> Any:
        """The rule of the edges' middles is exact for a²."""
        diagonal = np.zeros(len(self.mesh.edges), dtype=np.int64)
        np.add.at(diagonal, self.mesh.cell_edges, units(weights * self.mesh.areas / 3)[:, None])
        return sparse.diags_array(diagonal[self.inner], dtype=np.int64)

    def raised(self, high: Array) -> Array:
        """g with c(a + e)² ≤ g·a² + μe² for c ≤ high."""
        require((high < self.tails).all(), "a cell is too large")
        return np.asarray(high / (1 - high / self.tails))

    def at_most(self, high: Array, s: fmpq) -> int:
        """No more eigenvalues exceed s ≥ 1/2, if c ≤ high: s‖v‖² − ∫cv² ≥ s·Σ|∇a|₂² − ∫g·a²."""
        require(2 * s >= 1, "the level of a count is below 1/2")
        return nonpositive_eigenvalues(self.stiffness - self.mass(self.raised(high) / s))

    def at_least(self, low: Array, t: fmpq, vectors: Array) -> int:
        """So many eigenvalues exceed t > 0, if c ≥ low: ∫cv² > t‖v‖² on a span of the vectors of hats."""
        trials = (self.hats @ (vectors * LIMB / np.abs(vectors).max(axis=0)).astype(np.int64)).astype(object)
        form = (self.mass(low / t) - self.stiffness).tocoo()
        small = trials[form.row].T @ (form.data[:, None] * trials[form.col]) - ROUNDING * trials.T @ trials
        return positive_eigenvalues(small) if small.size else 0
