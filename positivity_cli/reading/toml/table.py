"""One table of a document: its keys in any capitals, none unknown, and errors that name the key."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

from positivity_cli.reading.messages import blame, shown, suggestion

T = TypeVar("T")
Default = TypeVar("Default")
Word = TypeVar("Word", bound=str)
Layout = Mapping[str, Collection[str]]  # the keys of each table; "" is the top level
_CONDITION = re.compile("neumann?|robin|dirichlet|periodic", re.IGNORECASE)
_BOUNDARY_KEY = re.compile(f"boundary|^bcs?$|^bc_|{_CONDITION.pattern}")
_SYSTEM_KEY = re.compile(r"g|f_?[12uv]|system|equations|unknowns")


class TomlTable:
    def __init__(self, name: str, content: object, layout: Layout) -> None:
        self.name, self.layout = name, layout
        self.values: dict[str, object] = {}
        with blame(name) if name else nullcontext():
            for written, value in as_table(content).items():
                key = re.sub(r"[-\s]", "_", written.strip().lower())
                if key not in layout[name]:
                    raise ValueError(f"unknown key {shown(written)}{self._advice(key, value)}")
                if key in self.values:
                    raise ValueError(f"the key {key} is given twice")
                self.values[key] = value

    def _advice(self, key: str, value: object) -> str:
        for home, keys in self.layout.items():
            if key in keys:
                return f"; it belongs under [{home}]" if home else "; it belongs at the top of the file"
        if _BOUNDARY_KEY.search(key) or (isinstance(value, str) and _CONDITION.fullmatch(value.strip())):
            return '; conditions belong under [boundary], as in all = "neumann"'
        if _SYSTEM_KEY.fullmatch(key):
            return "; there is one equation, for u: a second unknown is not supported"
        return suggestion(key, self.layout[self.name])

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def blame(self, key: str) -> AbstractContextManager[None]:
        return blame(f"{self.name}.{key}" if self.name else key)

    def table(self, key: str) -> "TomlTable":
        """The table under a key; an empty one if the key is absent."""
        return TomlTable(key, self.values.get(key, {}), self.layout)

    def require(self, key: str, convert: Callable[[object], T]) -> T:
        with self.blame(key):
            if key not in self:
                raise ValueError("this key is missing")
            return convert(self.values[key])

    def get(self, key: str, convert: Callable[[object], T], default: Default) -> T | Default:
        return self.require(key, convert) if key in self else default

    def unless_auto(self, key: str, convert: Callable[[object], T]) -> T | None:
        """None if the key is absent or "auto"."""
        value = self.values.get(key, "auto")
        return None if isinstance(value, str) and _folded(value) == "auto" else self.require(key, convert)

    def allow_only(self, keys: Collection[str], setting: str) -> None:
        for key in self.values:
            if key not in keys:
                with self.blame(key):
                    raise ValueError(f"this key does not go with {setting}")


def as_table(value: object) -> dict[str, object]:
    if not isinstance(value, dict) or not all(isinstance(key, str) for key in value):
        raise ValueError(f"expected a table, not {shown(value)}")
    return value


def as_text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"expected text in quotes, not {shown(value)}")
    return value


def as_list(value: object, convert: Callable[[object], T], limit: int) -> list[T]:
    if not isinstance(value, list):
        raise ValueError(f"expected a list, not {shown(value)}")
    if len(value) > limit:
        raise ValueError(f"{len(value)} entries are more than the limit of {limit}")
    entries = []
    for number, entry in enumerate(value, 1):
        try:
            entries.append(convert(entry))
        except ValueError as error:
            raise ValueError(f"entry {number}: {error}") from None
    return entries


def as_word(value: object, choices: Sequence[Word]) -> Word:
    """The choice that the value spells, in any capitals and with any dash."""
    word = as_text(value)
    for choice in choices:
        if _folded(word) == _folded(choice):
            return choice
    raise ValueError(f"unknown value {shown(word)}{suggestion(word, choices)}")


def _folded(word: str) -> str:
    return re.sub(r"[-−–‐‑_\s]", "", unicodedata.normalize("NFKC", word).lower())
