"""Each kind of data set, as VTK's own writers write it: its precision, and its hidden cells."""

from importlib import import_module
from pathlib import Path
from unittest.mock import Mock

import meshio
import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.triangles.polygon import l_shape, rectangle
from positivity_cli.reading.meshes.domain import mesh_domain
from positivity_cli.reading.meshes.formats import vtk_library, vtk_process
from positivity_cli.reading.meshes.formats.grids import even_axis

SMALL = Path(__file__).with_name("small")
KINDS = {
    "UnstructuredGrid": ".vtu",
    "PolyData": ".vtp",
    "StructuredGrid": ".vts",
    "RectilinearGrid": ".vtr",
    "ImageData": ".vti",
}
STYLES = ["xml", "xml-raw", "xml-text", "42", "42-binary", "51", "51-binary"]
HALVES = np.array([0, 0.5, 1])
QUADS = [[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6], [4, 5, 8, 7]]


def vtk(name):
    return import_module(f"vtkmodules.{name}")


def array(values, name=None):
    result = vtk("util.numpy_support").numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    result.SetName(name)
    return result


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Saves loading VTK for each file."""
    pytest.importorskip("vtkmodules")
    direct = Mock(run=lambda command, **_: vtk_process.convert(*map(Path, command[-2:])))
    monkeypatch.setattr(vtk_library, "subprocess", direct)


def data_set(kind, x, y):
    """Two by two cells."""
    grid = getattr(vtk("vtkCommonDataModel"), f"vtk{kind}")()
    if kind in ("UnstructuredGrid", "PolyData"):
        grid.Allocate(4)
        for quad in QUADS:
            grid.InsertNextCell(9, 4, quad)
    else:
        grid.SetDimensions(3, 3, 1)
    if kind == "ImageData":
        grid.SetSpacing(x[1], y[1], 1)
    elif kind == "RectilinearGrid":
        for axis, values in zip("XYZ", (x, y, x[:1]), strict=True):
            getattr(grid, f"Set{axis}Coordinates")(array(values))
    else:
        grid.SetPoints(vtk("vtkCommonCore").vtkPoints())
        grid.GetPoints().SetData(array(np.array([[a, b, 0] for b in y for a in x], dtype=x.dtype)))
    return grid


def write(grid, kind, style, folder):
    if style.startswith("xml"):
        writer, path = getattr(vtk("vtkIOXML"), f"vtkXML{kind}Writer")(), folder / f"m{KINDS[kind]}"
        writer.SetEncodeAppendedData(style != "xml-raw")
        if style == "xml-text":
            writer.SetDataModeToAscii()
    else:
        name = "StructuredPoints" if kind == "ImageData" else kind
        writer, path = getattr(vtk("vtkIOLegacy"), f"vtk{name}Writer")(), folder / "m.vtk"
        writer.SetFileVersion(int(style[:2]))
        writer.SetFileType(2 if "binary" in style else 1)
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    assert writer.Write()
    return path


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("kind", KINDS)
def test_coordinates_keep_their_precision(kind, style, tmp_path):
    cases = [(HALVES * 1.23456789, fmpq(123456789, 10**8)), (np.float32([0, 0.1, 0.3]), fmpq(3, 10))]
    if kind == "ImageData":  # its legacy writer keeps six digits
        cases = cases[:1] if "xml" in style else [(HALVES * 0.3, fmpq(3, 10))]
    else:
        cases.append((np.int32([0, 1, 2**24 + 1]), fmpq(2**24 + 1)))
    for x, width in cases:
        path = write(data_set(kind, x, np.arange(3).astype(x.dtype)), kind, style, tmp_path)
        assert mesh_domain(path) == (rectangle(width, fmpq(2)), ())


@pytest.mark.parametrize("style", ["xml", "42", "51-binary"])
def test_each_axis_has_its_own_precision(style, tmp_path):
    single, double = np.float32([0, 0.1, 0.3]), HALVES * 1.23456789
    sides = [fmpq(3, 10), fmpq(123456789, 10**8)]
    for order in 1, -1:
        grid = data_set("RectilinearGrid", *[single, double][::order])
        assert mesh_domain(write(grid, "RectilinearGrid", style, tmp_path))[0] == rectangle(*sides[::order])


def test_even_steps_give_the_numbers_that_were_meant():
    assert even_axis(0.0, 0.1, range(2, 4)).tolist() == [0.2, 0.3]
    assert even_axis(0.0, 1 / 3, range(4))[-1] == 1


def test_an_image_may_be_turned_and_start_anywhere(tmp_path):
    grid = data_set("ImageData", HALVES, HALVES * 2)
    grid.SetExtent(2, 4, 0, 2, 0, 0)
    grid.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
    grid.SetOrigin(2, -1, 0)
    assert mesh_domain(write(grid, "ImageData", "xml", tmp_path))[0] == rectangle(fmpq(2), fmpq(1))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("kind", KINDS)
def test_hidden_cells_and_points(kind, style, tmp_path):
    for owner, flags in (
        ("Cell", [0, 1, 32, 16]),
        ("Cell", [0, 0, 8, 0]),
        ("Point", [0, 1, 0, 0, 0, 0, 2, 0, 0]),
    ):
        grid = data_set(kind, HALVES, HALVES)
        data = getattr(grid, f"Get{owner}Data")()
        data.AddArray(array(np.ones(len(flags)), "other"))
        data.AddArray(array(np.uint8(flags), "vtkGhostType"))
        domain, notes = mesh_domain(write(grid, kind, style, tmp_path))
        assert domain == l_shape()
        assert "hidden were left out (1)" in notes[0]


@pytest.mark.parametrize("name", ["m.vtu", "m.vtk", "m.xdmf"])
def test_marks_stay_with_their_cells_among_several_kinds(name, tmp_path, without_vtk):
    points = np.array([[x, y, 0] for y in HALVES for x in HALVES])
    cells = [("triangle", [[0, 1, 4]]), ("quad", QUADS[1:]), ("triangle", [[0, 4, 3], [0, 4, 3]])]
    flags = [np.int32([0]), np.int32([0, 32, 0]), np.int32([1, 0])]
    options = {"data_format": "XML"} if name == "m.xdmf" else {}
    meshio.write(tmp_path / name, meshio.Mesh(points, cells, cell_data={"vtkGhostType": flags}), **options)
    assert mesh_domain(tmp_path / name)[0] == l_shape()


def test_pieces_of_two_precisions_with_a_hidden_cell(tmp_path):
    for name, x in ("a", np.float32([0, 0.05, 0.1])), ("b", np.array([0.1, 0.2, 0.3])):
        grid = data_set("UnstructuredGrid", x, HALVES)
        grid.GetCellData().AddArray(array(np.uint8([0, 0, 32 * (name == "a"), 0]), "vtkGhostType"))
        write(grid, "UnstructuredGrid", "xml", tmp_path).rename(tmp_path / f"{name}.vtu")
    (tmp_path / "m.pvtu").write_text('<VTKFile><Piece Source="a.vtu"/><Piece Source="b.vtu"/></VTKFile>')
    domain, notes = mesh_domain(tmp_path / "m.pvtu")
    assert (domain.volume, len(domain.rings[0])) == (fmpq(11, 40), 6)
    assert "hidden" in notes[0]


def test_marks_that_are_cut_short_or_hide_all(tmp_path):
    grid = data_set("UnstructuredGrid", HALVES, HALVES)
    grid.GetCellData().AddArray(array(np.uint8([32] * 4), "vtkGhostType"))
    path = write(grid, "UnstructuredGrid", "42", tmp_path)
    with pytest.raises(InputError, match="every cell"):
        mesh_domain(path)
    path.write_text(path.read_text().rpartition("32")[0] + "3")
    with pytest.raises(InputError, match="truncated"):
        mesh_domain(path)


def test_two_small_files_need_no_library(without_vtk):
    assert mesh_domain(SMALL / "vtu_hidden_cell.vtu")[0].volume == fmpq(3, 4)
    assert mesh_domain(SMALL / "vtk_rectilinear_double.vtk")[0] == rectangle(fmpq(123456789, 10**8), fmpq(1))
