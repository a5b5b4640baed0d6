"""VTK's lists of other files: the pieces of a parallel run (.pvtu), and time steps (.pvd)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.limits import MAX_MESH_BYTES
from positivity_cli.reading.meshes.content import LAST_STEP, Block, Content, in_one_precision
from positivity_cli.reading.meshes.endings import TRUNCATED
from positivity_cli.reading.meshes.formats.markup import parse_xml
from positivity_cli.reading.meshes.formats.numbers import NO_SUCH_POINT
from positivity_cli.reading.meshes.formats.vtk import SERIAL
from positivity_cli.reading.meshes.hidden import without_repeats
from positivity_cli.reading.messages import blame, printable


def read_pieces(text: str, suffix: str, read: Callable[[str], Content]) -> Content:
    """All the pieces of the last time step, as one mesh. `read` gives the content of a file by its name."""
    entries = list(parse_xml(text).iter("DataSet" if suffix == ".pvd" else "Piece"))
    last = [entry for entry in entries if entry.get("timestep") == entries[-1].get("timestep")]
    pieces, size = [], 0
    for name in dict.fromkeys(entry.get("file", entry.get("Source", "")) for entry in last):
        with blame(printable(name)):
            if not name.lower().endswith((*SERIAL, ".pvtu") if suffix == ".pvd" else SERIAL):
                raise InputError(f"a piece must be one of {', '.join(SERIAL)}")
            pieces.append(read(name))
            if pieces[-1].doubt:
                raise InputError(TRUNCATED)
        if (size := size + pieces[-1].points.nbytes) > MAX_MESH_BYTES:
            raise InputError(f"the pieces are larger than the limit of {MAX_MESH_BYTES // 10**6} MB")
    if not pieces:
        raise InputError("the file lists no pieces")
    whole = _joined(pieces) if len(pieces) > 1 else pieces[0]
    return replace(whole, notes=whole.notes + (LAST_STEP,) * (len(last) < len(entries)))


def _joined(pieces: list[Content]) -> Content:
    """A cell that an earlier piece has is a ghost, and is left out."""
    points = np.concatenate(in_one_precision([piece.points for piece in pieces]))
    groups, start = [], 0
    for piece in pieces:
        for _, nodes in piece.blocks:
            if nodes.size and not 0 <= nodes.min() <= nodes.max() < len(piece.points):
                raise InputError(NO_SUCH_POINT)
        groups.append([Block(kind, nodes + start) for kind, nodes in piece.blocks])
        start += len(piece.points)
    names = [name for name in pieces[0].fields if all(name in piece.fields for piece in pieces)]
    fields = {name: np.concatenate([piece.fields[name] for piece in pieces]) for name in names}
    notes = tuple(dict.fromkeys(note for piece in pieces for note in piece.notes))
    rough = frozenset[str]().union(*(piece.rough for piece in pieces))
    return Content(points, without_repeats(points, groups), fields, notes, rough=rough)
