"""Cells that VTK's array `vtkGhostType` marks as no part of the mesh."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from positivity_cli.proof.balls.array import Indices
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import GHOSTS, Block, Content, Floats
from positivity_cli.reading.meshes.formats.numbers import NO_SUCH_POINT

# The bits of vtkDataSetAttributes.
_DUPLICATE_CELL = 1
_REFINED_CELL = 8
_HIDDEN_CELL = 32
_HIDDEN_POINT = 2


def without_hidden(content: Content) -> Content:
    """Leaves out hidden and refined cells, those at a hidden point, and ghosts of cells that are there."""
    if not content.cell_flags and GHOSTS not in content.fields:
        return content
    count = len(content.points)
    is_hidden_point = _bits(content.fields.get(GHOSTS, np.zeros(count)), count) & _HIDDEN_POINT != 0
    given = content.cell_flags or [np.zeros(len(block.nodes)) for block in content.blocks]
    blocks, ghosts, hidden = [], [], 0
    for (kind, nodes), own in zip(content.blocks, given, strict=True):
        if nodes.size and not 0 <= nodes.min() <= nodes.max() < count:
            raise InputError(NO_SUCH_POINT)
        flags = _bits(own, len(nodes))
        is_hidden = (flags & (_HIDDEN_CELL | _REFINED_CELL) != 0) | is_hidden_point[nodes].any(axis=1)
        is_ghost = flags & _DUPLICATE_CELL != 0
        blocks.append(Block(kind, nodes[~is_hidden & ~is_ghost]))
        ghosts.append(Block(kind, nodes[~is_hidden & is_ghost]))
        hidden += int(is_hidden.sum())
    if any(len(block.nodes) for block in ghosts):
        blocks = without_repeats(content.points, [blocks, *([block] for block in ghosts)])
    if hidden and not any(len(block.nodes) for block in blocks):
        raise InputError(f"{GHOSTS} marks every cell as hidden")
    note = f"Cells that the mesh file marks as hidden were left out ({hidden})."
    return replace(content, blocks=blocks, cell_flags=(), notes=content.notes + (note,) * (hidden > 0))


def _bits(flags: NDArray[Any], count: int) -> Indices:
    if flags.size != count or not np.isin(flags, np.arange(256)).all():
        raise InputError(f"the file is damaged: {GHOSTS} must hold a byte for each cell or point")
    return flags.ravel().astype(np.int64)


def without_repeats(points: Floats, groups: list[list[Block]]) -> list[Block]:
    """The cells of all the groups, but for those that lie where a cell of an earlier group does."""
    places = _places(points)
    blocks, seen = [], set[bytes]()
    for group in groups:
        own = set()
        for kind, nodes in group:
            keys = [row.tobytes() for row in np.sort(places[nodes], axis=1)]
            blocks.append(Block(kind, nodes[np.array([key not in seen for key in keys], dtype=bool)]))
            own.update(keys)
        seen |= own
    return blocks


def _places(points: Floats) -> Indices:
    """A number for each point, the same for those that differ only by the noise of their processes."""
    noise = 1e-13 * np.abs(points[np.isfinite(points)]).max(initial=0)
    ranks = np.zeros(points.shape, dtype=np.int64)
    for axis, order in enumerate(np.argsort(points, axis=0).T):
        ranks[order[1:], axis] = np.cumsum(~(np.diff(points[order, axis]) <= noise))
    return np.unique(ranks, axis=0, return_inverse=True)[1].ravel()
