"""What a caller may lend the work: a listener that is told of each stage, and a way to spread pieces."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

Spread = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]  # as `map`; it may use other processes
Stage = Literal["domain", "search", "solve", "residual", "inverse norm", "positivity", "count"]
_listener: ContextVar[Callable[[Stage], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[Stage], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def begin(stage: Stage) -> None:
    """The stage lasts until the next one begins."""
    if listener := _listener.get():
        listener(stage)
