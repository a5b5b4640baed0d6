"""VTK's files: through meshio, once the habits of solvers are smoothed out, or else through VTK's library."""

import re
from base64 import b64encode
from dataclasses import replace
from urllib.parse import unquote

import numpy as np

from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import GHOSTS, Block, Content
from positivity_cli.reading.meshes.formats.grids import check_grid, even_axis, grid_points
from positivity_cli.reading.meshes.formats.numbers import real
from positivity_cli.reading.meshes.formats.through_meshio import UnreadError, through_meshio
from positivity_cli.reading.meshes.formats.vtk_library import through_vtk
from positivity_cli.reading.meshes.hidden import without_hidden

SERIAL = (".vtu", ".vtk", ".vtp", ".vts", ".vtr", ".vti")
_BEYOND_MESHIO = (  # for the message that asks for VTK's library
    (rb"vtkLZ4DataCompressor", "LZ4 compression"),
    (rb"(?s)<Piece\b.*<Piece\b", "several pieces"),
    (rb"(?i)DATASET POLYDATA|<PolyData", "PolyData"),
    (rb"<(?:ImageData|RectilinearGrid|StructuredGrid)", "a structured grid"),
    (rb"(?m)^\S+ \d+ \d+ string", "an array of strings"),
)
_GRID = re.compile(rb"(?im)^DATASET +(STRUCTURED_POINTS|STRUCTURED_GRID|RECTILINEAR_GRID)")
_ARRAY = re.compile(rb"(?s)<DataArray\b[^>]*?(?:/>|>.*?</DataArray>)")
_APPENDED = re.compile(rb"<DataArray\b([^>]*?)\boffset\s*=\s*[\"']\s*(\d+)\s*[\"']([^>]*?)(/?)>")


def read_vtk(data: bytes, suffix: str) -> Content:
    if suffix == ".vtk" and not data.lower().startswith(b"# vtk datafile"):
        raise InputError('a legacy VTK file begins with "# vtk DataFile"')
    if suffix != ".vtk" and b"</VTKFile" not in data[-2000:]:
        raise InputError("the file is truncated, or is not VTK's XML: it does not end with </VTKFile>")
    try:
        if suffix not in (".vtk", ".vtu"):
            raise UnreadError
        content = _read_legacy(data) if suffix == ".vtk" else through_meshio(_plain_xml(data), suffix)
    except UnreadError:
        feature = next((words for pattern, words in _BEYOND_MESHIO if re.search(pattern, data)), None)
        content = through_vtk(data, suffix, feature)
    blocks = [Block("quad", b.nodes[:, [0, 1, 3, 2]]) if b.kind == "pixel" else b for b in content.blocks]
    fields = {unquote(name) if suffix == ".vtk" else name: values for name, values in content.fields.items()}
    is_bezier = any("BEZIER" in block.kind for block in blocks)  # its coefficients are not its values
    rough = frozenset(fields if is_bezier else ())
    return without_hidden(replace(content, blocks=blocks, fields=fields, rough=rough))


def _read_legacy(data: bytes) -> Content:
    data = _plain_legacy(data)
    if not (grid := _GRID.search(data)):
        content = through_meshio(data, ".vtk")
        if data.count(GHOSTS.encode()) > bool(content.cell_flags) + (GHOSTS in content.fields):
            raise UnreadError  # meshio drops the data of polygons
        return content
    counts = [int(count) for count in _triple(data, b"DIMENSIONS")]
    check_grid(counts)
    if len(set(re.findall(rb"(?im)^[XY]_COORDINATES +\d+ +(\w+)", data))) > 1:
        raise UnreadError  # meshio would give y the type of x
    # Grids are alike in all versions, and meshio reads them only in the older ones.
    content = through_meshio(b"# vtk DataFile Version 4.2" + data[data.index(b"\n") :], ".vtk")
    if grid[1].upper() != b"STRUCTURED_POINTS":
        return content
    origin, spacing = _triple(data, b"ORIGIN"), _triple(data, b"(?:SPACING|ASPECT_RATIO)")
    return replace(content, points=grid_points(list(map(even_axis, origin, spacing, map(range, counts)))))


