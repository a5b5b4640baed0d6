"""Exit statuses, and the one line that stands for each exception."""

import errno
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from traceback import extract_tb

from positivity_cli.proof.errors import InputError


class ExitStatus(IntEnum):
    """Larger is worse."""

    PROVED = 0
    UNPROVED = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


@dataclass(frozen=True)
class Failure:
    """Why there is no result. A proof that ran to its end and did not succeed is a certificate instead."""

    message: str
    status: ExitStatus = ExitStatus.UNPROVED

    def about(self, subject: object) -> "Failure":
        """The same failure, with a message that names its subject."""
        if self.message.startswith((f"{subject}:", f"{subject},")):
            return self
        return Failure(f"{subject}: {self.message}", self.status)


class FailedError(Exception):
    """A failure in another process, on its way up in this one."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.message)
        self.failure = failure


def failure_from(error: Exception) -> Failure:
    if isinstance(error, FailedError):
        return error.failure
    if isinstance(error, InputError):
        return Failure(str(error), ExitStatus.BAD_INPUT)
    # The second form is how the loader of shared libraries says it.
    if isinstance(error, MemoryError) or "failed to map segment" in str(error):
        return Failure("out of memory: allow more, or ask for a smaller basis or a looser tolerance")
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return Failure(f"cannot write: {error.strerror}", ExitStatus.BAD_INPUT)
    if isinstance(error, OSError):
        return Failure(str(error))
    place = "".join(
        f" in {Path(frame.filename).name}, line {frame.lineno}"
        for frame in extract_tb(error.__traceback__)[-1:]
    )
    return Failure(f"internal error{place}: {type(error).__name__}: {error}")


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot write: {error.strerror or error}")
