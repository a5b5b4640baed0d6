"""Stops work at a time limit, as Ctrl-C would, on any platform and in any thread."""

import ctypes
import math
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from types import FrameType

from positivity_cli.proof.errors import TimeLimitError

_RETRY = 0.01  # seconds until the next look, while the work is in a place where it must not be stopped
_AGAIN = 1.0  # seconds until it is stopped once more, in case a callback swallowed the exception
_WORK = ("positivity_cli.proof", "positivity_cli.guess", "positivity_cli.prover", "positivity_cli.reading")
_LIBRARIES = ("numpy", "scipy", "flint")


class _TimeIsUp(BaseException):
    """No handler of errors may swallow it."""


@dataclass(frozen=True)
class Deadline:
    """It travels to another process as the seconds that are left, so no two clocks need agree."""

    end: float  # by the monotonic clock of this process; infinite without a time limit

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls(math.inf if seconds is None else monotonic() + seconds)

    def __reduce__(self) -> tuple[object, ...]:
        return Deadline.after, (self.left(),)

    def left(self) -> float:
        return max(self.end - monotonic(), 0.0)

    def is_late(self) -> bool:
        return self.left() == 0

    def halfway(self) -> "Deadline":
        """The deadline for a stage that may take half of what is left."""
        return Deadline.after(self.left() / 2)

    def verify(self) -> None:
        if self.is_late():
            raise TimeLimitError

    def run(self, work: Callable[[], None]) -> bool:
        """False if the work was stopped, or was not begun for want of time."""
        return not self.is_late() and run_within(self.left(), work)


def run_within(seconds: float | None, work: Callable[[], None]) -> bool:
    """False if the work was stopped. A call into a compiled library is finished first."""
    if seconds is None or seconds > threading.TIMEOUT_MAX:
        work()
        return True
    worker, done, lock = threading.get_ident(), threading.Event(), threading.Lock()

    def watch() -> None:
        wait = seconds
        while not done.wait(wait):
            wait = _RETRY
            with lock:
                if not done.is_set() and _is_computing(sys._current_frames().get(worker)):
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(worker), ctypes.py_object(_TimeIsUp)
                    )
                    wait = _AGAIN

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watcher.start()
            work()
        finally:
            with lock:
                done.set()
            watcher.join()
    except _TimeIsUp:
        return False
    return True


def _is_computing(frame: FrameType | None) -> bool:
    """Not in an import, a finaliser or a progress display, which an exception would leave half done."""
    names = []
    while frame is not None and (name := frame.f_globals.get("__name__", "")) != __name__:
        names.append("importlib" if frame.f_code.co_name == "__del__" else name)
        frame = frame.f_back
    ours = bool(names) and names[0].startswith(_WORK + _LIBRARIES)
    return ours and not any("importlib" in name or name.endswith(".stages") for name in names)
