"""Solves a symmetric finite element system, the unknowns inside the cells eliminated first."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from positivity_cli.proof.balls.array import Floats, Indices
from positivity_cli.proof.balls.sparse_inertia import approx_factor


def assemble(numbers: Indices, local: Floats, size: int) -> sparse.csc_array:
    """The sum of the symmetric local matrices, without the rows and columns whose number is `size`."""
    (cells, count), places = numbers.shape, numbers.astype(np.int32)
    starts = np.arange(0, local.size + 1, count, dtype=np.int32)
    columns = sparse.csc_array(
        (local.ravel(), np.repeat(places, count, 0).ravel(), starts), shape=(size + 1, cells * count)
    )
    kept = np.flatnonzero(places < size).astype(np.int32)
    gather = sparse.csc_array((np.ones(len(kept)), (kept, places.ravel()[kept])), shape=(cells * count, size))
    return sparse.csc_array((columns @ gather)[:size])


class Condensed:
    """Each cell's last `inside` unknowns are its own, and come last in the global order, cell by cell.

    A number equal to `size` marks a coefficient that is fixed at zero.
    """

    def __init__(
        self,
        local: Callable[[Indices], Floats],
        numbers: Indices,
        inside: int,
        size: int,
        like: Indices | None = None,
    ) -> None:
        """`like` names for each cell one that has the same local matrix."""
        cells, shared = len(numbers), numbers.shape[1] - inside
        self._count = size - cells * inside
        self._numbers = np.minimum(numbers[:, :shared], self._count)
        distinct, kinds = (
            (np.arange(cells), slice(None)) if like is None else np.unique(like, return_inverse=True)
        )
        inverse, coupling = (
            np.empty((len(distinct), inside, inside)),
            np.empty((len(distinct), inside, shared)),
        )
        schur = np.empty((len(distinct), shared, shared))
        step = max(1, 200_000 // numbers.shape[1] ** 2)
        for block in (slice(start, start + step) for start in range(0, len(distinct), step)):
            matrices = local(distinct[block])
            mixed = matrices[:, shared:, :shared]
            inverse[block] = np.linalg.inv(matrices[:, shared:, shared:])
            coupling[block] = inverse[block] @ mixed
            schur[block] = matrices[:, :shared, :shared] - mixed.transpose(0, 2, 1) @ coupling[block]
        self._inverse, self._coupling = inverse[kinds], coupling[kinds]
        self._factors = (
            approx_factor(assemble(self._numbers, schur[kinds], self._count)) if self._count else None
        )

    def __call__(self, load: Floats) -> Floats:
        inner = load[self._count :].reshape(self._inverse.shape[:2])
        passed_on = (inner[:, None, :] @ self._coupling).ravel()
        outer = load[: self._count] - np.bincount(self._numbers.ravel(), passed_on, self._count + 1)[:-1]
        if self._factors is not None:
            outer = self._factors.solve(outer)
        around = np.append(outer, 0)[self._numbers]
        return np.concatenate(
            [outer, (self._inverse @ inner[..., None] - self._coupling @ around[..., None]).ravel()]
        )
