"""The paths of XPath 1.0 that select elements by name, place and attribute.

ElementTree's own lack `self::`, which FEniCS writes, and count `*[2]` and `a[@b][2]` otherwise than XPath.
"""

import re
from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element

from positivity_cli.proof.errors import InputError
from positivity_cli.reading.messages import shown

Children = Callable[[Element], Iterable[Element]]

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_PREDICATE = rf"""\[((?:{_QUOTED}|[^\]\["'])*+)\]"""
_STEP = re.compile(
    rf"\s*(?P<slashes>//?)\s*(?:child::)?(?P<name>\*|\.|\w+)\s*(?P<predicates>(?:{_PREDICATE}\s*)*+)"
)
_PLACE = re.compile(r"(?:position\(\)\s*=\s*)?(?:(\d{1,9})|last\(\)(?:\s*-\s*(\d{1,9}))?)")
_ATTRIBUTE = re.compile(rf"(?:@|attribute::)([\w:]+)(?:\s*(!?=)\s*({_QUOTED}))?")
_NAME = re.compile(rf"self::(\w+)|(?:local-)?name\(\)\s*=\s*({_QUOTED})")


def select(document: Element, path: str, children: Children) -> list[Element]:
    """What the path selects. The one child of `document` is the root of the file."""
    found = [element for part in _split(path, r"\|") for element in _along(document, part, children)]
    return list(dict.fromkeys(found))


def _split(text: str, separator: str) -> list[str]:
    """At each separator that is not in quotes."""
    parts, start = [], 0
    for found in re.finditer(f"{_QUOTED}|({separator})", text):
        if found[1]:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]


def _along(document: Element, path: str, children: Children) -> list[Element]:
    rest = path if path.startswith("/") else f"/{path}"
    elements = [document]
    while rest:
        if not (step := _STEP.match(rest)):
            raise _unsupported(path)
        rest = rest[step.end() :]
        parents = _with_descendants(elements, children) if step["slashes"] == "//" else elements
        elements = []
        for parent in parents:
            own = [parent] if step["name"] == "." else list(children(parent))
            own = [element for element in own if step["name"] in (".", "*", element.tag)]
            for predicate in re.findall(_PREDICATE, step["predicates"]):
                own = [element for i, element in enumerate(own, 1) if _holds(predicate, element, i, len(own))]
            elements += own
        elements = list(dict.fromkeys(elements))
    return elements


def _with_descendants(elements: list[Element], children: Children) -> list[Element]:
    found: dict[Element, None] = {}
    pending = elements[::-1]
    while pending:
        if (element := pending.pop()) not in found:
            found[element] = None
            pending += list(children(element))[::-1]
    return list(found)


def _holds(predicate: str, element: Element, place: int, count: int) -> bool:
    def test(text: str) -> bool:
        if found := _PLACE.fullmatch(text):
            return place == (int(found[1]) if found[1] else count - int(found[2] or 0))
        if found := _NAME.fullmatch(text):
            return element.tag == (found[1] or found[2][1:-1])
        if found := _ATTRIBUTE.fullmatch(text):
            value = element.get(found[1])
            return value is not None and (not found[2] or (value == found[3][1:-1]) == (found[2] == "="))
        raise _unsupported(f"[{predicate}]")

    return any(all(map(test, _split(part, r"\sand\s"))) for part in _split(predicate, r"\sor\s"))


def _unsupported(text: str) -> InputError:
    return InputError(f"the XPath {shown(text)} is not supported; select by name, place and attribute")
