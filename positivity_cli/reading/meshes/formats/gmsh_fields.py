"""The fields of a Gmsh file, which are listed by the tags of nodes or of cells."""

from dataclasses import replace
from io import BytesIO
from typing import NamedTuple

import numpy as np

from positivity_cli.proof.balls.array import Indices
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import LAST_STEP, Content
from positivity_cli.reading.meshes.formats.numbers import (
    ENDS_EARLY,
    Bytes,
    Labels,
    Numbers,
    Words,
    leading_integer,
)


class _Section(NamedTuple):
    step: list[str]  # its time and number
    components: int
    rows: int
    numbers: Numbers
    on_cells: bool


class Fields:
    """Of each field, the last time step. That may come in several sections, one for each partition."""

    def __init__(self) -> None:
        self._sections: dict[str, list[_Section]] = {}
        self._notes: tuple[str, ...] = ()

    def add(self, body: bytes, order: str, on_cells: bool) -> None:
        stream = BytesIO(body)
        strings, reals, integers = (_counted_lines(stream) for _ in range(3))
        numbers = (
            Bytes(body, stream.tell(), order) if order else Words(stream.read().decode(errors="replace"))
        )
        step = [line.split()[0] for line in reals + integers[:1]]
        components, rows = map(leading_integer, integers[1:3])
        section = _Section(step, components, rows, numbers, on_cells)
        name = strings[0] if strings else ""
        own = self._sections.setdefault(name.split('"')[1] if '"' in name else name, [])
        if own and own[-1].step != section.step:
            own.clear()
            self._notes = (LAST_STEP,)
        own.append(section)

    def added_to(self, content: Content, places: Labels, cells: list[tuple[Indices, Indices]]) -> Content:
        """`cells` are their tags with their points. A point for which a field has no value gets NaN."""
        rough = frozenset(name for name, own in self._sections.items() if any(s.on_cells for s in own))
        by_tag = {tag: row for tags, rows in cells if rough for tag, row in zip(tags, rows, strict=True)}
        fields = {}
        for name, sections in self._sections.items():
            values = fields[name] = np.full((len(content.points), 1), np.nan)
            for _, components, count, numbers, on_cells in sections:
                if components != 1:
                    fields[name] = np.zeros((len(values), 3))  # of a vector, only the shape matters
                elif not on_cells:
                    tags, given = numbers.table(count, ("i4", 1), ("f8", 1))
                    values[places(tags[:, 0])] = given
                else:
                    for _ in range(count):
                        tag, size = numbers.integers(2)
                        given = numbers.table(size, ("f8", 1))[0]
                        if tag in by_tag:  # or else its cell was skipped
                            values[by_tag[tag][:size]] = given[: len(by_tag[tag])]
        return replace(content, fields=fields, notes=self._notes, rough=rough)


def _counted_lines(stream: BytesIO) -> list[str]:
    """A count and that many lines. They are text in a binary file too."""

    def line() -> str:
        while text := stream.readline():
            if text.strip():
                return text.decode(errors="replace").strip()
        raise InputError(ENDS_EARLY)

    return [line() for _ in range(leading_integer(line()))]
