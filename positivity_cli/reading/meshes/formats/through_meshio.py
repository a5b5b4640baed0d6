"""meshio, which is kept silent and is not trusted to notice a damaged file."""

import io
import re
import threading
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import GHOSTS, Block, Content

_DECLARED_CELLS = {  # meshio takes as many as it finds
    ".vtk": rb"(?im)^[ \t]*CELL_TYPES[ \t]+(\d+)",
    ".ply": rb"(?m)^element face (\d+)",
    ".vtu": rb"NumberOfCells\s*=\s*[\"']\s*(\d+)",
}
_STREAMS = threading.Lock()


class UnreadError(Exception):
    """meshio has failed, or has left something out. The file may be valid all the same."""


def through_meshio(data: bytes, suffix: str) -> Content:
    """The content of a .vtu, .vtk, .stl, .obj or .ply file. Raises UnreadError."""
    printed = io.StringIO()
    with _STREAMS, redirect_stdout(printed), redirect_stderr(printed), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            with TemporaryDirectory() as directory, np.errstate(all="ignore"):
                copy = Path(directory, f"mesh{suffix}")
                copy.write_bytes(data)
                mesh = _parse(copy)
            blocks = [Block(block.type, np.asarray(block.data, dtype=np.int64)) for block in mesh.cells]
            fields = {name: np.asarray(values) for name, values in mesh.point_data.items()}
            flags = [np.asarray(own) for own in mesh.cell_data.get(GHOSTS, ())]
        except OSError as error:
            raise InputError(f"cannot make a temporary copy of the file: {error.strerror}") from None
        except Exception:  # meshio fails in every way there is
            raise UnreadError from None
    declared = re.search(_DECLARED_CELLS[suffix], data) if suffix in _DECLARED_CELLS else None
    if "Warning" in printed.getvalue() or (
        declared and int(declared[1]) != sum(len(b.nodes) for b in blocks)
    ):
        raise UnreadError
    points = np.asarray(mesh.points)
    if suffix == ".obj":
        points = points[..., :3]  # colours may follow
    return Content(points, blocks, fields, cell_flags=flags)


def plainly_spaced(text: str, suffix: str) -> bytes:
    """The text with the spacing that meshio insists on. In a .vtk file, empty lines have a meaning."""
    lines = [" ".join(line.split()) for line in text.lstrip().split("\n")]
    if suffix == ".vtk":
        return "\n".join(lines).encode()
    if suffix == ".obj":  # meshio fails on normals and textures that are not one for each point
        lines = [line.partition("#")[0].rstrip() for line in lines if not line.startswith(("vn ", "vt "))]
    return "".join(f"{line}\n" for line in lines if line).encode()


def _parse(path: Path) -> Any:
    """Calls one format's reader, since `meshio.read` exits when it fails."""
    import meshio  # slow to load, and some formats do without

    if path.suffix in (".vtu", ".stl", ".obj"):
        return getattr(meshio, path.suffix[1:]).read(str(path))
    with _Finite(io.FileIO(path)) as file:
        return (meshio.vtk._main if path.suffix == ".vtk" else meshio.ply._ply).read_buffer(file)


class _Finite(io.BufferedReader):
    """A file that ends the loops in which meshio would read past its end for ever."""

    empty_reads = 0

    def readline(self, size: int | None = -1, /) -> bytes:
        line = super().readline(size)
        self.empty_reads += not line
        if self.empty_reads > 3:
            raise EOFError
        return line
