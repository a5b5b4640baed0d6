"""What a mesh file holds, whatever its format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from positivity_cli.proof.balls.array import Indices

Floats = NDArray[np.float64]


class Block(NamedTuple):
    kind: str  # meshio's name of the type of cell
    nodes: Indices  # a row for each cell


class LineGroup(NamedTuple):
    """One of Gmsh's physical groups."""

    tag: int
    name: str  # may be empty
    lines: Indices  # the two end points of each


@dataclass(frozen=True)
class Content:
    points: NDArray[Any]  # in the file's own precision
    blocks: list[Block]
    fields: dict[str, NDArray[Any]] = field(default_factory=dict)  # a row for each point
    notes: tuple[str, ...] = ()
    doubt: Literal["cell", "value"] | None = None  # what the file may have been cut short in
    rough: frozenset[str] = frozenset()  # the fields that will do only as first guesses
    cell_flags: Sequence[NDArray[Any]] = ()  # for each block, if the cells have the array GHOSTS
    line_groups: Callable[[], list[LineGroup]] = list  # it may raise ValueError


LAST_STEP = "Of the time steps in the file, the last was read."
GHOSTS = "vtkGhostType"


def in_one_precision(coordinates: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
    """Arrays that may be joined. Beside a wider type, a single becomes the decimal that it stands for."""
    is_single = [array.dtype.kind == "f" and array.dtype.itemsize == 4 for array in coordinates]
    if all(is_single):
        return list(coordinates)
    pairs = zip(coordinates, is_single, strict=True)
    return [(a.astype(np.float32).astype(str) if single else a).astype(np.float64) for a, single in pairs]
