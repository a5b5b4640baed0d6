"""Gmsh's formats 1, 2, 4.0 and 4.1. What Gmsh skips is skipped, unless it shows that the file is damaged.

meshio refuses many of Gmsh's ordinary options, and ignores the tags of point data. Gmsh's own library is no
way out: it runs a file that it does not recognise as a script.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from positivity_cli.proof.balls.array import Indices
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import Block, Content, Floats, LineGroup
from positivity_cli.reading.meshes.formats.gmsh_fields import Fields
from positivity_cli.reading.meshes.formats.gmsh_groups import Groups
from positivity_cli.reading.meshes.formats.numbers import Bytes, Labels, Numbers, Words, leading_integer, real
from positivity_cli.reading.messages import printable, shown

_TYPES = {  # Gmsh's number of a type of cell: its kind and its number of nodes
    number: (kind, size)
    for kind, numbers, sizes in (
        ("vertex", [15], [1]),
        ("line", [1, 8, 26, 27, 28, *range(62, 67)], range(2, 12)),
        ("triangle", [2, 9, 21, 23, 25, *range(42, 47)], [n * (n + 1) // 2 for n in range(2, 12)]),
        ("triangle", [20, 22, 24, *range(52, 57)], range(9, 31, 3)),
        ("quad", [3, 10, 36, 37, 38, *range(47, 52)], [n * n for n in range(2, 12)]),
        ("quad", [16, 39, 40, 41, *range(57, 62)], range(8, 41, 4)),
        ("tetra", [4, 11, 29, 30, 31], [4, 10, 20, 35, 56]),
    )
    for number, size in zip(numbers, sizes, strict=True)
}
_SECTION = re.compile(rb"(?m)^[ \t]*\$([^\s$]+).*\n")
_MESH = ("NOD", "NODES", "PARAMETRICNODES", "ELM", "ELEMENTS")
_FIELDS = ("NODEDATA", "ELEMENTNODEDATA")
_FORMAT = re.compile(rb"\s*(\S+)\s+([01])\s+(\d+).*\n")
_NUMBER = re.compile(r"[-+]?\.?\d")
_SKIPPED = "Cells with a negative elementary tag were left out, as Gmsh leaves them out ({})."
Elements = tuple[int, Indices]  # the type, and for each cell its tag and those of its nodes


def read_gmsh(data: bytes) -> Content:
    version, order, size = 1.0, "", "u8"  # the order of the bytes is empty in a text file
    nodes: list[tuple[Indices, Floats]] = []
    elements: list[Elements] = []
    untagged: list[Elements] = []  # with a negative elementary tag
    fields, groups = Fields(), Groups()
    for name, body in _sections(data):
        if name == "MESHFORMAT":
            version, order, size = _format(body)
        elif name in _MESH:
            count = 0
            if version < 4:  # the count is text in either kind of file
                first, _, body = body.lstrip().partition(b"\n")
                count = leading_integer(first.decode(errors="replace"))
                if version == 1 and name == "NOD" and len(body.lstrip().partition(b"\n")[0].split()) > 4:
                    name = "PARAMETRICNODES"
            elif version == 4 and not order and len(body.lstrip().partition(b"\n")[0].split()) == 4:
                version = 4.1  # some programs print only the 4
            numbers = Bytes(body, 0, order) if order else Words(body.decode(errors="replace"))
            if "NOD" in name:
                nodes += _nodes(numbers, version, size) if version >= 4 else _old_nodes(numbers, count, name)
            elif version >= 4:
                elements += _elements(numbers, version, size, groups)
            else:
                for is_tagged, own in _old_elements(numbers, count, version, groups):
                    (elements if is_tagged else untagged).append(own)
            if isinstance(numbers, Words):
                _check_rest(numbers, body)
        elif name in _FIELDS:
            fields.add(body, order, on_cells=name != "NODEDATA")
        else:
            groups.sections[name] = body
    if all(_TYPES[kind][0] in ("vertex", "line") for kind, _ in elements):
        elements, untagged = elements + untagged, []  # its writer means no tag by a negative one
    if not nodes or not elements:
        raise InputError("the file has no nodes or no cells; save the mesh in it too")
    content = _content(nodes, elements, fields, partial(groups.read, (version, order, size)))
    skipped = sum(len(rows) for _, rows in untagged)
    return replace(content, notes=content.notes + (_SKIPPED.format(skipped),) * (skipped > 0))


def _sections(data: bytes) -> Iterator[tuple[str, bytes]]:
    """The name and the body of each section. Text between sections is a remark."""
    at = 0
    while section := _SECTION.search(data, at):
        name = section[1].decode(errors="replace")
        # A remark may name its own end in passing; binary numbers may lack their last line end.
        start = rb"^[ \t]*" if name.upper() == "COMMENTS" else b""
        closing = re.compile(rb"(?im)%b\$End%b(?!\w)" % (start, re.escape(section[1])))
        if not (end := closing.search(data, section.end())):
            raise InputError(f"the file is truncated or damaged: ${printable(name[:40])} has no end")
        yield name.upper(), data[section.end() : end.start()]
        at = end.end()
    if re.search(rb"(?m)^[ \t]*\$\w", data[at:]):
        raise InputError("the file is truncated or damaged: its last line is not $End...")


def _check_rest(numbers: Words, body: bytes) -> None:
    """A remark may follow the announced numbers. Gmsh would skip more numbers too, and lose their cells."""
    left = len(numbers.words) - numbers.at
    lines = body.decode(errors="replace").splitlines() if left else []
    while left > 0:
        words = lines.pop().split()[-left:]
        if words and _NUMBER.match(words[0]):
            numbers.check_end()
        left -= len(words)


def _format(body: bytes) -> tuple[float, str, str]:
    found = _FORMAT.match(body)
    if not found or (found[2] == b"1" and found[3] not in (b"4", b"8")):
        raise InputError("the file is damaged: $MeshFormat must give a version, 0 or 1, and 8")
    version = real(found[1].decode(errors="replace"))
    if not (2 <= version < 3 or version in (4, 4.1)):
        raise InputError(f"Gmsh's format {shown(found[1].decode())} is not supported; save as 2.2 or 4.1")
    order = "" if found[2] == b"0" else "<" if body[found.end() :].startswith(b"\1") else ">"
    return version, order, f"u{int(found[3])}"


def _old_nodes(numbers: Numbers, count: int, name: str) -> Iterator[tuple[Indices, Floats]]:
    if name != "PARAMETRICNODES":
        tags, points = numbers.table(count, ("i4", 1), ("f8", 3))
        yield tags, points
        return
    for _ in range(count):
        tags, points, entity = numbers.table(1, ("i4", 1), ("f8", 3), ("i4", 2))
        if entity[0, 0] in (1, 2):
            numbers.table(1, ("f8", int(entity[0, 0])))
        yield tags, points


def _nodes(numbers: Numbers, version: float, size: str) -> Iterator[tuple[Indices, Floats]]:
    for _ in range(numbers.integers(2 if version == 4 else 4, size)[0]):
        entity, (count,) = numbers.integers(3), numbers.integers(1, size)
        width = 3 + (entity[1 if version == 4 else 0] if entity[2] else 0)  # with parametric coordinates
        if version == 4:
            tags, points = numbers.table(count, ("i4", 1), ("f8", width))
        else:
            (tags,), (points,) = numbers.table(count, (size, 1)), numbers.table(count, ("f8", width))
        yield tags, points[:, :3]


def _old_elements(
    numbers: Numbers, count: int, version: float, groups: Groups
) -> Iterator[tuple[bool, Elements]]:
    """The cells by type, and whether Gmsh keeps them: from text, none with a negative elementary tag."""
    rows: dict[tuple[bool, int], list[list[int]]] = {}
    while count > 0:
        if isinstance(numbers, Bytes):
            kind, run, tags = numbers.integers(3)
            table = numbers.table(run, ("i4", 1 + tags + _size(kind)))[0].tolist()
            elementary, physicals = 0, [row[1] if tags else 0 for row in table]
        else:
            run = 1
            head = numbers.integers(3)  # the third is the number of tags, but in format 1 the physical tag
            kind, tags = head[1], 2 if version == 1 else head[2]
            rest = numbers.integers(tags + _size(kind))
            table = [[head[0], *rest]]
            elementary = rest[0] if version == 1 else rest[1] if tags > 1 else 0
            physicals = [head[2] if version == 1 else rest[0] if tags else 0]
        if _TYPES[kind][0] == "line":
            ends = (np.array([row[-_size(kind) :][:2]], dtype=np.int64) for row in table)
            groups.lines += zip(physicals, ends, strict=True)
        rows.setdefault((elementary >= 0, kind), []).extend([row[0], *row[-_size(kind) :]] for row in table)
        count -= run
    return ((is_kept, (kind, np.array(own, dtype=np.int64))) for (is_kept, kind), own in rows.items() if own)


def _elements(numbers: Numbers, version: float, size: str, groups: Groups) -> Iterator[Elements]:
    for _ in range(numbers.integers(2 if version == 4 else 4, size)[0]):
        (*entity, kind), (count,) = numbers.integers(3), numbers.integers(1, size)
        rows = numbers.table(count, ("i4" if version == 4 else size, 1 + _size(kind)))[0]
        if _TYPES[kind][0] == "line":
            groups.lines.append((entity[0 if version == 4 else 1], rows[:, 1:3]))
        yield kind, rows


def _size(kind: int) -> int:
    if kind not in _TYPES:
        raise InputError(f"cells of Gmsh's type {kind} are 3D or not supported")
    return _TYPES[kind][1]


def _content(
    nodes: list[tuple[Indices, Floats]],
    elements: list[Elements],
    fields: Fields,
    line_groups: Callable[[Labels], list[LineGroup]],
) -> Content:
    """Gmsh lists a cell once for each group that it is in, and may list the mesh again for each time step."""
    tags, points = (np.concatenate([part[i] for part in nodes]) for i in (0, 1))
    first = _first_rows(np.hstack([tags, points.view(np.int64)]))
    places, blocks, cells = Labels(tags[first, 0]), [], []
    for kind in dict.fromkeys(kind for kind, _ in elements):
        rows = np.concatenate([rows for own, rows in elements if own == kind])
        cells.append((rows[:, 0], own := places(rows[:, 1:])))
        blocks.append(Block(_TYPES[kind][0], own[_first_rows(np.sort(own, axis=1))]))
    return fields.added_to(
        Content(points[first], blocks, line_groups=partial(line_groups, places)), places, cells
    )


def _first_rows(rows: Indices) -> Indices:
    return np.sort(np.unique(rows, axis=0, return_index=True)[1])
