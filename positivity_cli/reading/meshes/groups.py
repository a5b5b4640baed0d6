"""The sides of a mesh file: Gmsh's physical groups of lines."""

from collections import defaultdict
from pathlib import Path

from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.reading.meshes.cells import geometry
from positivity_cli.reading.meshes.files import read_mesh_file
from positivity_cli.reading.meshes.joining import joined_in_plane
from positivity_cli.reading.sides import Side, Sides

UNGROUPED = "ungrouped"


def mesh_sides(path: Path, polygon: Polygon) -> Sides:
    """Needs the polygon of that file. The group with the number 7 is called group7, 7, or by its name."""
    content = read_mesh_file(path)
    mesh = geometry(content)
    joints = joined_in_plane(mesh)
    edges = joints.boundary.tolist()
    names: dict[frozenset[int], list[str]] = {frozenset(edge): [] for edge in edges}
    meanings: defaultdict[str, set[str]] = defaultdict(set)
    inside = set()
    for group in content.line_groups():
        name = f"group{group.tag}"
        meanings[group.name or str(group.tag)].add(name)
        meanings[str(group.tag)].add(name)
        for nodes in mesh.numbers[group.lines].tolist():
            if min(nodes) >= 0 and (edge := frozenset(joints.target[nodes].tolist())) in names:
                names[edge].append(name)
            else:
                inside.add(name)
    points = [tuple(point) for point in joints.nodes.exact.tolist()]
    segments = [
        Side(points[a], points[b], tuple(dict.fromkeys(names[frozenset((a, b))])) or (UNGROUPED,))
        for a, b in edges
    ]
    aliases = {alias: min(meant) for alias, meant in meanings.items() if len(meant) == 1}
    return Sides(polygon, segments, aliases, frozenset(inside))
