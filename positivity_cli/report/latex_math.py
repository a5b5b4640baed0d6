"""One of our own formulas in LaTeX: with fractions, and without the dots that a reader does not need.

The text is read into groups in brackets, terms and factors. Whatever is not understood is left in its order.
"""

import re
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from positivity_cli.proof.wording.letters import greek_name
from positivity_cli.report.text import SUBSCRIPTS, SUPERSCRIPTS, mark_scripts

GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
SYMBOLS = {letter: f"\\{greek_name(letter)} " for letter in GREEK} | {
    "≤": r"\le ", "≥": r"\ge ", "≠": r"\ne ", "≈": r"\approx ", "∈": r"\in ", "±": r"\pm ", "−": "-",
    "·": r"\cdot ", "⋅": r"\cdot ", "×": r"\times ", "∖": r"\setminus ", "‖": r"\|", "∇": r"\nabla ",
    "∂": r"\partial ", "∫": r"\int_\Omega ", "∞": r"\infty ", "√": r"\surd ", "→": r"\to ", "ℓ": r"\ell ",
    "û": r"\hat{u}", "½": r"\tfrac{1}{2}", "¼": r"\tfrac{1}{4}", "¾": r"\tfrac{3}{4}", "′": "'",
    "…": r"\ldots ", "{": r"\{", "}": r"\}", "ℝ": r"\mathbb{R}", "↦": r"\mapsto ", "∪": r"\cup ",
    "⊂": r"\subset ", "∉": r"\notin ", "≡": r"\equiv ", "*": "^{*}", "∫_": r"\int_",
}  # fmt: skip
_SCRIPTS = "".join([*SUPERSCRIPTS, *SUBSCRIPTS])
_FUNCTIONS = ("exp", "log", "ln", "sinh", "cosh", "tanh", "sin", "cos", "tan", "sqrt")
_TOKEN = re.compile(
    rf"[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?|(?:{'|'.join(_FUNCTIONS)})(?=\()|\b(?:max|min|sup|inf|C[12])\b"
    rf"|[{_SCRIPTS}]+|∫_|."
)
_WORDS = {"C1": r"\mathcal{C}_1", "C2": r"\mathcal{C}_2"} | {
    w: f"\\{w} " for w in ("max", "min", "sup", "inf")
}
_NAMES = (r"\mathit", r"\mbox")  # how a name of several letters begins
_BARS = ("|", "‖")
_UNBROKEN_DIGITS = 58  # about a line


class Style(Enum):
    """Which quotients become fractions."""

    DISPLAY = auto()  # all
    INLINE = auto()  # those of two numbers
    SMALL = auto()  # none: in an exponent, or within a fraction


class Group(NamedTuple):
    opening: str
    items: list["Item"]
    closing: str  # empty if the text ends first


Item = str | Group


class Factor(NamedTuple):
    base: Item
    function: str = ""  # of which the base is the argument
    marks: str = ""  # subscripts, raised numbers and primes
    exponent: "Factor | None" = None

    @property
    def inside(self) -> list[Item] | None:
        """What it holds, if it is only a pair of round brackets."""
        is_plain = not (self.function or self.marks or self.exponent)
        base = self.base
        return base.items if is_plain and isinstance(base, Group) and base[::2] == ("(", ")") else None

    @property
    def is_number(self) -> bool:
        return self == Factor(self.base) and isinstance(self.base, str) and self.base.isdecimal()


Piece = Factor | str  # the strings of a term are "·" and "/"


def typeset(formula: str, names: Mapping[str, str], style: Style) -> str:
    """Each key of `names` is one character of the formula, and its value the LaTeX of a parameter."""
    body = _Setter(names).items(_grouped(iter(_TOKEN.findall(formula)), "").items, style)
    return re.sub(" +", " ", body).strip()


def is_balanced(formula: str) -> bool:
    """Whether each bracket and bar that opens is closed."""
    items = _grouped(iter(_TOKEN.findall(formula)), "").items
    return all(item.closing for item in items if isinstance(item, Group))


def _grouped(tokens: Iterator[str], opening: str) -> Group:
    """A bar closes its like if a factor stands before it, and otherwise opens."""
    items: list[Item] = []
    for token in tokens:
        if opening in _BARS:
            if token == opening and items and (items == ["·"] or items[-1] not in ("·", "/", " ", "−", "^")):
                return Group(opening, items, token)
        elif opening and token in ")]}":
            return Group(opening, items, token)
        items.append(_grouped(tokens, token) if token in ("(", "[", "{", *_BARS) else token)
    return Group(opening, items, "")


