"""Text files that stop without a line end. A number that was cut short looks like any other."""

import re
from dataclasses import replace

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.triangles.planar import turn
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.reading.meshes.content import GHOSTS, Content

TRUNCATED = "the file looks truncated; if it is complete, add a line end after its last line"
_NOTE = "The mesh file has no line end after its last cell: check that it is complete."
_VTK_SECTION = r"(?im)^[ \t]*(POINTS|POLYGONS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA)\b"
_VTK_ARRAY = r"\n[ \t]*(?!LOOKUP_TABLE)[^\W\d]"  # a line that begins with a word


def stops_in_data(text: str, suffix: str) -> bool:
    """The other formats end with a keyword."""
    last = text.rstrip().rpartition("\n")[2].strip()
    is_open = "\n" not in text[len(text.rstrip()) :] and not last.startswith(("*", "#"))
    return is_open and suffix in (".vtk", ".inp", ".obj", ".off", ".ply")


def with_doubt(content: Content, text: str, suffix: str) -> Content:
    """Marks what a cut in the last line could have changed. Raises ValueError if that is a coordinate."""
    words = text.rstrip().rpartition("\n")[2].split()
    if suffix == ".vtk":
        sections = [section.upper() for section in re.findall(_VTK_SECTION, text)]
        if GHOSTS in text and not re.search(_VTK_ARRAY, text.rpartition(GHOSTS)[2]):
            raise InputError(TRUNCATED)  # it ends in the marks of hidden cells
        if sections[-1:] == ["CELL_TYPES"] and (words[-1] in ("5", "9") or len(words[-1]) == 2):
            return content  # no type of cell that is read begins with these digits and goes on
        if {"CELL_TYPES", "POLYGONS"} & set(sections) and sections[-1].endswith("_DATA"):
            return replace(content, doubt="value" if "POINT_DATA" in sections else None)
        if sections[-1:] in (["CELL_TYPES"], ["POLYGONS"]):
            return replace(content, doubt="cell")
    elif suffix == ".inp":
        if re.search(r"(?im)^[ \t]*\*[ \t]*(STEP|END[ \t]*ASSEMBLY)\b", text):
            return content  # the mesh comes before these
        if re.findall(r"(?m)^[ \t]*\*[ \t]*(\w+)", text)[-1].upper() == "ELEMENT":
            return replace(content, doubt="cell")
    elif suffix == ".obj":
        if words[0] == "f":
            return replace(content, doubt="cell")
    elif all(word.isdecimal() for word in words) and len(words) > int(words[0]):
        # The faces come last and are counted. One more digit must give the number of no point.
        is_whole = words[-1] == "0" or 10 * int(words[-1]) >= len(content.points)
        is_property = suffix == ".ply" and len(words) > int(words[0]) + 1
        return content if is_whole or is_property else replace(content, doubt="cell")
    raise InputError(TRUNCATED)


def vouch_for_cells(polygon: Polygon, has_unused_points: bool) -> tuple[str, ...]:
    """Cells that fill the convex hull of all the points leave no room for another. Raises ValueError."""
    ring = polygon.rings[0]
    is_convex = all(turn(ring[i - 2], ring[i - 1], ring[i]) > 0 for i in range(len(ring)))
    if has_unused_points or len(polygon.rings) > 1 or not is_convex:
        raise InputError(TRUNCATED)
    return (_NOTE,)
