"""Why a piece was not proved, by what would mend it."""

from collections.abc import Iterator
from contextlib import contextmanager

from positivity_cli.proof.branches.border import BorderError
from positivity_cli.proof.errors import UnprovedError

LATE = "the time limit was reached"


class LateError(UnprovedError):
    """Only more time would do."""


class TooLongError(UnprovedError):
    """A shorter piece would do."""


class InaccurateError(UnprovedError):
    """A smaller residual would do."""


@contextmanager
def concluding() -> Iterator[None]:
    """Around the steps that follow the counts. They fail by the shape of the piece, or by its residual."""
    try:
        yield
    except BorderError as failure:
        raise TooLongError(str(failure)) from None
    except UnprovedError as failure:
        raise InaccurateError(str(failure)) from None
