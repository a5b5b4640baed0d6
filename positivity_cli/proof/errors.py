"""The ways in which work ends early."""


class InputError(ValueError):
    """Bad input. The message names the file, the key and the cause; the exit status is 2."""


class UnprovedError(Exception):
    """A hypothesis was not established. That never means that it is false.

    The message names the inequality, and by how much it failed.
    """


class TimeLimitError(UnprovedError):
    """The time ran out first. With more of it, the same step may succeed."""

    def __init__(self, message: str = "the time limit was reached") -> None:
        super().__init__(message)
