"""The report as a LaTeX document, in which the part to paste into a paper is marked."""

import re
import textwrap
from collections.abc import Iterator
from hashlib import sha256
from itertools import groupby

from positivity_cli.proof.claims import Certificate, Status
from positivity_cli.proof.wording.phrases import Phrase, joined, listed, phrase, plain, verbatim
from positivity_cli.proof.wording.table import Table, caveat, table
from positivity_cli.proof.wording.theorem import afterword, diagram_grid, setting, theorem
from positivity_cli.report import layout
from positivity_cli.report.definitions import definitions
from positivity_cli.report.latex_displays import with_displays
from positivity_cli.report.latex_text import inline, math
from positivity_cli.report.remarks import remarks

_COLUMNS = 2  # solutions side by side, within the text width of the article class
_WIDTH = 78  # the digits that fit in that width
_LABEL_WORDS = 4
_PREAMBLE = r"""\documentclass{article}
% The part to paste needs the next two lines in your preamble.
\usepackage{amsmath,amssymb,amsthm,booktabs}
\newtheorem{theorem}{Theorem}
\begin{document}"""
# No formula is broken, and a loose line stretches the spaces of its words alone.
_LINE_BREAKS = "\\sloppy\\binoppenalty=10000 \\relpenalty=10000 \\thickmuskip=5mu \\medmuskip=4mu\n"
_ITEM = re.compile(r"(\([ivxlc]+\)) (.*)", re.DOTALL)
_SHORT_ENCLOSURE = 22  # characters that fit into one line of a table's column
_BEGIN = "% ---------- BEGIN: paste from here ----------"
_END = "% ---------- END: paste up to here ----------"
_CAPTION = (
    "Bounds computed by posverify, with the positivity test of Tanaka and Asai. Each is rounded outward."
)
_DIAGRAM = "The bifurcation diagram, as proved by posverify."
_CONTINUED = "Bounds computed by posverify, continued."


def render(certificate: Certificate, claims: list[Phrase] | None = None) -> str:
    """`claims` take the place of the table and the theorem."""
    title, paragraphs = verbatim(certificate.problem.title), claims or theorem(certificate)
    blocks = [_PREAMBLE]
    if certificate.problem.title.strip():
        blocks.append(f"{{\\noindent\\raggedright\\large\\bfseries\n{_paragraph(title)}\\par}}\\medskip")
    statement = _statement([setting(certificate), *paragraphs])
    name = _label(certificate, claims or [])
    if paragraphs:
        statement = _environment("theorem", _LINE_BREAKS + statement, f"\\label{{thm:{name}}}")
    after = [*map(_paragraph, afterword(certificate)), *_tables(certificate, name)]
    blocks += [_BEGIN, statement, *([] if claims else after), _END, r"\sloppy"]
    blocks += [
        f"\\noindent\\textbf{{{label}:}}\n{_paragraph(words)}"
        for label, words in remarks(certificate, status=not claims)
    ]
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"


def _paragraph(words: Phrase) -> str:
    return _filled(inline(words))


def _filled(source: str) -> str:
    lines = source.split("\n")
    return "\n".join(
        textwrap.fill(line, 100, break_long_words=False, break_on_hyphens=False) for line in lines
    )


def _statement(paragraphs: list[Phrase]) -> str:
    """Paragraphs that begin with (i), (ii) and so on make a list."""
    blocks = []
    sources = [_filled(with_displays(words)) for words in paragraphs]
    for is_list, run in groupby(sources, key=lambda source: bool(_ITEM.match(source))):
        if is_list:
            items = [_ITEM.sub(r"\\item[\\textup{\1}] \2", source, count=1) for source in run]
            blocks.append(_environment("enumerate", "\n".join(items)))
        else:
            blocks += run
    return "\n\n".join(blocks)


def _environment(name: str, body: str, arguments: str = "") -> str:
    return f"\\begin{{{name}}}{arguments}\n{body}\n\\end{{{name}}}"


