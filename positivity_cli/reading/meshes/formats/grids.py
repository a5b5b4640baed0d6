"""The points and cells of structured grids, which a file gives only by their axes."""

from collections.abc import Sequence
from decimal import Decimal
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.limits import MAX_CELLS
from positivity_cli.reading.meshes.content import Block, Floats, in_one_precision


def check_grid(counts: Sequence[int]) -> None:
    """Refuses a grid with that many points on each axis, unless it is planar and within the limit."""
    sides = [count - 1 for count in counts if count > 1]
    if len(sides) != 2 or min(counts) < 1:
        raise InputError(f"the grid of {' × '.join(map(str, counts))} points is 3D, or has no area")
    if prod(sides) > MAX_CELLS:
        raise InputError(f"{prod(sides):,} cells are more than the limit of {MAX_CELLS:,}")


def grid_cells(counts: Sequence[int]) -> Block:
    """The quadrilaterals of a planar grid. Points and cells are numbered along the first axis first."""
    columns, rows = (count for count in counts if count > 1)
    first = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].ravel()
    return Block("quad", first[:, None] + np.array([0, 1, columns + 1, columns]))


def grid_points(axes: Sequence[NDArray[Any]]) -> NDArray[Any]:
    z, y, x = np.meshgrid(*in_one_precision(axes)[::-1], indexing="ij")
    return np.stack([x.ravel(), y.ravel(), z.ravel()], axis=1)


def even_axis(origin: float, spacing: float, steps: range) -> Floats:
    """origin + k·spacing, in decimals or in floats, whichever is shorter: 3·0.1 is 0.3, and 3·(1/3) is 1."""

    def place(k: int) -> float:
        in_decimals = float(Decimal(repr(origin)) + k * Decimal(repr(spacing)))
        return min(in_decimals, origin + k * spacing, key=lambda x: len(repr(x)))

    return np.array([place(k) for k in steps])
