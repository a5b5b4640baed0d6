"""Results go to stdout and messages to stderr. All text is taken literally."""

import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, TextIO

from positivity_cli.proof.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console


@cache
def console_on(stream: TextIO) -> "Console":
    from rich.console import Console

    return Console(file=stream, markup=False, emoji=False, highlight=False)


def printable(text: str, stream: TextIO) -> str:
    """The text without control characters, in letters that the stream has."""
    from positivity_cli.report.text import safe

    return safe(text, console_on(stream))


def write(rendered: str) -> None:
    """Send text that is ready for the terminal to stdout, at once."""
    try:
        sys.stdout.write(rendered)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable_stdout(error) from None


def unwritable_stdout(error: OSError) -> InputError:
    discard(sys.stdout)
    return InputError(f"cannot write to stdout: {error.strerror or error}")


def discard(stream: TextIO) -> None:
    """Send the rest of a failed stream nowhere, since Python flushes it once more on its way out."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def say(text: str) -> None:
    """Print a result. Lines are never wrapped, so no number is split."""
    write(printable(text, sys.stdout) + "\n")


def remark(text: str) -> None:
    """Print a message. If stderr is full or closed, the exit status alone must tell."""
    try:
        print(printable(text, sys.stderr), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def complain(message: str) -> None:
    remark(f"error: {message}")


def json_line(document: Mapping[str, object]) -> str:
    return json.dumps(document) + "\n"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
