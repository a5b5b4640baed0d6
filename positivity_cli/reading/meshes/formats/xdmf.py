"""XDMF. meshio reads only a file of one grid, and FEniCS writes a grid for each function and time step."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from positivity_cli.proof.balls.array import Indices
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import GHOSTS, LAST_STEP, Block, Content, in_one_precision
from positivity_cli.reading.meshes.formats.numbers import in_blocks, integer
from positivity_cli.reading.meshes.formats.xdmf_data import read_item, word
from positivity_cli.reading.meshes.formats.xdmf_links import Links, is_include
from positivity_cli.reading.meshes.hidden import without_hidden
from positivity_cli.reading.messages import shown

_TOPOLOGY = re.compile(r"(tri|quad|tet|polygon)(?:angle|rilateral|rahedron)?(?:_?(\d+))?")
_KINDS = {"tri": ("triangle", 3), "quad": ("quad", 4), "tet": ("tetra", 4), "polygon": ("polygon", 0)}
_MIXED = {  # a size of 0 means that it follows the code
    **{1: ("vertex", 0), 2: ("line", 0), 3: ("polygon", 0), 4: ("triangle", 3), 5: ("quad", 4)},
    **{6: ("tetra", 4), 34: ("line", 3), 35: ("quad", 9), 36: ("triangle", 6), 37: ("quad", 8)},
}


def read_xdmf(text: str, path: Path) -> Content:
    """The one mesh, with the fields that lie on it at the last time step."""
    file = _File(text, path)
    mesh, fields, rough, flags = None, {}, set(), None
    for grid in (leaf for domain in file.parts(file.root, "Domain") for leaf in file.last_grids(domain)):
        topology = file.part(grid, "Topology")
        is_subset = grid.find("Topology") is not None and grid.find("Geometry") is None  # tags on some cells
        if _type(topology).startswith(("polyline", "polyvertex", "edge")) or (is_subset and mesh):
            continue
        blocks, places = _blocks(topology, file.arrays(topology)[0])
        own = Content(_points(file.part(grid, "Geometry"), file), blocks)
        if mesh and not _is_same(mesh, own):
            raise InputError("the file holds several different meshes; save one alone")
        mesh = own
        for attribute in file.parts(grid, "Attribute"):
            name, center = attribute.get("Name", ""), word(attribute, "Center", default="node")
            if word(attribute, "ItemType") == "finiteelementfunction":
                is_continuous = word(attribute, "ElementFamily") in ("cg", "q")
                if is_continuous and word(attribute, "AttributeType") == "scalar":
                    fields[name] = _at_corners(own, *file.arrays(attribute)[:2])
                    rough |= {name} if attribute.get("ElementDegree") != "1" else set()
            elif center == "node":
                fields[name] = file.arrays(attribute)[0]
            elif center == "cell" and name == GHOSTS:
                given = file.arrays(attribute)[0].ravel()
                flags = [given[chosen] for chosen in places]
    if mesh is None:
        raise InputError("the file has no triangles or quadrilaterals")
    notes = (LAST_STEP,) * file.has_steps
    return without_hidden(
        Content(mesh.points, mesh.blocks, fields, notes, rough=frozenset(rough), cell_flags=flags or ())
    )


class _File(Links):
    def __init__(self, text: str, path: Path) -> None:
        super().__init__(text, path)
        self._folder = path.parent
        self._visited: set[Element] = set()
        self.has_steps = False

    def part(self, grid: Element, tag: str) -> Element:
        if not (found := self.parts(grid, tag)):
            raise InputError(f"the grid {shown(grid.get('Name', ''))} has no {tag}")
        return found[0]

    def arrays(self, parent: Element) -> list[NDArray[Any]]:
        if not (items := self.parts(parent, "DataItem")):
            raise InputError(f"a {parent.tag} has no DataItem; a structured grid must be saved as .vtu")
        return [read_item(item, self.text(item), self._folder) for item in items]

    def last_grids(self, parent: Element) -> Iterator[Element]:
        """The grids that are no collections, each once. Of a series in time, only those of its last step."""
        is_series = word(parent, "CollectionType") == "temporal"
        for grid in self._last_step(parent) if is_series else self.parts(parent, "Grid"):
            if grid in self._visited or word(grid, "GridType") == "subset":
                continue
            self._visited.add(grid)
            is_collection = word(grid, "GridType") in ("collection", "tree") or self.parts(grid, "Grid")
            yield from self.last_grids(grid) if is_collection else [grid]

    def _last_step(self, series: Element) -> list[Element]:
        steps = [child for child in series if child.tag == "Grid" or is_include(child)]
        while steps:
            if grids := self.behind(steps.pop(), "Grid"):
                self.has_steps |= len(steps) + len(grids) > 1
                return grids[-1:]
        return []


def _type(topology: Element) -> str:
    return word(topology, "TopologyType", "Type")


def _points(geometry: Element, file: _File) -> NDArray[Any]:
    kind = word(geometry, "GeometryType", "Type", default="xyz").upper()
    if kind not in ("XY", "XYZ", "X_Y", "X_Y_Z"):
        raise InputError(f"a geometry of type {shown(kind)} is not supported; save the mesh as .vtu")
    if "_" in kind:
        return np.stack(in_one_precision([axis.ravel() for axis in file.arrays(geometry)]), axis=1)
    return file.arrays(geometry)[0].reshape(-1, len(kind))


def _blocks(topology: Element, nodes: NDArray[Any]) -> tuple[list[Block], list[Indices]]:
    """The blocks, and for each the places of its cells in the file."""
    nodes, base = nodes.astype(np.int64), integer(topology.get("BaseOffset", "0"))
    if (found := _TOPOLOGY.fullmatch(_type(topology))) and "Order" not in topology.attrib:
        kind, size = _KINDS[found[1]]
        size = integer(found[2] or topology.get("NodesPerElement") or str(size))
        return [Block(kind, nodes.reshape(-1, size) - base)], [np.arange(nodes.size // size)]
    if _type(topology) != "mixed":
        raise InputError(f"cells of type {shown(_type(topology))} are 3D or not supported")
    numbers, cells = iter(nodes.ravel().tolist()), list[tuple[str, list[int]]]()
    for code in numbers:
        if code not in _MIXED:
            raise InputError(f"cells of XDMF's type {code} are 3D or not supported")
        kind, size = _MIXED[code]
        cells.append((kind, [len(cells), *(next(numbers) - base for _ in range(size or next(numbers)))]))
    numbered = in_blocks(cells)
    return [Block(kind, rows[:, 1:]) for kind, rows in numbered], [rows[:, 0] for _, rows in numbered]


def _is_same(a: Content, b: Content) -> bool:
    first, second = ([mesh.points, *(block.nodes for block in mesh.blocks)] for mesh in (a, b))
    return len(first) == len(second) and all(map(np.array_equal, first, second))


def _at_corners(mesh: Content, unknowns: NDArray[Any], vector: NDArray[Any]) -> NDArray[Any]:
    """A checkpoint of DOLFIN lists the unknowns of each cell, of which those at its corners come first."""
    ((_, cells),) = mesh.blocks
    values = np.full(len(mesh.points), np.nan)
    values[cells] = vector.ravel()[unknowns.reshape(len(cells), -1)[:, : cells.shape[1]]]
    return values
