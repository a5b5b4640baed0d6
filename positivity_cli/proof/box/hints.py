"""The hints of the Legendre space. Its `Orders` are called "residual" and "moments"."""

from typing import NamedTuple


class SineModes(NamedTuple):
    """How many are kept in a count of eigenvalues."""

    modes: int
