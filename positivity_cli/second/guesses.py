"""Floats. Nothing here is trusted: whoever uses a result verifies it."""

from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse
from scipy.sparse import linalg

from .arithmetic import Array, transform

PENALTY = 1e6  # On the means of the residual, in the method of multipliers,
ROUNDS = 8  # which takes so many steps.
EIGENVALUES = 8  # So many are sought, which limits the Morse index.
GAP_SHARE = 0.2  # The part of the true gap with which we are content.
GAP_KEPT = 0.9  # The part of the computed gap that is offered for proof.
MARKED = 0.3  # The part of the cells that a round bisects.


def shares(terms: Array, primitives: list[Array], degrees: list[range], raised: list[range]) -> list[Array]:
    """Legendre series that add up to the terms, with the least primitives along their axes."""
    bases, weights = [], []
    for primitive, columns, rows in zip(primitives, degrees, raised, strict=True):
        scales = np.sqrt(2 * np.array(columns) + 1)
        _, sizes, vectors = np.linalg.svd(primitive.astype(float) * scales / np.sqrt(2 * np.c_[rows] + 1))
        bases.append((vectors * scales).T)
        weights.append(sizes**-2)
    spectrum = transform([np.linalg.inv(basis) for basis in bases], terms) / sum(np.ix_(*weights))
    return [transform(bases, spectrum * weight).astype(float) for weight in np.ix_(*weights)]


def factorise(matrix: Any) -> Any:
    """LDLᵀ, as an LU factorisation without pivoting."""
    return linalg.splu(matrix.astype(float).tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})


def flux(polygon: Any, moments: Array) -> tuple[Array, int]:
    """Integers and a power of 2: a field σ near ∇û that makes div σ + f(û) small, and its means 0."""
    mesh, target, gram = polygon.mesh, polygon.slope_field.astype(float), polygon.lower_gram.astype(float)
    count, _, size = target.shape
    numbers, signs = np.arange(target.size).reshape(target.shape), np.ones(target.shape, dtype=int)
    shared = (mesh.degree + 1) * mesh.cell_edges[..., None] + np.arange(mesh.degree + 1)
    np.put_along_axis(numbers, mesh.on_sides, target.size + shared, axis=2)
    np.put_along_axis(signs, mesh.on_sides, 2 * mesh.forward[..., None] - 1, axis=2)
    free = (np.arange(3)[:, None] != mesh.alphas.argmax(axis=1)).ravel()  # The third φᵢ is minus their sum.
    rows = np.flatnonzero(np.tile(free, count))
    columns = np.unique(numbers.flat[rows], return_inverse=True)[1]
    chosen = sparse.csr_array((signs.flat[rows], (rows, columns)), shape=(target.size, columns.max() + 1))
    complete = np.eye(3 * size, dtype=int) - ~free[:, None] * np.tile(np.eye(size, dtype=int), (3, 3))
    cells = sparse.eye_array(count, dtype=int)
    expand = sparse.kron(cells, complete, "csr") @ chosen
    spread = sparse.kron(cells, polygon.divergence, "csr") @ expand
    load = np.linalg.solve(gram, (2 * mesh.areas * moments.T).astype(float)).T.ravel()
    norm = sparse.kron(sparse.block_diag(polygon.metric.astype(float)), polygon.gram.astype(float), "csr")
    local = sparse.kron(cells * (mesh.squared_diameters / mesh.areas).astype(float) / np.pi**2, gram, "csr")
    mean = sparse.kron(cells, gram.sum(axis=0, keepdims=True), "csr")
    solver = factorise(expand.T @ norm @ expand + spread.T @ (local + mean.T @ mean * PENALTY) @ spread)
    field, multipliers = np.zeros(chosen.shape[1]), np.zeros(count)
    for _ in range(ROUNDS):
        residual = spread @ field + load
        pull = local @ residual + mean.T @ (multipliers + PENALTY * (mean @ residual))
        field -= solver.solve(expand.T @ (norm @ (expand @ field - target.ravel())) + spread.T @ pull)
        multipliers += PENALTY * (mean @ (spread @ field + load))
    exponent = int(np.frexp(np.abs(field).max())[1]) - 56
    integers = expand @ np.ldexp(field, -exponent).astype(np.int64)
    return integers.astype(object).reshape(target.shape), exponent


def largest_eigenvalues(mass: Any, stiffness: Any) -> tuple[Array, Array]:
    """In falling order, with their vectors. They are shifted by 1, as those near 0 need no accuracy."""
    inverse = linalg.LinearOperator(stiffness.shape, factorise(stiffness).solve)
    options = {"v0": np.random.default_rng(0).random(stiffness.shape[0]), "tol": 1e-3, "which": "LA"}
    values, vectors = linalg.eigsh(mass + stiffness, EIGENVALUES, stiffness, Minv=inverse, **options)
    return values[::-1] - 1, vectors[:, ::-1]


def gap(forms: Any, low: Array, high: Array) -> tuple[int, fmpq, Array, Array]:
    """The index; a gap about 1, or 0; vectors for the lower count; and cells to bisect for a wider gap."""
    mesh, hats, stiffness = forms.mesh, forms.hats, forms.stiffness.astype(float)
    upper, vectors = largest_eigenvalues(forms.mass(high), stiffness)
    lower, trials = largest_eigenvalues(hats.T @ forms.mass(low) @ hats, hats.T @ stiffness @ hats)
    index = min(int((upper + lower > 2).sum()), EIGENVALUES - 1)
    width = min([1 / 2, 1 - upper[index], *(lower[:index] - 1)]) * GAP_KEPT
    enough = width > min(1 / 2, np.abs((upper + lower) / 2 - 1).min()) * GAP_SHARE
    squares = np.bincount(forms.inner, (vectors[:, : index + 1] ** 2).sum(axis=1), len(mesh.edges))
    shares = ((high - low) * mesh.areas).astype(float) * squares[mesh.cell_edges].sum(axis=1)
    marked = shares >= np.quantile(shares, 1 - MARKED)
    return index, fmpq(*float(enough * width).as_integer_ratio()), trials[:, :index], marked
