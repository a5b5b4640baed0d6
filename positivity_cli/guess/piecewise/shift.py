"""The right side that goes with the stiffness of a norm that has a term σ∫v²."""

from flint import fmpq, fmpq_poly

from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.pencil import combination
from positivity_cli.proof.source.polynomial import Polynomial


def shifted(source: Source, shift: fmpq) -> Source:
    """f + σu."""
    return source if shift == 0 else combination(source, Polynomial.of(fmpq_poly([0, 1])), shift)