class _Setter:
    def __init__(self, names: Mapping[str, str], is_between_bars: bool = False) -> None:
        self._names = names
        self._is_between_bars = is_between_bars  # there a bar needs its dot, or it would seem to close

    def items(self, items: list[Item], style: Style) -> str:
        parts = []
        for is_term, run in groupby(items, key=self._is_in_term):
            own = list(run)
            parts.append(self._term(_pieces(own), style) if is_term else "".join(map(self._token, own)))
        return "".join(parts)

    def _is_in_term(self, item: Item) -> bool:
        if isinstance(item, Group):
            return True
        return item in self._names or item[0].isalnum() or item[0] in f"·/^′*∇∂{_SCRIPTS}"

    def _term(self, pieces: list[Piece], style: Style) -> str:
        if not _is_fraction(pieces, style):
            return self._product(pieces, style)
        at = pieces.index("/")
        top, bottom = (self._bare(part, Style.SMALL) for part in (pieces[:at], pieces[at + 1 :]))
        is_small = style is Style.DISPLAY and _is_fraction(pieces, Style.INLINE)
        return f"\\{'t' * is_small}frac{{{top}}}{{{bottom}}}"

    def _bare(self, pieces: list[Piece], style: Style) -> str:
        """Without brackets around the whole."""
        if len(pieces) == 1 and isinstance(pieces[0], Factor) and (inside := pieces[0].inside) is not None:
            return self.items(inside, style)
        return self._product(pieces, style)

    def _product(self, pieces: list[Piece], style: Style) -> str:
        parts = []
        for k, piece in enumerate(pieces):
            if isinstance(piece, str):
                parts.append(self._token(piece))
            elif self._is_coefficient(pieces, k, style):
                parts.append(self._bare([piece], style))
            else:
                parts.append(self._factor(piece, style))
        for k in range(1, len(pieces) - 1):
            is_needed = "/" in pieces[:k] or (
                self._is_between_bars and parts[k + 1].startswith(("|", r"\left|"))
            )
            if pieces[k] == "·" and not is_needed:
                parts[k] = _between(parts[k - 1], parts[k + 1])
        return "".join(parts)

    def _is_coefficient(self, pieces: list[Piece], k: int, style: Style) -> bool:
        """Whether that factor is a fraction or a leading number, which needs no brackets. u(1/2) does."""
        piece = pieces[k]
        inside = piece.inside if isinstance(piece, Factor) else None
        if inside is None or len(pieces) == 1 or "/" in pieces or (k > 0 and pieces[k - 1] != "·"):
            return False
        if k == 0 and len(inside) == 1 and isinstance(inside[0], str) and inside[0][0].isdecimal():
            return True
        return all(map(self._is_in_term, inside)) and _is_fraction(_pieces(inside), style)

    def _factor(self, factor: Factor, style: Style) -> str:
        base, function, marks, exponent = factor
        if isinstance(base, str):
            body = self._token(base)
        elif function == "sqrt":
            body = f"\\sqrt{{{self.items(base.items, style)}}}"
        else:
            inner = _Setter(self._names, base.opening in _BARS).items(base.items, style)
            is_tall = style is Style.DISPLAY and base.closing and r"\frac" in inner
            left, right = (r"\left", r"\right") if is_tall else ("", "")
            name = f"\\{function}" * bool(function)
            body = f"{name}{left}{self._token(base.opening)}{inner}{right}{self._token(base.closing)}"
        if isinstance(base, str) and "_" in body and any(mark in SUBSCRIPTS for mark in marks):
            body = f"{{{body}}}"  # it has a subscript of its own
        body += mark_scripts(marks, "{sign}{{{body}}}").replace("′", "'").replace("*", "^{*}")
        return body if exponent is None else f"{body}^{{{self._bare([exponent], Style.SMALL)}}}"

    def _token(self, token: Item) -> str:
        assert isinstance(token, str)
        if token[:1].isdecimal():
            return _number(token)
        known = self._names.get(token) or _WORDS.get(token) or SYMBOLS.get(token)
        return known or mark_scripts(token, "{sign}{{{body}}}")


def _pieces(items: list[Item]) -> list[Piece]:
    """The factors of a term, and the signs between them."""
    rest, pieces = items[::-1], list[Piece]()

    def factor(marks_allowed: str) -> Factor:
        base, function, marks = rest.pop(), "", ""
        if isinstance(base, str) and base in _FUNCTIONS:
            function = base
            base = rest.pop()
        while rest and isinstance(mark := rest[-1], str) and mark[0] in marks_allowed:
            marks += mark
            rest.pop()
        if len(rest) < 2 or rest[-1] != "^":
            return Factor(base, function, marks)
        rest.pop()
        return Factor(base, function, marks, factor("".join(SUBSCRIPTS)))

    while rest:
        pieces.append(str(rest.pop()) if rest[-1] in ("·", "/") else factor(f"′*{_SCRIPTS}"))
    return pieces


def _is_fraction(pieces: list[Piece], style: Style) -> bool:
    """Only where one factor follows the one stroke, so that it is plain what divides."""
    if pieces.count("/") != 1 or len(pieces) < 3 or pieces[-2] != "/":
        return False
    numbers = [piece for piece in pieces if isinstance(piece, Factor) and piece.is_number]
    return style is Style.DISPLAY or (style is Style.INLINE and len(pieces) == 3 and len(numbers) == 2)


def _between(left: str, right: str) -> str:
    """A dot stays before a number or a minus, between bars, and between a longer name and a letter."""
    is_number = re.match(r"\d|\\tfrac|\\frac\{\d|(\\left)?\(-", right)
    are_bars = left.endswith("|") and right.startswith(("|", r"\left|"))
    is_word = right.startswith(_NAMES) and not left[-1].isdecimal()
    if is_number or are_bars or is_word or (left.startswith(_NAMES) and right[0] != "("):
        return r"\cdot "
    return r"\," if left.startswith(tuple(f"\\{name}" for name in _FUNCTIONS)) else " "


def _number(text: str) -> str:
    digits, _, exponent = text.partition("e")
    if len(digits) > _UNBROKEN_DIGITS:
        digits = r"\allowbreak ".join(digits[start : start + 5] for start in range(0, len(digits), 5))
    if not exponent:
        return digits
    return f"10^{{{exponent}}}" if digits == "1" else f"{digits}\\times 10^{{{exponent}}}"
