"""Work on a Dask cluster. Calls and results travel as pickles, so workers need no shared disk."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from positivity_cli.batch import identity
from positivity_cli.batch.connection import connect, first_line, refuse_unfit_workers
from positivity_cli.report.failures import Failure, failure_from
from positivity_cli.report.output import remark

_WATCH_SECONDS = 2  # between two looks at the workers, while no result comes
_LEAST_IN_FLIGHT = 64  # enough of a backlog for an adaptive cluster to grow
_KILLED = Failure("each worker that took this problem died; it may have run out of memory")

_Numbered = tuple[int, bytes]


class _Envelope:
    """Unpickling it makes the call. Dask itself then handles only bytes and `pickle.loads`.

    So the scheduler needs no posverify, and a worker that lacks it says so where it would otherwise hang.
    """

    def __init__(self, call: bytes) -> None:
        self._call = call

    def __reduce__(self) -> tuple[object, ...]:
        return identity.answer_if_same, (identity.DIGEST, self._call)


class Cluster:
    def __init__(self, address: str) -> None:
        self._address = address
        self._client = connect(address)
        self._workers: dict[str, int] | None = None  # with their threads, at the last look
        try:
            self._watch()
        except BaseException:
            self.close()
            raise

    @property
    def size(self) -> int:
        return len(self._workers or ())

    def results(
        self, calls: Iterable[Callable[[], Any]], queued: bool = True
    ) -> Generator[tuple[int, Any], None, None]:
        suspects = []
        for (number, call), result in self._results(enumerate(map(pickle.dumps, calls)), queued):
            if result is _KILLED:
                suspects.append((number, call))
            else:
                yield number, result
        # Dask also blames the tasks that were only queued on a dying worker, so each gets a turn alone.
        for suspect in suspects:
            for _, result in self._results(iter([suspect]), queued):
                yield suspect[0], result

    def close(self) -> None:
        with suppress(Exception):
            self._client.close()

    def _results(self, waiting: Iterator[_Numbered], queued: bool) -> Iterator[tuple[_Numbered, Any]]:
        running: dict[Any, _Numbered] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while True:
                backlog = max(_LEAST_IN_FLIGHT, 2 * sum((self._workers or {}).values()))
                room = (backlog if queued else max(self.size, 1)) - len(running)
                for numbered in islice(waiting, max(room, 0)):
                    try:
                        envelope = pickle.dumps(_Envelope(numbered[1]))
                        future = self._client.submit(pickle.loads, envelope, pure=False)
                    except Exception as error:
                        yield from ((lost, _lost(error)) for lost in [numbered, *waiting])
                    else:
                        running[future] = numbered
                        future.add_done_callback(finished.put)
                if not running:
                    return
                try:
                    future = finished.get(timeout=_WATCH_SECONDS)
                except Empty:
                    self._watch()
                else:
                    yield running.pop(future), self._result(future)
        finally:
            for future in running:
                future.release()

    def _watch(self) -> None:
        """Examine the workers that are new, and say when there is none."""
        try:
            workers = dict(self._client.nthreads())
            if workers.keys() - (self._workers or {}).keys():
                refuse_unfit_workers(self._client, self._address)
        except (OSError, RuntimeError):
            return  # the scheduler is lost, and so the calls are about to fail
        if not workers and self._workers is None:
            remark("The cluster has no workers yet; waiting for them.")
        elif not workers and self._workers:
            remark("The cluster has no worker left; waiting for new ones. Ctrl-C keeps what is finished.")
        self._workers = workers

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            answer = future.result()
        except KilledWorker:
            return _KILLED
        except Exception as error:
            self._watch()  # a worker that has just joined may be the cause
            return _lost(error)
        finally:
            future.release()
        try:
            return pickle.loads(answer)
        except Exception as error:
            return failure_from(error)


def _lost(error: Exception) -> Failure:
    if isinstance(error, CancelledError) or type(error).__name__ == "ClosedClientError":
        return Failure("the cluster gave no result: its scheduler was lost, or withdrew the work")
    return Failure(f"the cluster gave no result: {type(error).__name__}: {first_line(error)}")
