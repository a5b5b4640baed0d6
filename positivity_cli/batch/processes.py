"""Work in worker processes. Each has its own pipes, so one that dies takes no other with it."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from tempfile import TemporaryFile
from typing import IO, Any, cast

from positivity_cli.batch import machine
from positivity_cli.report.failures import Failure, failure_from


class _Worker:
    def __init__(self, environment: dict[str, str]) -> None:
        self._log = TemporaryFile()  # noqa: SIM115 - it lives until `close`
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "positivity_cli.batch.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=environment,
        )
        self._calls = cast(IO[bytes], self.process.stdin)
        self._answers = cast(IO[bytes], self.process.stdout)

    def ask(self, call: bytes) -> Any:
        try:
            pickle.dump(call, self._calls)
            self._calls.flush()
            return pickle.loads(pickle.load(self._answers))
        except (OSError, EOFError, pickle.UnpicklingError):
            return Failure(self._cause_of_death())
        except Exception as error:
            self.kill()  # the pipe may hold the rest of a pickle
            return failure_from(error)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        self.kill()
        for stream in (self._calls, self._answers, self._log):
            with suppress(OSError):
                stream.close()

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(timeout=1)
        self.kill()
        code = self.process.returncode
        cause = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        self._log.seek(0)
        last_words = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        return f"the worker process died ({'; '.join([cause, *last_words])}); it may have run out of memory"


class Processes:
    """A worker is started when there is work for it, and is kept for later calls."""

    def __init__(self, size: int) -> None:
        self.size = size
        paths = os.pathsep.join(sys.path)
        self._environment = {**os.environ, **machine.thread_variables(size), "PYTHONPATH": paths}
        self._idle: list[_Worker] = []

    def results(
        self, calls: Iterable[Callable[[], Any]], queued: bool = True
    ) -> Generator[tuple[int, Any], None, None]:
        """No call ever waits in a queue here."""
        waiting = enumerate(calls)
        busy: dict[Future[Any], tuple[int, _Worker]] = {}
        threads = ThreadPoolExecutor(self.size)

        def occupy() -> None:
            for number, call in islice(waiting, self.size - len(busy)):
                pickled, worker = pickle.dumps(call), self._free_worker()
                busy[threads.submit(worker.ask, pickled)] = number, worker

        try:
            occupy()
            while busy:
                # The timeout lets Ctrl-C through where a wait cannot be interrupted.
                for future in wait(busy, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    number, worker = busy.pop(future)
                    self._idle.append(worker)
                    occupy()
                    yield number, future.result()
        finally:
            for _, worker in busy.values():
                worker.kill()
            threads.shutdown()
            for _, worker in busy.values():
                worker.close()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _free_worker(self) -> _Worker:
        while self._idle:
            worker = self._idle.pop()
            if worker.process.poll() is None:
                return worker
            worker.close()
        return _Worker(self._environment)
