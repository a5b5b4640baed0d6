"""VTK's own readers, an optional extra. They run in another process, as they may crash on a damaged file."""

import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from positivity_cli.proof.balls.array import Indices
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import Block, Content
from positivity_cli.reading.meshes.formats.grids import check_grid, even_axis, grid_cells, grid_points

Arrays = dict[str, NDArray[Any]]  # as vtk_process.py writes them

_KINDS = {
    **dict.fromkeys([0, 1, 2, 3, 4, 21, 35, 68, 75], "line"),
    **dict.fromkeys([5, 22, 34, 69], "triangle"),
    **dict.fromkeys([9, 23, 28, 30, 70], "quad"),
    **dict.fromkeys([10, 24, 71], "tetra"),
    **{7: "polygon", 8: "pixel", 76: "VTK_BEZIER_TRIANGLE", 77: "VTK_BEZIER_QUADRILATERAL"},
}
_STRIP = 6
_SECONDS = 300
_INSTALL = "VTK's library, the extra posverify[vtk]: pip install vtk"


def through_vtk(data: bytes, suffix: str, feature: str | None) -> Content:
    """The content of any serial VTK file. `feature` is what meshio lacks for it, if that is known."""
    if find_spec("vtkmodules") is None:
        raise InputError(
            f"a VTK file with {feature} needs {_INSTALL}"
            if feature
            else f"meshio cannot read this VTK file; if it is complete, it needs {_INSTALL}"
        )
    with TemporaryDirectory() as folder:
        source, target = Path(folder, f"mesh{suffix}"), Path(folder, "mesh.npz")
        source.write_bytes(data)
        command = [
            sys.executable,
            "-P",
            str(Path(__file__).with_name("vtk_process.py")),
            str(source),
            str(target),
        ]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS)
        except subprocess.TimeoutExpired:
            raise InputError(f"VTK's library has not read the file in {_SECONDS} seconds") from None
        if not target.exists():
            raise InputError("VTK's own library cannot read the file; is it complete?")
        with np.load(target) as arrays:
            return _content(dict(arrays))


def _content(arrays: Arrays) -> Content:
    fields = {name: arrays[f"arr_{i}"] for i, name in enumerate(arrays["names"].tolist())}
    if "extent" in arrays:
        steps = [range(first, last + 1) for first, last in arrays["extent"].reshape(3, 2).tolist()]
        counts = [len(own) for own in steps]
        check_grid(counts)
        points = arrays["points"] if "points" in arrays else _points_of_axes(arrays, steps)
        flags = [arrays["flags"]] if "flags" in arrays else []
        return Content(points, [grid_cells(counts)], fields, cell_flags=flags)
    blocks = list(_blocks(arrays["types"], arrays["sizes"], arrays["nodes"]))
    flags = [arrays["flags"][chosen] for _, chosen in blocks] if "flags" in arrays else []
    return Content(arrays["points"], [block for block, _ in blocks], fields, cell_flags=flags)


def _points_of_axes(arrays: Arrays, steps: list[range]) -> NDArray[Any]:
    if "origin" not in arrays:
        return grid_points([arrays[axis] for axis in "XYZ"])
    origin, spacing, direction = arrays["origin"], arrays["spacing"], arrays["direction"]
    if np.array_equal(direction, np.eye(3)):
        return grid_points(list(map(even_axis, origin.tolist(), spacing.tolist(), steps)))
    offsets = grid_points(list(map(even_axis, [0.0] * 3, spacing.tolist(), steps)))
    return np.asarray(origin + offsets @ direction.T)


def _blocks(types: Indices, sizes: Indices, nodes: Indices) -> Iterator[tuple[Block, Indices]]:
    """Each block, with the places of its cells in the file."""
    offsets = np.cumsum(sizes) - sizes
    for kind, size in np.unique(np.stack([types, sizes], axis=1), axis=0).tolist():
        chosen = np.flatnonzero((types == kind) & (sizes == size))
        cells = nodes[offsets[chosen, None] + np.arange(size)].astype(np.int64)
        if kind == _STRIP:
            yield from ((Block("triangle", cells[:, i : i + 3]), chosen) for i in range(size - 2))
        elif kind in _KINDS:
            yield Block(_KINDS[kind], cells), chosen
        else:
            raise InputError(f"cells of VTK's type {kind} are 3D or not supported")
