"""XDMF's references and includes in each spelling, and what can be wrong with an HDF5 file."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.triangles.polygon import rectangle
from positivity_cli.reading.meshes.domain import mesh_domain
from positivity_cli.reading.meshes.nodal import read_approximation

SQUARE = rectangle(fmpq(1), fmpq(1))
INFO = '<Information Name="unit" Value="m"/>'
TOPOLOGY = f"""<Topology Name="t" TopologyType="Triangle">{INFO}
<DataItem Dimensions="2 3" NumberType="Int">0 1 2 0 2 3</DataItem></Topology>"""
POINTS = f'<DataItem Name="a/b]" Dimensions="4 2">0 0 1 0{INFO}1 1 0 1</DataItem>'
GEOMETRY = f'<Geometry Name="g" xml:id="mine" GeometryType="XY">{POINTS}</Geometry>'
DECOY = (
    '<Geometry Name="wide" GeometryType="XY"><DataItem Dimensions="4 2">0 0 2 0 2 1 0 1</DataItem></Geometry>'
)
SHARED = f'{TOPOLOGY}{DECOY}{GEOMETRY}<Geometry Name="link" Reference="//Geometry[@Name=\'g\']"/>'


def saved(path, domain):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>{domain}</Domain></Xdmf>')
    return path


def with_geometry(folder, geometry):
    return saved(folder / "m.xdmf", f"{SHARED}<Grid>{TOPOLOGY}{geometry}</Grid>")


@pytest.mark.parametrize("name", ["xdmf_information.xdmf", "xdmf_reference_xml.xdmf"])
def test_small_files(name):
    assert mesh_domain(Path(__file__).with_name("small") / name) == (SQUARE, ())


@pytest.mark.parametrize(
    "path",
    [
        "/Xdmf/Domain/Geometry[2]",
        "/Xdmf/Domain[1]/*[3]",
        "/Xdmf/Domain/Geometry[last() - 1]",
        "/Xdmf/Domain/child::Geometry[position()=2]",
        "//Xdmf/Domain/Geometry[@Name = 'g']",
        "//Geometry[@Name!='wide'][1]",
        "/*/*/*[self::Geometry and @Name='g' or @Name='none']",
        "/Xdmf/Nothing | /Xdmf/Domain/Geometry[@Name='g']",
        "/Xdmf/Domain/Geometry[@Name='link']",
    ],
)
def test_each_path_in_each_spelling(path, tmp_path):
    for geometry in (
        f'<Geometry Reference="{path}"/>',
        f'<Geometry Reference="xml">\n  {path}\n</Geometry>',
        f'<xi:include xpointer="xpointer({path})"/>',
    ):
        assert mesh_domain(with_geometry(tmp_path, geometry))[0] == SQUARE


@pytest.mark.parametrize(
    "geometry",
    [
        '<xi:include xpointer="element(/1/1/3)"/>',
        '<xi:include xpointer="mine"/>',
        '<xi:include xpointer="xmlns(a=b) element(/1/9) xpointer(//Geometry[2])"/>',
        '<xi:include href="m.xdmf" xpointer="element(mine)"/>',
        '<xi:include href="sub/a%20b.xml"/>',
        f'<xi:include href="absent.xml"><xi:fallback>{GEOMETRY}</xi:fallback></xi:include>',
        '<Geometry Type="XY"><xi:include xpointer="element(mine/1)"/></Geometry>',
        """<Geometry Type="xy"><DataItem Reference="XML">//DataItem[@Name="a/b]"]</DataItem></Geometry>""",
        '<Geometry Type="XY"><DataItem Dimensions="8">'
        '<xi:include href="xy" parse="text"/></DataItem></Geometry>',
    ],
)
def test_includes_and_items(geometry, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "a b.xml").write_text(GEOMETRY)
    (tmp_path / "xy").write_text("0 0 1 0 1 1 0 1")
    assert mesh_domain(with_geometry(tmp_path, geometry))[0] == SQUARE


def test_only_the_last_of_the_included_steps_is_opened(tmp_path):
    field = f'<Attribute Name="u">{INFO}<DataItem Dimensions="4">1 2 3 4</DataItem></Attribute>'
    saved(
        tmp_path / "steps" / "1.xmf",
        f'{field}<Grid>{TOPOLOGY}{GEOMETRY}<xi:include xpointer="element(/1/1/1)"/></Grid>',
    )
    steps = "".join(f'<xi:include href="steps/{k}.xmf" xpointer="xpointer(//Domain/Grid)"/>' for k in (0, 1))
    path = saved(tmp_path / "m.xdmf", f'<Grid GridType="Collection" CollectionType="Temporal">{steps}</Grid>')
    region, guess = read_approximation(path, None, None)
    assert (region.domain, sorted(guess.data.values)) == (SQUARE, [1, 2, 3, 4])
    assert "the last was read" in region.notes[0]


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        ('<Geometry Reference="/Xdmf/Domain/Geometry[9]"/>', "leads nowhere"),
        ('<Geometry Reference="/Xdmf/Domain/Topology"/>', "leads to no Geometry"),
        ('<Geometry Reference="/Xdmf/Domain/Grid/Geometry"/>', "circle"),
        ('<Geometry Reference="//Geometry[contains(@Name, 1)]"/>', "is not supported"),
        ('<xi:include xpointer="element(/1/1/5/2)"/>', "circle"),
        ('<xi:include xpointer="element(/1/0)"/>', "leads nowhere"),
        ('<xi:include href="absent.xml"/>', "absent.xml: cannot read"),
        ('<xi:include href="scheme:mesh.xml"/>', "give the path"),
        (f"<Geometry>{INFO}</Geometry>", "no DataItem"),
    ],
)
def test_bad_links(geometry, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        mesh_domain(with_geometry(tmp_path, geometry))


def in_hdf5(folder, name):
    with pytest.importorskip("h5py").File(folder / "m.h5", "w") as file:
        file["mesh/points"] = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    return with_geometry(
        folder, f'<Geometry Type="XY"><DataItem Format="HDF">m.h5:{name}</DataItem></Geometry>'
    )


@pytest.mark.parametrize("name", ["/mesh/point", "/mesh"])
def test_a_wrong_name_of_a_data_set(name, tmp_path):
    with pytest.raises(InputError, match=f'm.h5: it has no data set "{name}"; .*/mesh/points'):
        mesh_domain(in_hdf5(tmp_path, name))


def test_a_locked_file_is_told_from_a_damaged_one(tmp_path):
    path = in_hdf5(tmp_path, "/mesh/points")
    holding = "import h5py; file = h5py.File('m.h5', 'a'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holding], cwd=tmp_path, **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(InputError, match="is locked"):
            mesh_domain(path)
        writer.communicate(b"\n")
    assert mesh_domain(path)[0] == SQUARE
    (tmp_path / "m.h5").write_bytes((tmp_path / "m.h5").read_bytes()[:900])
    with pytest.raises(InputError, match="truncated or damaged"):
        mesh_domain(path)
