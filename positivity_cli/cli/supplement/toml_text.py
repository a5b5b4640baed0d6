"""The tables of a stored problem, as the text of a problem file."""

import json
import re
from collections.abc import Mapping
from typing import Any

_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[-+]?[0-9]+)?")
_TEXTS = (
    "title",
    "nonlinearity.f",
    "solution.guess",
    "approximation.field",
)  # even if they look like numbers
_LONGEST_LINE = 100


def as_toml(document: Mapping[str, Any]) -> str:
    tables = {name: table for name, table in document.items() if isinstance(table, dict)}
    blocks = [_entries({key: value for key, value in document.items() if key not in tables}, "")]
    blocks += [f"[{_key(name)}]\n{_entries(table, f'{name}.')}" for name, table in tables.items()]
    return "\n".join(filter(None, blocks))


def _entries(table: Mapping[str, Any], prefix: str) -> str:
    return "".join(f"{_key(key)} = {_value(value, prefix + key in _TEXTS)}\n" for key, value in table.items())


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_]+", name) else json.dumps(name, ensure_ascii=False)


def _value(value: Any, is_text: bool) -> str:
    """TOML's strings, integers and truth values are JSON's."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_key(key)} = {_value(own, is_text)}" for key, own in value.items()) + "}"
    if isinstance(value, list):
        items = [_value(item, is_text) for item in value]
        if len(line := ", ".join(items)) <= _LONGEST_LINE:
            return f"[{line}]"
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    if isinstance(value, str) and not is_text and _NUMBER.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=False)
