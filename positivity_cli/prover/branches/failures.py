"""Why a piece was not proved, by what would mend it."""

from collections.abc import Iterator
from contextlib import contextmanager

from positivity_cli.guess.cost import SpentError
from positivity_cli.proof.branches.border import BorderError
from positivity_cli.proof.errors import TimeLimitError, UnprovedError
from positivity_cli.proof.signs.piece import NotPositiveError

SINGULAR = "F′ is nearly singular"


class OutOfReachError(UnprovedError):
    """It needs more accuracy than the largest basis has."""


class TooLongError(UnprovedError):
    """A shorter piece would do."""


class DriftError(TooLongError):
    """The eigenvalues move fast, against their distance from 1."""


class InaccurateError(UnprovedError):
    """A smaller residual would do."""


FINAL = TimeLimitError, SpentError, OutOfReachError  # no other attempt can mend these


@contextmanager
def concluding() -> Iterator[None]:
    """Around the steps that follow the counts. They fail by the shape of the piece, or by its residual."""
    try:
        yield
    except (BorderError, NotPositiveError) as failure:
        raise TooLongError(str(failure)) from None
    except UnprovedError as failure:
        raise InaccurateError(str(failure)) from None