def _label(certificate: Certificate, claims: list[Phrase]) -> str:
    """The same on each run, and another for each problem, so that several reports go into one paper."""
    problem = certificate.problem
    words = re.findall("[a-z0-9]+", problem.title.lower())[:_LABEL_WORDS]
    marks = [
        *map(plain, [setting(certificate), *claims[:1]]),
        problem.title,
        problem.branch,
        problem.continuation,
    ]
    digest = sha256(repr(marks).encode())
    return "-".join([*words, digest.hexdigest()[:6]])


def _tables(certificate: Certificate, label: str) -> Iterator[str]:
    whole, explained = table(certificate), definitions(certificate)
    if certificate.branches:
        headings, rows = diagram_grid(certificate)
        tabulars = [_tabular([list(map(inline, line)) for line in [headings, *rows]])]
    elif len(whole.headings) > layout.MAX_SIDE_BY_SIDE:
        tabulars = [
            _tabular([list(map(_cell, line)) for line in grid])
            for grid in layout.turned(whole, _WIDTH, _width)
        ]
        explained = joined([layout.key(whole), explained])
    else:
        starts = range(0, len(whole.headings), _COLUMNS)
        tabulars = [_side_by_side(whole.columns(start, start + _COLUMNS)) for start in starts]
    for number, tabular in enumerate(tabulars, 1):
        opening = phrase(_DIAGRAM if certificate.branches else _CAPTION if number == 1 else _CONTINUED)
        caption = _paragraph(
            opening
            if certificate.branches
            else joined([opening, caveat(certificate), _homonyms(certificate, whole)])
        )
        name = label if number == 1 else f"{label}-{number}"
        lines = [
            r"\centering\footnotesize",
            f"\\caption{{{caption}}}",
            f"\\label{{tab:{name}}}",
            r"\smallskip",
            tabular,
        ]
        if number == 1 and explained:
            lines.append(f"\\par\\medskip\\raggedright\n{_paragraph(explained)}")
        yield _environment("table", "\n".join(lines), "[htbp]")


def _homonyms(certificate: Certificate, content: Table) -> Phrase:
    """The theorem keeps its own letters apart from the parameters, but not those of the table."""
    names = {inline((span,)) for span in setting(certificate) if span.is_parameter}
    shared = [f"${row.symbol}$" for row in content.rows if math(row.symbol) in names]
    if not shared:
        return ()
    verb = "is not the parameter" if len(shared) == 1 else "are not the parameters"
    return phrase(f"Here {listed(shared)} {verb} of $f$.")


def _side_by_side(content: Table) -> str:
    lines = [r"\toprule", _line("", "", "", *map(math, content.headings)), r"\midrule"]
    for symbol, name, relation, cells in content.rows:
        ends = [cell.partition(", ") if len(cell) > _SHORT_ENCLOSURE else (cell, "", "") for cell in cells]
        first = [math(lower + comma.strip()) if lower else "" for lower, comma, _ in ends]
        lines.append(_line(math(symbol), inline(name), math(relation), *first))
        if any(upper for _, _, upper in ends):
            second = [r"\phantom{$[$}" + math(upper) if upper else "" for _, _, upper in ends]
            lines.append(_line("", "", "", *second))
    lines += [r"\midrule", _line("", "status", "", *content.statuses), r"\bottomrule"]
    return _environment("tabular", "\n".join(lines), f"{{llc{'l' * len(content.headings)}}}")


def _width(cell: str) -> int:
    """In digits. "e-9" is set as a power of ten."""
    return len(cell) + 3 + 3 * len(re.findall(r"\de", cell))


def _cell(text: str) -> str:
    return text if text in ("", "status", *Status) else math(text)


def _tabular(grid: list[list[str]]) -> str:
    headings, *rows = (_line(*line) for line in grid)
    lines = [r"\toprule", headings, r"\midrule", *rows, r"\bottomrule"]
    return _environment("tabular", "\n".join(lines), f"{{{'l' * len(grid[0])}}}")


def _line(*cells: str) -> str:
    return " & ".join(cells).strip() + r" \\"
