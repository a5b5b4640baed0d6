"""Somewhere else to work: processes of our own, or a cluster."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import Protocol, TypeVar

from positivity_cli.batch.calls import Raised
from positivity_cli.proof.errors import InputError
from positivity_cli.report.failures import FailedError, Failure

Item = TypeVar("Item")
Result = TypeVar("Result")


class Workers(Protocol):
    @property
    def size(self) -> int:
        """How many calls can run at a time."""

    def results(
        self, calls: Iterable[Callable[[], Result]], queued: bool = True
    ) -> Generator[tuple[int, Result | Failure], None, None]:
        """Each call's number and result, as they come. Closing the generator withdraws the rest.

        Unless `queued`, a call is pickled only when a worker is free to begin it.
        """

    def close(self) -> None: ...


def refuse_both(jobs: int, scheduler: str | None) -> None:
    if scheduler is not None and jobs != 1:
        raise InputError("give --jobs or --scheduler, not both: a cluster uses all its workers")


def hire(jobs: int, scheduler: str | None) -> Workers:
    if scheduler is not None:
        from positivity_cli.batch.cluster import Cluster

        return Cluster(scheduler)
    from positivity_cli.batch.processes import Processes

    return Processes(jobs)


def spread(
    workers: Workers, function: Callable[[Item], Result], items: Iterable[Item], queued: bool = True
) -> Iterator[Result]:
    """As `map`, with the calls made by the workers. A call that is lost raises FailedError."""
    early: dict[int, Result | Failure] = {}
    turn = 0
    with closing(workers.results((partial(function, item) for item in items), queued)) as results:
        for number, result in results:
            early[number] = result
            while turn in early:
                due = early.pop(turn)
                if isinstance(due, Raised):
                    raise due.error
                if isinstance(due, Failure):
                    raise FailedError(due)
                turn += 1
                yield due
