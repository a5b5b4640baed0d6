"""A three-dimensional domain made of tetrahedra."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Solid:
    """The interior of a union of tetrahedra.

    Construction proves that the points are distinct and all in use, that each tetrahedron is positively
    oriented, and that no two overlap. Otherwise it raises ValueError.
    """

    points: NDArray[np.object_]  # n × 3, of fmpq
    cells: NDArray[np.int64]  # m × 4

    @property
    def dimension(self) -> int:
        return 3

    @property
    def cell_volumes(self) -> NDArray[np.object_]:
        """The exact volume of each tetrahedron."""
        raise NotImplementedError

    @property
    def on_boundary(self) -> NDArray[np.bool_]:
        """For each point, whether it is a vertex of a face that belongs to one tetrahedron only."""
        raise NotImplementedError

    @property
    def volume(self) -> fmpq:
        return sum(self.cell_volumes.tolist(), fmpq(0))
