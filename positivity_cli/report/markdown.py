"""The report as Markdown. Mathematics is plain Unicode, which every renderer shows."""

import re
from collections.abc import Callable

from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.wording.phrases import Phrase, Span, verbatim
from positivity_cli.proof.wording.table import Table, caveat, table
from positivity_cli.proof.wording.theorem import afterword, diagram_grid, setting, theorem
from positivity_cli.report import layout
from positivity_cli.report.definitions import definitions
from positivity_cli.report.remarks import remarks

_WIDTH = 110  # of a table of many solutions
_MARKUP_IN_TEXT = re.compile(r"[\\`*_\[\]{}<>|$&~^#@]|:(?=\S)|(?<=www)\.")
_MARKUP_IN_MATH = re.compile(r"[_|^*]|<(?! )")


def render(
    certificate: Certificate, spell: Callable[[str], str] = str, claims: list[Phrase] | None = None
) -> str:
    """`spell` replaces the signs that the output lacks. It comes before escaping, as ‖ may become ||.

    `claims` take the place of the table and the theorem.
    """

    def inline(words: Phrase) -> str:
        return "".join(
            (_MARKUP_IN_MATH if s.is_math else _MARKUP_IN_TEXT).sub(r"\\\g<0>", spell(s.text)) for s in words
        )

    title, paragraphs = inline(verbatim(certificate.problem.title)), claims or theorem(certificate)
    blocks = [f"## {title}" if title else ""]
    blocks.append(("**Theorem.** " if paragraphs else "") + inline(setting(certificate)))
    blocks += map(inline, paragraphs)
    if claims is None:
        blocks += map(inline, afterword(certificate))
    if claims is None and certificate.branches:
        headings, rows = diagram_grid(certificate)
        blocks.append(_grid([list(map(inline, line)) for line in [headings, *rows]]))
    if certificate.solutions:
        blocks += [
            *_tables(table(certificate), inline),
            inline(caveat(certificate)),
            inline(definitions(certificate)),
        ]
    blocks += [f"**{label}:** {inline(words)}" for label, words in remarks(certificate, status=not claims)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def escaped(text: str) -> str:
    """What a user or a file supplied, as text on one line."""
    return _MARKUP_IN_TEXT.sub(r"\\\g<0>", verbatim(text)[0].text)


def _tables(content: Table, inline: Callable[[Phrase], str]) -> list[str]:
    def math(text: str) -> str:
        return inline((Span(text, True),))

    if len(content.headings) > layout.MAX_SIDE_BY_SIDE:
        grids = layout.turned(content, _WIDTH, lambda cell: len(cell) + 3)
        return [
            *(_grid([list(map(math, line)) for line in grid]) for grid in grids),
            inline(layout.key(content)),
        ]
    lines = [["Symbol", "Meaning", "", *map(math, content.headings)]]
    lines += [[math(r.symbol), inline(r.name), *map(math, [r.relation, *r.cells])] for r in content.rows]
    lines.append(["", "status", "", *content.statuses])
    return [_grid(lines)]


def _grid(lines: list[list[str]]) -> str:
    headings, *rows = lines
    return "\n".join(f"| {' | '.join(line)} |" for line in [headings, ["---"] * len(headings), *rows])
