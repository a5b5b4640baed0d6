"""XDMF's two ways to use an element again: the attribute Reference, and XInclude with its XPointers."""

import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from positivity_cli.proof.errors import InputError
from positivity_cli.proof.limits import MAX_MESH_BYTES
from positivity_cli.reading.meshes.formats.markup import parse_xml
from positivity_cli.reading.meshes.formats.xpath import select
from positivity_cli.reading.messages import blame, printable, shown
from positivity_cli.reading.text import decode, read_bytes

_DEEPEST = 40  # links that lead to links; more are taken for a circle
_CIRCLE = "the references or includes of the file go round in a circle"
_SCHEME = re.compile(r"(xpointer|xpath1|element|xmlns)\((.*?)\)\s*(?=\Z|(?:xpointer|xpath1|element|xmlns)\()")
_IDS = ("{http://www.w3.org/XML/1998/namespace}id", "id", "ID")


def is_include(element: Element) -> bool:
    return element.tag.endswith("}include")


class Links:
    """The elements of an XDMF file and of those that it includes. A file is read only when it is needed."""

    def __init__(self, text: str, path: Path) -> None:
        self._documents: dict[Path, Element] = {}
        self._homes: dict[Element, Path] = {}  # the file of each include
        self._selected: dict[tuple[Path, str], list[Element]] = {}
        self._document = self._add(text, path)
        self.root = self._document[0]

    def parts(self, parent: Element, tag: str) -> list[Element]:
        """The children of that name, with every link followed."""
        return [part for child in parent for part in self.behind(child, tag)]

    def behind(self, child: Element, tag: str) -> list[Element]:
        """The elements of that name that one child stands for."""
        return [self._referred(element) for element in self._included(child) if element.tag == tag]

    def text(self, element: Element) -> str:
        """The element's own text, around any Information, and with that of the files that it includes."""
        pieces = [element.text or ""]
        for child in element:
            if is_include(child) and child.get("parse") == "text":
                pieces.append(_text_of(self._target(child)))
            pieces.append(child.tail or "")
        return " ".join(pieces).strip()

    def _add(self, text: str, path: Path) -> Element:
        document = self._documents[path] = Element("")
        document.append(parse_xml(text))
        self._homes.update((element, path) for element in document.iter() if is_include(element))
        return document

    def _referred(self, element: Element) -> Element:
        for _ in range(_DEEPEST):
            if not (path := element.get("Reference", "").strip()):
                return element
            path = self.text(element) if path.upper() == "XML" else path
            found = select(self._document, path, self._children)
            if not found:
                raise InputError(f"the reference {shown(path)} leads nowhere")
            if found[0].tag != element.tag:
                raise InputError(f"the reference {shown(path)} leads to no {element.tag}")
            element = found[0]
        raise InputError(_CIRCLE)

    def _children(self, parent: Element) -> Iterator[Element]:
        return (element for child in parent for element in self._included(child))

    def _included(self, element: Element) -> list[Element]:
        elements = [element]
        for _ in range(_DEEPEST):
            if not any(map(is_include, elements)):
                return elements
            opened = (self._opened(one) if is_include(one) else [one] for one in elements)
            elements = list(dict.fromkeys(one for some in opened for one in some))
        raise InputError(_CIRCLE)

    def _opened(self, include: Element) -> list[Element]:
        if include.get("parse") == "text":
            return []
        path, pointer = self._target(include), include.get("xpointer", "").strip()
        fallback = include.find("{*}fallback")
        if path not in self._documents:
            if fallback is not None and not path.exists():
                return list(fallback)
            text = _text_of(path)
            with blame(printable(path.name)):
                self._add(text, path)
        if (path, pointer) not in self._selected:
            self._selected[path, pointer] = _pointed_at(self._documents[path], pointer)
        if found := self._selected[path, pointer]:
            return found
        if fallback is None:
            raise InputError(f"the pointer {shown(pointer)} leads nowhere")
        return list(fallback)

    def _target(self, include: Element) -> Path:
        home, name = self._homes[include], include.get("href", "")
        if re.match(r"\w{2,}:", name):
            raise InputError(f"the include {shown(name)} is an address; give the path of a file")
        return home.parent / unquote(name).replace("\\", "/") if name else home


def _text_of(path: Path) -> str:
    with blame(printable(path.name)):
        return decode(read_bytes(path, MAX_MESH_BYTES), "the included file")


def _pointed_at(document: Element, pointer: str) -> list[Element]:
    """Of the parts of a pointer, the first that selects something counts. None selects the root."""
    if not pointer:
        return list(document)
    for scheme, data in _SCHEME.findall(" ".join(pointer.split())) or [("element", pointer)]:
        if scheme == "xmlns":
            continue
        found = _by_places(document, data) if scheme == "element" else select(document, data, list)
        if found:
            return found
    return []


def _by_places(document: Element, data: str) -> list[Element]:
    """The scheme element(): an identifier, or none, and then the places of children from 1, as in /1/2."""
    name, *places = data.strip().split("/")
    found = [one for one in document.iter() if name in map(one.get, _IDS)][:1] if name else [document]
    for place in places:
        if not re.fullmatch("[1-9][0-9]{0,8}", place):
            return []
        found = [child for parent in found for child in parent[int(place) - 1 : int(place)]]
    return found
