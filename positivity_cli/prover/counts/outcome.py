"""How the search for a count is given up."""

from flint import fmpq

from positivity_cli.proof.errors import UnprovedError


class OutOfReachError(UnprovedError):
    """The count needs too much work. Up to `height`, if that is given, it is expected to succeed."""

    def __init__(self, reason: str, height: fmpq | None = None) -> None:
        super().__init__(reason)
        self.height = height
