"""What a count asks for, and how it is given up."""

from flint import fmpq

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.problem import Problem


class OutOfReachError(UnprovedError):
    """The count needs too much work. Up to `height`, if that is given, it is expected to succeed."""

    def __init__(self, reason: str, height: fmpq | None = None) -> None:
        super().__init__(reason)
        self.height = height


def up_to_of(problem: Problem) -> fmpq | None:
    return problem.count.up_to if problem.count else None


def why_not(failure: Exception) -> str:
    height = failure.height if isinstance(failure, OutOfReachError) else None
    advice = "" if height is None else f" With up_to = {rational_text(height)} in [count] it should succeed."
    return f"the exact count is not proved: {str(failure).rstrip('.')}.{advice}"


def with_reason(reason: str | None, notes: tuple[str, ...], own: str) -> tuple[str, tuple[str, ...]]:
    """A failed count is the reason, unless there is another."""
    return (own, notes) if reason is None else (reason, (*notes, own[0].upper() + own[1:]))
