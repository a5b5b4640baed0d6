"""The three ways in which the checker stops without a theorem."""


class BadInputError(Exception):
    """The file is no certificate."""


class NotCoveredError(Exception):
    """The certificate is of a kind about which this checker says nothing."""


class UnprovedError(Exception):
    """A hypothesis was not established. It may still be true."""


def require(proved: bool, otherwise: str) -> None:
    """Go on only if `proved`. A comparison of balls is true only if it holds for all their points."""
    if not proved:
        raise UnprovedError(otherwise)


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise BadInputError(otherwise)
