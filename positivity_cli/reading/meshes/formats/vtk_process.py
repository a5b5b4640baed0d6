"""A script that turns a VTK file into numpy arrays. It writes nothing if VTK has any complaint.

It copies what the reader holds and runs no filter: those change the precision of points, and treat hidden
cells differently from one version to the next.
"""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

_READERS = {
    ".vtu": "UnstructuredGrid",
    ".vtp": "PolyData",
    ".vts": "StructuredGrid",
    ".vtr": "RectilinearGrid",
    ".vti": "ImageData",
}


def _vtk(name: str) -> Any:
    return import_module(f"vtkmodules.{name}")


def _numpy(array: Any) -> Any:
    return _vtk("util.numpy_support").vtk_to_numpy(array)


def _read(source: Path) -> Any:
    if source.suffix == ".vtk":
        reader = _vtk("vtkIOLegacy").vtkDataSetReader()
        for kind in "Scalars", "Vectors", "Fields":
            getattr(reader, f"ReadAll{kind}On")()
    else:
        reader = getattr(_vtk("vtkIOXML"), f"vtkXML{_READERS[source.suffix]}Reader")()
    reader.SetFileName(str(source))
    reader.Update()
    return reader.GetOutput()


def _points(grid: Any) -> dict[str, Any]:
    if grid.IsA("vtkImageData"):
        direction = grid.GetDirectionMatrix()
        return {
            "origin": grid.GetOrigin(),
            "spacing": grid.GetSpacing(),
            "direction": [[direction.GetElement(i, j) for j in range(3)] for i in range(3)],
        }
    if grid.IsA("vtkRectilinearGrid"):
        return {axis: _numpy(getattr(grid, f"Get{axis}Coordinates")()) for axis in "XYZ"}
    return {"points": _numpy(grid.GetPoints().GetData())}


def _cells(grid: Any) -> dict[str, Any]:
    if grid.IsA("vtkPolyData"):
        lists = [grid.GetVerts(), grid.GetLines(), grid.GetPolys(), grid.GetStrips()]  # in the cells' order
    elif grid.IsA("vtkUnstructuredGrid"):
        lists = [grid.GetCells()]
    else:
        return {"extent": grid.GetExtent()}
    return {
        "types": [grid.GetCellType(i) for i in range(grid.GetNumberOfCells())],
        "sizes": np.concatenate([np.diff(_numpy(cells.GetOffsetsArray())) for cells in lists]),
        "nodes": np.concatenate([_numpy(cells.GetConnectivityArray()) for cells in lists]),
    }


def convert(source: Path, target: Path) -> None:
    complaints = _vtk("vtkCommonCore").vtkStringOutputWindow()
    complaints.SetInstance(complaints)
    grid = _read(source)
    arrays = _points(grid) | _cells(grid)
    if (flags := grid.GetCellData().GetArray("vtkGhostType")) is not None:
        arrays["flags"] = _numpy(flags)
    data = grid.GetPointData()
    fields = [array for array in map(data.GetArray, range(data.GetNumberOfArrays())) if array is not None]
    arrays["names"] = np.array([array.GetName() or "" for array in fields], dtype=str)
    if not complaints.GetOutput():
        np.savez(target.with_name("partial"), *map(_numpy, fields), **arrays)
        target.with_name("partial.npz").rename(target)


if __name__ == "__main__":
    convert(Path(sys.argv[1]), Path(sys.argv[2]))
