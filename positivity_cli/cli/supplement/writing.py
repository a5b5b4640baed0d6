"""New files in a folder: all of them or none, and never in the place of another."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from positivity_cli.proof.errors import InputError
from positivity_cli.report.failures import unwritable


def refuse_to_overwrite(folder: Path, names: Iterable[str]) -> None:
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder}: already exists, and is no folder; choose another name")
    for name in names:
        if os.path.lexists(taken := folder / Path(name).parts[0]):
            raise _exists(taken)


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    """Whatever stops the writing, Ctrl-C included, takes away what was written."""
    with ExitStack() as undoing:
        for name, content in files.items():
            path = folder / name
            try:
                for parent in reversed(path.parents):
                    if not parent.is_dir():
                        parent.mkdir()
                        undoing.callback(_remove, parent)
                with path.open("xb") as file:
                    undoing.callback(_remove, path)
                    file.write(content)
            except FileExistsError as error:
                raise _exists(Path(error.filename)) from error
            except OSError as error:
                raise unwritable(path, error) from error
        undoing.pop_all()


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()


def _exists(path: Path) -> InputError:
    return InputError(f"{path}: already exists, and is left as it is; choose another folder")
