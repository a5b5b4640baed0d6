"""The functions on an interval from 0, with u = 0 at both ends."""

from positivity_cli.proof.box.space import BoxSpace
from positivity_cli.proof.piecewise.either import OrPiecewise


class IntervalSpace(OrPiecewise, BoxSpace):
    """Legendre series, and piecewise polynomials."""
