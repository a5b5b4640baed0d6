"""Which lines of a Gmsh file lie in which physical group. It is read only for a boundary condition."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from positivity_cli.proof.balls.array import Indices
from positivity_cli.reading.meshes.content import LineGroup
from positivity_cli.reading.meshes.formats.numbers import Bytes, Numbers, Words

_NAME = re.compile(r'(?m)^\s*1\s+(\d+)\s+"(.*)"\s*$')  # of a group of one dimension


@dataclass
class Groups:
    """Collects what the reader meets. An owner is a curve from format 4 on, and else a physical group."""

    sections: dict[str, bytes] = field(default_factory=dict)
    lines: list[tuple[int, Indices]] = field(default_factory=list)  # the owner, and the tags of the ends

    def read(self, form: tuple[float, str, str], places: Callable[[Indices], Indices]) -> list[LineGroup]:
        """`form` is the version, the order of the bytes and the type of a size."""
        text = self.sections.get("PHYSICALNAMES", b"").decode(errors="replace")
        names = {int(tag): name for tag, name in _NAME.findall(text)}
        owners = self._groups_of_curves(*form) if form[0] >= 4 else None
        members = defaultdict(list)
        for owner, ends in self.lines:
            for tag in [owner] if owners is None else owners.get(owner, []):
                members[abs(tag)].append(ends)  # a negative tag turns the curve round
        return [
            LineGroup(tag, names.get(tag, ""), places(np.concatenate(members[tag])))
            for tag in sorted(members)
            if tag
        ]

    def _groups_of_curves(self, version: float, order: str, size: str) -> dict[int, list[int]]:
        if "PARTITIONEDENTITIES" in self.sections:
            raise ValueError("the physical groups of a partitioned mesh are not read; save it unpartitioned")
        if (body := self.sections.get("ENTITIES")) is None:
            return {}
        numbers: Numbers = Bytes(body, 0, order) if order else Words(body.decode(errors="replace"))

        def entity(reals: int) -> tuple[int, list[int]]:
            (tag,) = numbers.integers(1)
            numbers.table(1, ("f8", reals))
            return tag, listed()

        def listed() -> list[int]:
            return numbers.integers(numbers.integers(1, size)[0])

        points, curves, _, _ = numbers.integers(4, size)
        for _ in range(points):
            entity(6 if version == 4 else 3)
        groups = {}
        for _ in range(curves):
            tag, groups[tag] = entity(6)
            listed()  # its ends
        return groups
