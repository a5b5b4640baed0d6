"""û in floats, as each space hands it over for a picture or a file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from positivity_cli.proof.balls.array import Ball, Floats, Indices

INTERVALS = 80  # across a picture
NEAR_FACE = 0.125  # where the last slice lies, between a face and the middle


class Curve(NamedTuple):
    """û as a function of one coordinate."""

    points: Floats
    values: Floats
    axis_name: str


class Sheet(NamedTuple):
    """A plane view, as small triangles with values at their vertices."""

    points: Floats
    triangles: Indices
    values: Floats
    axis_names: tuple[str, str] = ("x", "y")
    plane: str = ""  # of a slice
    mesh_edges: Floats | None = None  # n × 2 × 2
    sides: Mapping[str, Floats] | None = None  # likewise, by the kind of their condition; None for u = 0


class View(NamedTuple):
    """A curve, with or without one sheet; or one sheet, which is all of Ω; or up to four slices."""

    sheets: Sequence[Sheet] = ()
    curve: Curve | None = None


class Field(NamedTuple):
    """û at the nodes of a conforming mesh. It is 0 on the boundary."""

    cell_type: str  # as meshio names it
    points: Floats
    cells: Indices
    values: Floats


def floats(rationals: object) -> Floats:
    return Ball.of_rationals(rationals).mid
