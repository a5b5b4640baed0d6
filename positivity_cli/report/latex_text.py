"""From Unicode to LaTeX in pure ASCII, for pdflatex with its default fonts."""

import re
import unicodedata
from itertools import groupby
from typing import NamedTuple

from positivity_cli.proof.wording.letters import greek_name
from positivity_cli.proof.wording.phrases import Phrase, Span
from positivity_cli.report.latex_math import GREEK, SYMBOLS, Style, is_balanced, typeset
from positivity_cli.report.text import SUBSCRIPTS, SUPERSCRIPTS

LONGEST_UNBROKEN = 48  # characters of a formula in a line of text
_FIRST_MARK = 0xE000  # of the characters for private use, which stand for parameters
_GREEK_NAMES = {greek_name(letter): letter for letter in GREEK}
_NAME = re.compile(f"([A-Za-z]+|[{GREEK}])(?:_?([0-9]+)|_([A-Za-z0-9_{GREEK}]+))?")
_TEXT = {sign: "\\" + sign for sign in "#%&_"} | {
    "$": r"$\$$", "\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$",
    "[": "{[}", "]": "{]}", "`": "{`}", '"': "{''}", "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}",
    "“": "{``}", "”": "{''}", "ß": r"{\ss}", "æ": r"{\ae}", "Æ": r"{\AE}", "œ": r"{\oe}", "Œ": r"{\OE}",
    "ø": r"{\o}", "Ø": r"{\O}", "ł": r"{\l}", "Ł": r"{\L}", "∫": r"$\int$",
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


class Formula(NamedTuple):
    text: str  # with one character for each parameter
    names: dict[str, str]  # the parameters, by those characters

    def typeset(self, style: Style) -> str:
        return typeset(self.text, {mark: _symbol(name) for mark, name in self.names.items()}, style)

    def length(self, part: str) -> int:
        """In characters, with the names that are not one letter in print spelt out."""
        names = [self.names[mark] for mark in part if mark in self.names]
        return len(part) + sum(len(name) - 1 for name in names if name not in _GREEK_NAMES)

    def terms(self) -> list[str]:
        """The text, cut before each =, + and − that is in no brackets and between no bars."""
        terms = [""]
        for part in re.split("(?= [=+−] )", self.text):
            if terms[-1] and is_balanced(terms[-1]):
                terms.append("")
            terms[-1] += part
        return terms


def parts(words: Phrase) -> list[Formula | str]:
    """Formulas and plain text. A parameter joins the formula beside it, as it may stand in an exponent."""
    found: list[Formula | str] = []
    for is_math, run in groupby(_without_breaks(words), key=_is_math):
        spans = list(run)
        names = dict.fromkeys(span.text for span in spans if span.is_parameter and is_math)
        marks = {name: chr(_FIRST_MARK + k) for k, name in enumerate(names)}
        whole = "".join(marks[span.text] if span.is_parameter and is_math else span.text for span in spans)
        found.append(
            Formula(_once(whole), {mark: name for name, mark in marks.items()}) if is_math else whole
        )
    return found


def _is_math(span: Span) -> bool:
    return span.is_math or (span.is_parameter and bool(re.fullmatch(r"\w{1,40}", span.text)))


def _once(formula: str) -> str:
    """Two forms of f may differ only in their dots, which LaTeX does not show."""
    sides = formula.split(" = ")
    is_repeated = len(sides) == 3 and sides[0].startswith("f(") and sides[1] == sides[2].replace("·", "")
    return " = ".join(sides[:2]) if is_repeated else formula


def _without_breaks(words: Phrase) -> list[Span]:
    """A space after a sign is where a terminal may break a formula."""
    spans = list(words)
    for k in range(1, len(spans)):
        if spans[k].text == " " and spans[k - 1].is_math and spans[k - 1].text.endswith((" +", " −", " =")):
            spans[k] = Span(" ", True)
    return spans


def inline(words: Phrase) -> str:
    return "".join(in_line(part) if isinstance(part, Formula) else text(part) for part in parts(words))


def in_line(formula: Formula) -> str:
    """Between dollar signs. Only one that is too long for a line may be broken."""
    if formula.length(formula.text) <= LONGEST_UNBROKEN:
        return f"${formula.typeset(Style.INLINE)}$"
    body = re.sub(r"(,| [-+=]| \\in| \\times|\\cdot) ", r"\1\\allowbreak ", formula.typeset(Style.SMALL))
    return f"${body}$"


def math(formula: str) -> str:
    """One of our own formulas, between dollar signs."""
    return in_line(Formula(formula, {}))


def _symbol(name: str) -> str:
    """As in λ, a₁ and K with the subscript m."""
    if not (found := _NAME.fullmatch(name)):
        return f"\\{'mathit' if re.fullmatch('[A-Za-z0-9_]+', name) else 'mbox'}{{{text(name)}}}"
    subscript = found[2] or (found[3] and _symbol(found[3]))
    letter = _GREEK_NAMES.get(found[1], found[1])
    body = SYMBOLS.get(letter, letter) if len(letter) == 1 else f"\\mathit{{{letter}}}"
    return f"{body}_{{{subscript.strip()}}}" if subscript else body


def text(words: str) -> str:
    """Any text. A character that the fonts lack appears as its code point."""
    parts = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", words))  # two hyphens would make a dash
    return "{}".join("".join(map(_character, part)) for part in parts)


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in SYMBOLS or character in SUPERSCRIPTS or character in SUBSCRIPTS:
        return math(character)
    if character.isascii():
        return character
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    simpler = unicodedata.normalize("NFKC", character)
    return text(simpler) if simpler != character else f"{{[}}U+{ord(character):04X}{{]}}\\allowbreak{{}}"
