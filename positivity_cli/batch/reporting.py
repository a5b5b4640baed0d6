"""Prints outcomes in the order of the input, in whatever order they come."""

import sys
from pathlib import Path
from typing import Literal

from positivity_cli.batch.summary import NOT_SAVED, Entry, entry_of, not_saved, summary_text
from positivity_cli.batch.tasks import BadFile, Task
from positivity_cli.proof.claims import Certificate
from positivity_cli.prover.counts.verdict import is_answered
from positivity_cli.report.failures import ExitStatus, Failure
from positivity_cli.report.output import complain, console_on, json_line, printable, say, write

Layout = Literal["full", "summary", "json"]


class Reporter:
    """Keeps only text: a certificate can be dropped as soon as it has been reported."""

    def __init__(self, layout: Layout, total: int) -> None:
        self.status = ExitStatus.PROVED
        self._layout = layout
        self.total = total
        self._entries: dict[int, Entry] = {}
        self._unprinted: dict[int, str] = {}
        self._next_position = 0

    @property
    def reported(self) -> int:
        return len(self._entries)

    @property
    def done(self) -> int:
        """A proof whose certificate was lost is still to be done."""
        return sum(entry.status != NOT_SAVED for entry in self._entries.values())

    def error(self, failure: Failure) -> None:
        complain(failure.message)
        self.status = max(self.status, failure.status)

    def failure(self, item: Task | BadFile, failure: Failure) -> None:
        label, setting = (item.label, item.setting) if isinstance(item, Task) else (item.path, "")
        self.error(failure.about(label))
        self._add(item.position, entry_of(str(item.path), setting, failure, with_remarks=False), "")

    def certificate(
        self, task: Task, certificate: Certificate, saved: Path | None, lost: bool = False
    ) -> None:
        """`lost`: it was to be saved, and could not be."""
        if certificate.timed_out or not is_answered(certificate):
            self.status = max(self.status, ExitStatus.UNPROVED)
        text = ""
        if self._layout == "json":
            from positivity_cli.certificate.encoding import to_json

            text = json_line(to_json(certificate, whole=False))
        elif self._layout == "full" and (self.total == 1 or not task.problem.swept):
            text = self._in_full(task, certificate, saved)
        entry = entry_of(str(task.path), task.setting, certificate, with_remarks=not text)
        self._add(task.position, not_saved(entry) if lost else entry, text)

    def finish(self) -> None:
        """Print what still waits for a problem that was never finished, and then the summary."""
        for position in sorted(self._unprinted):
            write(self._unprinted.pop(position))
        entries = [self._entries[position] for position in sorted(self._entries)]
        is_batch = self.total > 1 or any(entry.setting for entry in entries)
        if entries and (self._layout == "summary" or (self._layout == "full" and is_batch)):
            say(summary_text(entries, self.total))

    def _add(self, position: int, entry: Entry, text: str) -> None:
        self._entries[position], self._unprinted[position] = entry, text
        while self._next_position in self._unprinted:
            write(self._unprinted.pop(self._next_position))
            self._next_position += 1

    def _in_full(self, task: Task, certificate: Certificate, saved: Path | None) -> str:
        from positivity_cli.report.terminal import print_certificate

        console = console_on(sys.stdout)
        with console.capture() as table:
            print_certificate(console, certificate)
        text = table.get()
        if saved is not None:
            text += printable(f"\nCertificate: {saved}\n", sys.stdout)
        return text if self.total == 1 else printable(f"==> {task.path} <==\n", sys.stdout) + text + "\n"
