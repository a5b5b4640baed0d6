"""The sides of a planar domain, under the names by which a user knows them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from positivity_cli.proof.domain import Extent
from positivity_cli.proof.triangles.planar import Point, leads_toward, place
from positivity_cli.proof.triangles.polygon import Polygon
from positivity_cli.proof.walls.outline import Outline
from positivity_cli.reading.outline import check_vertex_count


class Side(NamedTuple):
    """A segment of the boundary, in either direction."""

    start: Point
    end: Point
    names: tuple[str, ...]  # several only where a mesh file has it in several groups


class Sides(NamedTuple):
    """Segments that make up the boundary of a polygon."""

    polygon: Polygon
    segments: Sequence[Side]
    aliases: dict[str, str]  # other names, such as "left"
    inside: frozenset[str] = frozenset()  # the groups of a mesh file that have lines off the boundary

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for side in self.segments for name in side.names))


def of_rectangle(extent: Extent) -> Sides:
    (left, right), (bottom, top) = extent
    a, b, c, d = (left, bottom), (right, bottom), (right, top), (left, top)
    segments = [
        Side(d, a, ("x_min",)),
        Side(b, c, ("x_max",)),
        Side(a, b, ("y_min",)),
        Side(c, d, ("y_max",)),
    ]
    aliases = {"left": "x_min", "right": "x_max", "bottom": "y_min", "top": "y_max"}
    return Sides(Polygon(((a, b, c, d),)), segments, aliases)


def as_typed(polygon: Polygon, vertices: Sequence[Point], holes: Sequence[Sequence[Point]] = ()) -> Sides:
    """side1 runs from the first vertex to the second. Each hole has one name."""
    segments = [Side(a, b, (f"side{n}",)) for n, (a, b) in enumerate(_pairs(vertices), 1)]
    segments += [Side(a, b, (f"hole{n}",)) for n, hole in enumerate(holes, 1) for a, b in _pairs(hole)]
    return Sides(polygon, [side for side in segments if side.start != side.end], {})


def _pairs(ring: Sequence[Point]) -> list[tuple[Point, Point]]:
    return list(zip(ring, [*ring[1:], ring[0]], strict=True))


def of_outline(outline: Outline) -> Sides:
    segments = [Side(*side, (name,)) for side, name in zip(outline.sides, outline.names, strict=True)]
    return Sides(outline, segments, {})


def named_outline(sides: Sides, names: Sequence[str]) -> Outline:
    """The polygon, with a vertex wherever the name changes along a side. Needs a name for each segment."""
    onward: defaultdict[Point, list[tuple[Point, str]]] = defaultdict(list)
    for (start, end, _), name in zip(sides.segments, names, strict=True):
        onward[start].append((end, name))
        onward[end].append((start, name))
    rings: list[list[tuple[Point, str]]] = []  # each vertex, with the name of the side that ends there
    for ring in sides.polygon.rings:
        stops: list[tuple[Point, str]] = []
        for here, end in _pairs(ring):
            count = len(stops)
            while here != end:
                step = next((step for step in onward[here] if leads_toward(here, step[0], end)), None)
                if step is None:
                    raise ValueError(f"the side that leaves {place(here)} has no name")
                if len(stops) > count and stops[-1][1] == step[1]:
                    stops.pop()
                stops.append(step)
                here = step[0]
        rings.append(stops[-1:] + stops[:-1])
    check_vertex_count(sum(map(len, rings)))
    points = tuple(tuple(point for point, _ in stops) for stops in rings)
    return Outline(points, tuple(name for stops in rings for _, name in stops))
