"""What Gmsh skips. The results are those of Gmsh 4.15, but for the refusals."""

from pathlib import Path

import pytest
from flint import fmpq

from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.domain import mesh_domain
from positivity_cli.reading.meshes.nodal import read_approximation

NEW = (Path(__file__).with_name("small") / "gmsh_header_remark.msh").read_text()
OLD = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5 nodes
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
5 .5 .5 0
$EndNodes
$Elements
4 # cells
1 2 2 1 1 1 2 5
2 2 2 1 1 2 3 5
3 2 2 1 1 3 4 5
4 2 2 1 1 4 1 5
$EndElements
"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "m.msh").write_text(text)
        return tmp_path / "m.msh"

    return save


@pytest.mark.parametrize("text", [OLD, NEW], ids=["2.2", "4.1"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" 0 8", " 0 16// a remark"),
        ("$Nodes", "it costs $5, and now the $Nodes\n$Nodes"),
        ("$Nodes", "$Comments\nup to $EndComments\n$Nodes\n$EndComments\n$Nodes"),
        ("$Nodes", "$My-Own\n1\n$EndMy-Own\n$Nodes"),
        ("$Elements", "#$Elements\n#1\n#$EndElements\n$Elements"),
        ("\n$EndNodes", " the last\n# 5 in all\n$EndNodes"),
        ("$EndElements\n", "$EndElements\nwritten by hand"),
    ],
)
def test_remarks(text, old, new, saved):
    domain, notes = mesh_domain(saved(text.replace(old, new, 1)))
    assert (domain.volume, notes) == (1, ())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("4 # cells", "3", "more numbers"),
        ("$EndElements", "# one more\n5 2 2 1 1 1 2 3\n$EndElements", "more numbers"),
        ("$EndElements\n", "$EndElements\n$NodeDa", "truncated"),
    ],
)
def test_what_would_lose_data_is_refused(old, new, cause, saved):
    with pytest.raises(InputError, match=cause):
        mesh_domain(saved(OLD.replace(old, new)))


def test_a_negative_elementary_tag(saved):
    domain, notes = mesh_domain(saved(OLD.replace("4 2 2 1 1", "4 2 2 1 -1")))
    assert domain.volume == fmpq(3, 4)
    assert "negative elementary tag" in notes[0]
    assert mesh_domain(saved(OLD.replace(" 2 2 1 1 ", " 2 2 1 -1 ")))[0].volume == 1


def test_remarks_in_the_head_of_a_field(saved):
    head = '$NodeData\n1 string\n"v" its name\n1\n0.0 time\n3 tags\n0 step\n1 scalar\n5 values\n'
    _, guess = read_approximation(saved(f"{OLD}{head}1 0\n2 0\n3 0\n4 0\n5 7\n$EndNodeData\n"), "v", None)
    assert guess.data.values.max() == 7
