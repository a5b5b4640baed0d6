"""Where `plot` and `run --plot` put a picture."""

from collections.abc import Sequence
from pathlib import Path

from positivity_cli.plot.formats import check_suffix
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import InputError
from positivity_cli.report.failures import unwritable
from positivity_cli.report.folders import try_writing
from positivity_cli.report.output import remark


def check_destination(path: Path) -> None:
    """Refuse now what would otherwise be refused after the work is done."""
    check_suffix(path)
    try:
        if path.is_dir():
            raise InputError(f"{path}: cannot write: it is a folder")
        try_writing(path.parent)
    except OSError as error:
        raise unwritable(path, error) from error


def write_picture(
    certificates: Sequence[Certificate],
    path: Path,
    region: bool = True,
    against: str | None = None,
    at: str | None = None,
) -> None:
    from positivity_cli.plot.figures import draw

    try:
        _, *further = draw(certificates, path, region=region, against=against, at=at)
    except OSError as error:
        raise unwritable(path, error) from error
    for extra in further:
        remark(f"the next {'solution' if extra.suffix.lower() == '.vtu' else 'picture'} is in {extra}")
