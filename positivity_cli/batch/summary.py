"""The table that ends a batch: one row a solution. No cell is ever cut or wrapped."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from textwrap import TextWrapper

from rich.cells import cell_len

from positivity_cli.batch.cells import Cells, cells_of, leading_digits
from positivity_cli.batch.tasks import TimedOut
from positivity_cli.proof.claims import Certificate, Status
from positivity_cli.proof.wording.branches import diagram_counts
from positivity_cli.proof.wording.phrases import phrase, plain
from positivity_cli.proof.wording.scope import scope_in_brief
from positivity_cli.proof.wording.solution import has_claims
from positivity_cli.report import tolerance
from positivity_cli.report.failures import ExitStatus, Failure
from positivity_cli.report.output import console_on, counted, printable
from positivity_cli.report.remarks import gap_remarks, notes

_HEADINGS = ("Problem", "Status", "Index", "‖∇u‖ in", "ρ ≤")
NOT_SAVED = "not saved"


@dataclass(frozen=True)
class Entry:
    """What the summary needs of one problem; far smaller than its certificate."""

    file: str
    setting: str  # the swept values, if any
    status: str
    rows: tuple[Cells, ...]
    remarks: tuple[str, ...] = ()
    maxima: tuple[str, ...] = ()  # max u, for each row


def entry_of(file: str, setting: str, outcome: Certificate | Failure, *, with_remarks: bool) -> Entry:
    if isinstance(outcome, Failure):
        status = _status_of(outcome)
        return Entry(file, setting, status, ((status, "", "", ""),))
    rows = tuple(cells_of(solution, outcome.problem) for solution in outcome.solutions)
    counts = map(
        plain, [diagram_counts(outcome), *(phrase("Gap: ") + words for words in gap_remarks(outcome))]
    )
    remarks = tuple(filter(None, [*counts, outcome.reason, *notes(outcome)])) if with_remarks else ()
    maxima = tuple(leading_digits(s.enclosures.maximum if has_claims(s) else None) for s in outcome.solutions)
    status = outcome.status + scope_in_brief(outcome) * (outcome.status is Status.NO_POSITIVE_SOLUTION)
    status += ", with gaps" * bool(outcome.gaps)
    return Entry(file, setting, outcome.status, rows or ((status, "", "", ""),), remarks, maxima)


def _status_of(failure: Failure) -> str:
    if isinstance(failure, TimedOut):
        return "timed out"
    return "bad input" if failure.status is ExitStatus.BAD_INPUT else "failed"


def not_saved(entry: Entry) -> Entry:
    """The entry of a proof whose certificate could not be written."""
    remark = f"its status is {entry.status}, but its certificate could not be written."
    return replace(entry, status=NOT_SAVED, rows=((NOT_SAVED, "", "", ""),), remarks=(remark,), maxima=())


def summary_text(entries: Sequence[Entry], total: int) -> str:
    """`total` counts also the problems that were not reached."""
    width = console_on(sys.stdout).width
    counts = Counter(entry.status for entry in entries)
    counts["not finished"] = total - len(entries)
    tally = ", ".join(f"{number} {status}" for status, number in counts.items() if number)
    paragraphs = [*_remarks(entries), f"{counted(total, 'problem')}: {tally}."]
    if any(entry.setting for entry in entries):
        paragraphs.append("A sweep proves the listed values only, and nothing between them.")
    wrapper = TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    wrapped = [wrapper.fill(printable(text, sys.stdout)) for text in paragraphs]
    return "\n".join([*_table(entries, width), "", *wrapped])


def _remarks(entries: Sequence[Entry]) -> Iterator[str]:
    """Each remark once, with the swept values that it is about, unless it is about them all."""
    sizes = Counter(entry.file for entry in entries)
    settings: dict[tuple[str, str], list[str]] = {}
    misses: dict[str, list[tuple[str, str]]] = {}
    for entry in entries:
        for remark in entry.remarks:
            if tolerance.is_miss(remark):
                misses.setdefault(entry.file, []).append((remark, entry.setting))
            else:
                settings.setdefault((entry.file, remark), []).append(entry.setting)
    for (file, remark), where in settings.items():
        yield f"{file}: {remark}" if len(where) == sizes[file] else f"{file} ({'; '.join(where)}): {remark}"
    for file, missed in misses.items():
        worst = tolerance.worst(remark for remark, _ in missed)
        place, count = dict(missed)[worst], len({setting for _, setting in missed})
        if count > 1:
            place = f"{count} of {sizes[file]} values; the worst is {place}"
        yield f"{file} ({place}): {worst}" if place else f"{file}: {worst}"


def _table(entries: Sequence[Entry], width: int) -> list[str]:
    rows = [[*_HEADINGS, "max u" * any(any(entry.maxima) for entry in entries)]]
    sweep = None
    for entry in entries:
        if entry.setting and entry.file != sweep:
            rows.append([entry.file, *[""] * len(_HEADINGS)])
        sweep = entry.file if entry.setting else None
        label = f"  {entry.setting}" if entry.setting else entry.file
        for number, (own, maximum) in enumerate(zip_longest(entry.rows, entry.maxima, fillvalue="")):
            rows.append(["" if number else label, *own, maximum])
    rows = [[printable(cell, sys.stdout).replace("\n", " ") for cell in row] for row in rows]

    # A status with nothing beside it runs on into the empty cells, and a long name gets a line to itself.
    full_rows = [row for row in rows if any(row[2:])]
    widths = [max(len(row[column]) for row in full_rows) for column, name in enumerate(rows[0]) if name][1:]
    room = width - sum(widths) - 2 * len(widths)
    labels = [cell_len(row[0]) for row in rows if any(row[1:])]
    label_width = max([labels[0], *(length for length in labels if length <= room)])
    lines = []
    for label, *cells in rows:
        if cell_len(label) > label_width:
            lines.append(label)
            label = ""
        padded = [label + " " * (label_width - cell_len(label)), *map(str.ljust, cells, widths)]
        if line := "  ".join(padded).rstrip():
            lines.append(line)
    lines.insert(1, "-" * (label_width + width - room))
    return lines
