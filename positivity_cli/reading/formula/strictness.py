"""Doubtful spellings are refused in what a user types, but a certificate is read as it always was."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_strict = ContextVar("is_strict", default=True)


@contextmanager
def released_spellings() -> Iterator[None]:
    """Within it, a formula has the meaning that every release has given it, however doubtful."""
    token = _is_strict.set(False)
    try:
        yield
    finally:
        _is_strict.reset(token)


def is_strict() -> bool:
    return _is_strict.get()