def _triple(data: bytes, keyword: bytes) -> list[float]:
    if not (found := re.search(rb"(?im)^%b\s+(\S+)\s+(\S+)\s+(\S+)" % keyword, data)):
        raise UnreadError
    return [real(word.decode(errors="replace")) for word in found.groups()]


def _plain_legacy(data: bytes) -> bytes:
    """Without FreeFEM's table of colours, with the last line end that Gmsh omits, and polygons as cells."""
    first, _, rest = data.split(b"\n", 2) if data.count(b"\n") > 1 else (data, b"", b"")
    data = first + b"\n\n" + rest  # the title may be in any encoding
    if is_binary := rest.upper().startswith(b"BINARY"):
        for table in reversed(list(re.finditer(rb"\nLOOKUP_TABLE \S+ (\d+)\n", data))):
            data = data[: table.start() + 1] + data[table.end() + 4 * int(table[1]) :]
        data += b"\n"
    polygons = re.search(rb"\nPOLYGONS +(\d{1,7})\b", data)
    if polygons and not re.search(rb"\n(?:VERTICES|LINES|TRIANGLE_STRIPS) ", data):
        count = max(int(polygons[1]) - first.strip().endswith(b"5.1"), 0)  # which counts the offsets
        types = b"\nCELL_TYPES %d\n%b\nCELLS %b" % (
            count,
            (b"\0\0\0\7" if is_binary else b"7 ") * count,
            polygons[1],
        )
        data = data[: polygons.start()] + types + data[polygons.end() :]
        return data.replace(b"DATASET POLYDATA", b"DATASET UNSTRUCTURED_GRID", 1)
    return data


def _plain_xml(data: bytes) -> bytes:
    """Without DOLFINx's version number or data of no use here, and with raw data inline."""
    head, *raw = re.split(rb"<AppendedData\s+encoding\s*=\s*[\"']raw[\"']\s*>\s*_", data, maxsplit=1)
    if len(re.findall(rb"<Piece\b", head)) > 1:
        raise UnreadError  # meshio would keep the cells of only one
    if raw:
        head = _inlined(head, raw[0]) + b"</VTKFile>"
    head = re.sub(rb"(<VTKFile\b[^>]*?)\sversion\s*=\s*[\"'][012]\.\d[\"']", rb"\1", head, count=1)
    head = re.sub(rb"(?s)<(FieldData|CellData)\b[^>]*(?<!/)>.*?</\1>", _only_ghosts, head)
    return head.replace(b'NumberOfComponents="0"', b"")


def _only_ghosts(section: re.Match[bytes]) -> bytes:
    name = rb"\bName\s*=\s*[\"']%b[\"']" % GHOSTS.encode()
    kept = [array for array in _ARRAY.findall(section[0]) if re.search(name, array.partition(b">")[0])]
    return b"<CellData>%b</CellData>" % kept[0] if kept and section[1] == b"CellData" else b""


def _inlined(head: bytes, raw: bytes) -> bytes:
    """meshio renumbers the offsets of raw data as it looks them up, and may take one array for another."""
    order = ">" if b"BigEndian" in head else "<"
    word = np.dtype(order + ("u8" if re.search(rb"header_type\s*=\s*.UInt64", head) else "u4"))
    is_compressed = b"DataCompressor" in head

    def inline(array: re.Match[bytes]) -> bytes:
        start = int(array[2])
        try:
            first = int(np.frombuffer(raw, word, 1, start)[0])
            header = np.frombuffer(raw, word, 3 + first if is_compressed else 1, start)
        except (ValueError, OverflowError):
            raise UnreadError from None
        end = start + header.nbytes + (int(header[3:].sum()) if is_compressed else first)
        if end > raw.rfind(b"</AppendedData"):
            raise UnreadError
        text = b64encode(header.tobytes()) + b64encode(raw[start + header.nbytes : end])
        options = re.sub(rb"\bformat\s*=\s*.appended.", b'format="binary"', array[1] + array[3])
        return b"<DataArray%b>%b%b" % (options, text, b"</DataArray>" * len(array[4]))

    return _APPENDED.sub(inline, head)
