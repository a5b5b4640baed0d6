"""The numbers of a file, taken in order, and the labels by which its cells name their points."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from positivity_cli.proof.balls.array import Indices
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.meshes.content import Block
from positivity_cli.reading.messages import shown

ENDS_EARLY = "the file is truncated or damaged: it holds fewer numbers than it announces"
NO_SUCH_POINT = "a cell refers to a point that the file does not have"
Column = tuple[str, int]  # numpy's name of a type in a binary file, and how many numbers of it


def integer(word: str) -> int:
    try:
        return int(word)
    except ValueError:
        raise InputError(f"expected a whole number, but found {shown(word)}") from None


def leading_integer(line: str) -> int:
    """The whole number that begins a line. A remark may follow it."""
    found = re.match(r"\s*([-+]?\d+)(?![\w.,])", line)
    return integer(found[1] if found else line.strip())


def real(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        try:
            return float(word.upper().replace("D", "E"))  # Fortran's exponent
        except ValueError:
            advice = "; numbers need a decimal point, and spaces between them" * ("," in word)
            raise InputError(f"expected a number, but found {shown(word)}{advice}") from None


class Numbers:
    """A position in a file."""

    at = 0

    def table(self, count: int, *columns: Column) -> list[NDArray[Any]]:
        """The next `count` rows: for each group of columns, an array with a row for each."""
        raise NotImplementedError

    def integers(self, count: int, kind: str = "i4") -> list[int]:
        return list(self.table(1, (kind, count))[0][0].tolist())


class Words(Numbers):
    def __init__(self, text: str) -> None:
        self.words = text.split()

    def take(self, count: int) -> list[str]:
        if not 0 <= count <= len(self.words) - self.at:
            raise InputError(ENDS_EARLY)
        self.at += count
        return self.words[self.at - count : self.at]

    def integers(self, count: int, kind: str = "i4") -> list[int]:
        return [integer(word) for word in self.take(count)]

    def table(self, count: int, *columns: Column) -> list[NDArray[Any]]:
        widths = [width for _, width in columns]
        if min(count, *widths) < 0:
            raise InputError(ENDS_EARLY)
        rows = np.array(self.take(count * sum(widths)), dtype=object).reshape(count, sum(widths))
        arrays: list[NDArray[Any]] = []
        for (kind, _), part in zip(columns, np.split(rows, np.cumsum(widths)[:-1], axis=1), strict=True):
            if kind.startswith("f"):
                arrays.append(np.fromiter(map(real, part.flat), np.float64).reshape(part.shape))
            else:
                arrays.append(np.fromiter(map(integer, part.flat), np.int64).reshape(part.shape))
        return arrays

    def check_end(self) -> None:
        if self.at < len(self.words):
            raise InputError("the file is damaged: it holds more numbers than it announces")


class Bytes(Numbers):
    def __init__(self, data: bytes, at: int, order: str) -> None:
        self.data, self.at, self.order = data, at, order

    def table(self, count: int, *columns: Column) -> list[NDArray[Any]]:
        size = count * sum(int(kind[1:]) * width for kind, width in columns)
        if min(count, *(width for _, width in columns)) < 0 or size > len(self.data) - self.at:
            raise InputError(ENDS_EARLY)
        row = np.dtype([(str(i), self.order + kind, (width,)) for i, (kind, width) in enumerate(columns)])
        rows = np.frombuffer(self.data, row, count, self.at)
        self.at += size
        return [rows[str(i)].astype("f8" if kind[0] == "f" else "i8") for i, (kind, _) in enumerate(columns)]


class Labels:
    """The place of each point among those of a file, by its label."""

    def __init__(self, labels: Indices) -> None:
        self._sorted, self._places = np.unique(labels, return_index=True)
        if len(self._sorted) < labels.size:
            raise InputError("two points have the same number")

    def __call__(self, labels: Indices) -> Indices:
        if not np.isin(labels, self._sorted).all():
            raise InputError(NO_SUCH_POINT)
        return np.asarray(self._places[np.searchsorted(self._sorted, labels)])


def in_blocks(cells: Iterable[tuple[str, Sequence[int]]]) -> list[Block]:
    """Cells, each with its kind, gathered by kind and size."""
    groups = defaultdict(list)
    for kind, nodes in cells:
        groups[kind, len(nodes)].append(nodes)
    return [Block(kind, np.array(rows, dtype=np.int64)) for (kind, _), rows in groups.items()]
