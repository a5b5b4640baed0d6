"""Which reader a mesh file goes to."""

import gzip
import re
import zlib
from io import BytesIO
from pathlib import Path

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.limits import MAX_MESH_BYTES
from positivity_cli.reading.meshes.content import Content
from positivity_cli.reading.meshes.endings import TRUNCATED, stops_in_data, with_doubt
from positivity_cli.reading.meshes.formats import lists
from positivity_cli.reading.meshes.formats.abaqus import read_abaqus
from positivity_cli.reading.meshes.formats.gmsh import read_gmsh
from positivity_cli.reading.meshes.formats.markup import read_dolfin, undeclared
from positivity_cli.reading.meshes.formats.pieces import read_pieces
from positivity_cli.reading.meshes.formats.through_meshio import UnreadError, plainly_spaced, through_meshio
from positivity_cli.reading.meshes.formats.vtk import SERIAL, read_vtk
from positivity_cli.reading.meshes.formats.xdmf import read_xdmf
from positivity_cli.reading.messages import blame, printable
from positivity_cli.reading.text import decode, read_bytes

_SELF_CONTAINED = {
    ".mesh": lists.read_medit,
    ".vol": lists.read_netgen,
    ".off": lists.read_off,
    ".xml": read_dolfin,
}
_SUFFIXES = (
    *(".msh", *SERIAL, ".pvtu", ".pvd", ".xdmf", ".xmf", *_SELF_CONTAINED),
    *(".node", ".ele", ".inp", ".ucd", ".obj", ".ply", ".stl"),
)
_INSTEAD = {
    ".poly": "a .poly file is Triangle's input; give the .ele file that Triangle makes of it",
    ".geo": "a .geo file is Gmsh's input; give the .msh file that Gmsh makes of it",
    ".h5": "give the .xdmf file that describes this HDF5 file",
    ".meshb": "Medit's binary format is not supported; save the mesh as .mesh",
    ".bp": "ADIOS2 is not supported; write the function with XDMFFile or VTKFile",
}


def read_mesh_file(path: Path) -> Content:
    """All the points, cells and point data of a file. Raises ValueError with the cause."""
    is_packed = path.suffix.lower() == ".gz"
    suffix = (path.with_suffix("") if is_packed else path).suffix.lower()
    if suffix not in _SUFFIXES:
        unknown = f"unknown type of mesh file; the name must end in one of {', '.join(_SUFFIXES)}"
        raise InputError(_INSTEAD.get(suffix, unknown))
    data = read_bytes(path, MAX_MESH_BYTES)
    data = _unpacked(data) if is_packed else data
    try:
        text = None if b"<AppendedData" in data and re.search(rb"encoding\s*=\s*.raw", data) else _text(data)
        return _from_binary(data, suffix) if text is None else _from_text(text, suffix, path)
    except InputError:
        raise
    except (UnreadError, ValueError, LookupError, ArithmeticError, SyntaxError, TypeError, StopIteration):
        raise InputError(
            f"this is not laid out as the {suffix} files that posverify reads; if it is complete, "
            "save it in another format, such as .vtu or Gmsh's .msh"
        ) from None
    except (MemoryError, RecursionError):
        raise InputError("the file announces more data than memory holds") from None
    except OSError as error:
        raise InputError(f"cannot make a temporary copy of the file: {error.strerror}") from None


def _unpacked(data: bytes) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=BytesIO(data)).read(MAX_MESH_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("the file is truncated, or is not packed with gzip") from None
    if len(data) > MAX_MESH_BYTES:
        raise InputError(f"unpacked, the file is larger than the limit of {MAX_MESH_BYTES // 10**6} MB")
    return data


def _text(data: bytes) -> str | None:
    try:
        return decode(data, "")
    except InputError:
        return None


def _from_binary(data: bytes, suffix: str) -> Content:
    if suffix in SERIAL:
        return read_vtk(data, suffix)
    if suffix == ".msh":
        return _from_msh(data)
    if suffix == ".stl" and len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):
        raise InputError("the file is truncated or damaged: its length does not fit its number of triangles")
    if suffix not in (".stl", ".ply"):
        raise InputError(f"a {suffix} file must be text, and this is not")
    return through_meshio(data, suffix)


def _from_text(text: str, suffix: str, path: Path) -> Content:
    if not text.strip():
        raise InputError("the file is empty")
    if text.startswith("version https://git-lfs"):
        raise InputError("this is only Git LFS's pointer to the file; fetch it with git lfs pull")
    if suffix in (".node", ".ele"):
        return lists.read_triangle(*(_beside(path, other) for other in (".node", ".ele")))
    if suffix in (".xdmf", ".xmf"):
        return read_xdmf(text, path)
    if suffix in (".pvtu", ".pvd"):
        return read_pieces(text, suffix, lambda name: read_mesh_file(path.parent / name.replace("\\", "/")))
    if suffix == ".ucd" or (suffix == ".inp" and re.match(r"(?:\s|#.*+)*+(?:\d+\s+){5}", text)):
        return lists.read_ucd(_whole(text))
    if suffix == ".stl" and not text.rstrip().rpartition("\n")[2].strip().lower().startswith("endsolid"):
        raise InputError("the file is truncated or damaged: it does not end with endsolid")
    if suffix == ".msh":
        content = _from_msh(text.encode())
    elif suffix == ".inp":
        content = read_abaqus(text)
    elif suffix in _SELF_CONTAINED:
        content = _SELF_CONTAINED[suffix](text)
    elif suffix in SERIAL:
        content = read_vtk(
            plainly_spaced(text, suffix) if suffix == ".vtk" else undeclared(text).encode(), suffix
        )
    else:
        content = through_meshio(plainly_spaced(text, suffix), suffix)
    return with_doubt(content, text, suffix) if stops_in_data(text, suffix) else content


def _from_msh(data: bytes) -> Content:
    """Several programs use this suffix."""
    if re.match(rb"\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*\n", data):
        with blame("in FreeFEM's format"):
            return lists.read_freefem(data.decode(errors="replace"))
    if data.lstrip().startswith(b"("):
        raise InputError(
            "ANSYS Fluent's format is not supported; it is meshio's default for .msh, "
            'so write with file_format="gmsh", or as .vtu'
        )
    if not re.search(rb"(?im)^[ \t]*\$(?:MeshFormat|NOD)", data):
        raise InputError("this is neither Gmsh's nor FreeFEM's .msh format")
    return read_gmsh(data)


def _beside(path: Path, suffix: str) -> str:
    """The text of the one of Triangle's two files that has this suffix."""
    other = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
    with blame(printable(other.name)):
        if (text := _text(read_bytes(other, MAX_MESH_BYTES))) is None:
            raise InputError("the file must be text, and this is not")
        return _whole(text)


def _whole(text: str) -> str:
    """The text, unless its last number may have been cut short."""
    if (last := text.rpartition("\n")[2]).strip() and "#" not in last:
        raise InputError(TRUNCATED)
    return text
