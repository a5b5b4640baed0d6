"""The folder of `--out`. Only a certificate of the same problem is ever replaced."""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from hashlib import file_digest
from itertools import count
from pathlib import Path
from re import match

from positivity_cli.batch.names import assign_names, fingerprint, with_digest, with_values
from positivity_cli.batch.tasks import Task
from positivity_cli.certificate import files
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import InputError
from positivity_cli.report.failures import unwritable
from positivity_cli.report.folders import try_writing
from positivity_cli.report.output import remark

_STALE_LOCK_SECONDS = 20


class Store:
    def __init__(self, folder: Path, tasks: Sequence[Task], overrides: Mapping[str, str]) -> None:
        try:
            with suppress(FileExistsError):
                folder.mkdir(parents=True)
            try_writing(folder)
        except OSError as error:
            raise unwritable(folder, error) from error
        self._folder = folder
        self._names = assign_names(tasks)
        self._overrides = dict(sorted(overrides.items()))

    def find(self, task: Task) -> Certificate | None:
        """The stored certificate of this problem, under any of the names that `save` gives it."""
        digest = fingerprint(task.problem)
        for name in dict.fromkeys([self._names[task], self._variant(task)]):
            if (certificate := _read_same(self._path(name), digest)) is not None:
                return certificate
            if (certificate := _read_same(self._path(with_digest(name, digest)), digest)) is not None:
                with suppress(InputError):
                    self.save(task, certificate)  # gives it back its plain name
                return certificate
        return None

    def save(self, task: Task, certificate: Certificate, hurried: bool = False) -> Path | None:
        """A `hurried` proof does not replace one that proves more; then nothing is written."""
        name, digest = self._names[task], fingerprint(task.problem)
        try:
            with _locked(self._folder / f".{name}.lock"):
                # A run with --set leaves the plain name to whichever problem has it.
                if self._overrides and not _may_replace(self._path(name), digest):
                    name = self._variant(task)
                path = self._path(name)
                if not _may_replace(path, digest) and not self._vacate(name):
                    taken, path = path, self._spare_path(name, digest)
                    remark(f"{taken} is not a certificate, and is left as it is; writing {path} instead.")
                earlier = self._path(with_digest(name, digest))
                for place in [path, earlier] * hurried:
                    if (stored := _read_same(place, digest)) and _reach(stored) > _reach(certificate):
                        remark(f"{place} proves more than this run did in its time, and is left as it is.")
                        return None
                files.write(certificate, path)
                if earlier != path and _read_same(earlier, digest) is not None:
                    earlier.unlink()
        except OSError as error:
            raise unwritable(self._path(name), error) from error
        return path

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.json"

    def _variant(self, task: Task) -> str:
        return with_values(self._names[task], self._overrides)

    def _spare_path(self, name: str, digest: str) -> Path:
        name = with_digest(name, digest)
        paths = (self._path(f"{name}-{number}" if number > 1 else name) for number in count(1))
        return next(path for path in paths if _may_replace(path, digest))

    def _vacate(self, name: str) -> bool:
        """Move a certificate, readable or not, out of the way. False if the file is something else."""
        path = self._path(name)
        if (certificate := _read(path)) is not None:
            kept, content = self._spare_path(name, fingerprint(certificate.problem)), "another problem"
        elif _begins_as_certificate(path):
            with path.open("rb") as file:
                digest = file_digest(file, "sha256").hexdigest()
            kept, content = (
                self._folder / f"{with_digest(name, digest)}.unreadable",
                "an unreadable certificate",
            )
        else:
            return False
        path.replace(kept)
        remark(f"{path} held {content}; that file is now {kept}.")
        return True


def _reach(certificate: Certificate) -> tuple[object, ...]:
    """Larger for a certificate that proves more."""
    statuses = [solution.status for solution in certificate.solutions]
    return (
        sum(status.is_success for status in statuses),
        sum(status.is_enclosed for status in statuses),
        sum(branch.parameter.upper - branch.parameter.lower for branch in certificate.branches),
        sum(len(branch.pieces) for branch in certificate.branches),
        certificate.status.is_success,
        not certificate.timed_out,
        -sum(solution.bounds.rho or 0 for solution in certificate.solutions) if certificate.timed_out else 0,
    )


def _read(path: Path) -> Certificate | None:
    try:
        return files.read(path) if path.is_file() else None
    except InputError:
        return None


def _read_same(path: Path, digest: str) -> Certificate | None:
    """The certificate in the file, if its problem has that fingerprint."""
    certificate = _read(path)
    return certificate if certificate is not None and fingerprint(certificate.problem) == digest else None


def _may_replace(path: Path, digest: str) -> bool:
    return not os.path.lexists(path) or _read_same(path, digest) is not None


def _begins_as_certificate(path: Path) -> bool:
    """True of a certificate that is truncated, even to nothing, or of a newer format."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        start = file.read(100)
    return not start or match(rb'\s*\{\s*"format"\s*:\s*\d', start) is not None


@contextmanager
def _locked(lock: Path) -> Iterator[None]:
    """Keep other processes out. Making a folder is atomic on every file system, NFS included.

    A lock that outlasts the wait was left by a killed process, and is taken over.
    """
    deadline = time.monotonic() + _STALE_LOCK_SECONDS
    while time.monotonic() < deadline:
        with suppress(FileExistsError):
            lock.mkdir()
            break
        time.sleep(0.02)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.rmdir()
