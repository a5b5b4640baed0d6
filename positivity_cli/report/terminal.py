"""The report on a terminal or in a pipe. Lines are folded, never cut, and no text is read as markup."""

from collections.abc import Iterator

import rich.box
import rich.table
from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.text import Text

from positivity_cli.proof.claims import Certificate, Status
from positivity_cli.proof.wording.phrases import Phrase, phrase, plain, verbatim
from positivity_cli.proof.wording.table import Table, caveat, table
from positivity_cli.proof.wording.theorem import afterword, diagram_grid, setting, theorem
from positivity_cli.report import layout
from positivity_cli.report.remarks import remarks
from positivity_cli.report.text import safe

_MAX_PROSE_WIDTH = 100
_GAP = 2  # between the columns of the table
_KEPT_SPACE = "\0"  # stands for a space within mathematics while a paragraph is folded
_ASCII_RULE = rich.box.Box("    \n" * 2 + " -- \n" + "    \n" * 5, ascii=True)  # bars would pass for norms
_STATUS_STYLES: dict[str, str] = {
    Status.POSITIVE: "bold green",
    Status.NONNEGATIVE: "green",
    Status.NO_POSITIVE_SOLUTION: "green",
    Status.CONDITIONAL: "yellow",
    Status.EXISTS: "yellow",
    Status.INCONCLUSIVE: "red",
}


def print_certificate(
    console: Console, certificate: Certificate, stored: bool = False, claims: list[Phrase] | None = None
) -> None:
    """The title, the problem, the table, the theorem, and then reasons and notes.

    `claims` take the place of the table and the theorem.
    """
    if certificate.problem.title.strip():
        _print_paragraph(console, verbatim(certificate.problem.title), style="bold")
        console.print()
    _print_paragraph(console, setting(certificate))
    console.print()
    if claims is None and certificate.branches:
        headings, rows = diagram_grid(certificate)
        columns = zip(headings, *rows, strict=True)
        _print_grid(
            console, [[safe(plain(_in_greek(cell)), console) for cell in column] for column in columns]
        )
    _print_table(console, table(certificate))
    if certificate.solutions and caveat(certificate):
        _print_paragraph(console, caveat(certificate))
        console.print()
    for index, paragraph in enumerate(claims or [*theorem(certificate), *afterword(certificate)]):
        _print_paragraph(console, paragraph, label="" if index else "Theorem.")
        console.print()
    for label, words in remarks(certificate, stored, status=not claims):
        style = _STATUS_STYLES[certificate.status] if label == "Status" else ""
        _print_paragraph(console, words, label=f"{label}:", style=style, indent=2)


def print_theorem(console: Console, certificate: Certificate) -> None:
    """The theorem with its setting, or nothing where there is no theorem."""
    paragraphs = theorem(certificate)
    if paragraphs:
        _print_paragraph(console, setting(certificate), label="Theorem.")
    for paragraph in [*paragraphs, *afterword(certificate)]:
        console.print()
        _print_paragraph(console, paragraph)


def _print_paragraph(
    console: Console, words: Phrase, label: str = "", style: str = "", indent: int = 0
) -> None:
    spans = phrase(f"{label} " if label else "") + _in_greek(words)
    text = "".join(safe(s.text, console).replace(" ", _KEPT_SPACE if s.is_math else " ") for s in spans)
    width = max(min(console.width, _MAX_PROSE_WIDTH) - indent, 2)
    lines: list[str] = []
    for piece in _pieces(text, width):
        if lines and cell_len(lines[-1]) + 1 + cell_len(piece) <= width:
            lines[-1] += " " + piece
        else:
            lines.append(piece)
    folded = Text(("\n" + " " * indent).join(lines))
    folded.stylize("bold", 0, len(label))
    folded.stylize(style, len(label))
    console.print(folded, soft_wrap=True)


def _in_greek(words: Phrase) -> Phrase:
    """No table has a bare λ of its own, as it has α, β, δ and ρ."""
    return tuple(s._replace(text="λ") if s.is_parameter and s.text == "lambda" else s for s in words)


def _pieces(text: str, width: int) -> Iterator[str]:
    """Words and whole formulas. A formula is split only if it fills a line, and so is a number."""
    for word in text.split():
        if cell_len(whole := word.replace(_KEPT_SPACE, " ")) <= width:
            yield whole
        else:
            for part in word.split(_KEPT_SPACE):
                yield from chop_cells(part, width)


def _print_table(console: Console, whole: Table) -> None:
    if len(whole.headings) <= layout.MAX_SIDE_BY_SIDE:
        for block in _blocks(console, whole):
            columns = _columns(console, block)
            if _width(columns) > console.width:
                del columns[1]  # the names give way to the digits
            _print_grid(console, columns)
        return
    for lines in layout.turned(
        whole, console.width + _GAP, lambda cell: cell_len(safe(cell, console)) + _GAP
    ):
        _print_grid(
            console, [[safe(cell, console) for cell in column] for column in zip(*lines, strict=True)]
        )
    _print_paragraph(console, layout.key(whole))
    console.print()


def _blocks(console: Console, whole: Table) -> Iterator[Table]:
    """As many solutions side by side as the width allows."""
    start, count = 0, len(whole.headings)
    while start < count:
        stop = start + 1
        while stop < count and _width(_columns(console, whole.columns(start, stop + 1))) <= console.width:
            stop += 1
        yield whole.columns(start, stop)
        start = stop


def _columns(console: Console, block: Table) -> list[list[str]]:
    lines = [["", "", "", *block.headings]]
    for symbol, name, relation, cells in block.rows:
        lines.append([symbol, plain(name), relation, *(cell.replace(", ", ",\n ") for cell in cells)])
    lines.append(["", "status", "", *block.statuses])
    return [[safe(cell, console) for cell in column] for column in zip(*lines, strict=True)]


def _width(columns: list[list[str]]) -> int:
    widths = [max(cell_len(line) for cell in column for line in cell.split("\n")) for column in columns]
    return sum(widths) + _GAP * (len(widths) - 1)


def _print_grid(console: Console, columns: list[list[str]]) -> None:
    rule = _ASCII_RULE if console.options.ascii_only else rich.box.SIMPLE_HEAD
    grid = rich.table.Table(box=rule, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column in columns:
        grid.add_column(Text(column[0]), overflow="fold")
    for cells in zip(*(column[1:] for column in columns), strict=True):
        grid.add_row(*(Text(cell, _STATUS_STYLES.get(cell, "")) for cell in cells))
    console.print(grid)
    console.print()
