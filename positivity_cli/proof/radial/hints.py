"""The hints of the radial space. Its `Orders` are called "residual", "energy" and "slope"."""

from typing import NamedTuple


class RadialModes(NamedTuple):
    """How many are kept in a count of eigenvalues, for each degree of the spherical harmonics."""

    modes: int
