"""The choices with which eigenvalues are counted on a line."""

from decimal import Decimal
from typing import NamedTuple


class GridHints(NamedTuple):
    halvings: int  # of the first cell, toward a
    steps: int  # in each cell


class EigenvalueGrid(NamedTuple):
    """For λ₁."""

    upper: Decimal  # the upper bound to prove
    grid: GridHints
