"""Floats along the pieces of a branch. They claim nothing."""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.section import family_of, refuse_pieces
from positivity_cli.proof.branches.series import norm
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import UnprovedError

_SAMPLES = 8  # steps in τ at which û is evaluated for a picture


class Samples(NamedTuple):
    """Floats along one piece, for pictures."""

    parameter: Floats
    h1_norm: Floats
    maximum: Floats
    morse_index: int | None


def approx_samples(certificate: Certificate) -> list[list[Samples]]:
    """For each branch, and each of its pieces in order."""
    family = family_of(certificate)
    with arithmetic():
        try:
            return [
                [_samples(ProvedPiece(family, piece)) for piece in b.pieces] for b in certificate.branches
            ]
        except (UnprovedError, ValueError, ArithmeticError) as failure:
            refuse_pieces(failure)


def _samples(link: ProvedPiece) -> Samples:
    space = link.family.space
    taus = [fmpq(round(-256 * np.cos(np.pi * n / _SAMPLES)), 256) for n in range(_SAMPLES + 1)]
    functions, accuracy = [link.u.at(tau) for tau in taus], link.u.heights[0] / 4000
    rows = [[approx_float(norm(space, f)), approx_float(space.maximum(f, accuracy))] for f in functions]
    fit = np.polynomial.chebyshev.chebfit([approx_float(tau) for tau in taus], rows, _SAMPLES)
    fine = np.linspace(-1, 1, 33)
    norms, maxima = np.polynomial.chebyshev.chebval(fine, fit)
    parameter = np.polynomial.chebyshev.chebval(fine, [approx_float(a) for a in link.piece.curve.parameter])
    return Samples(
        parameter.astype(np.float64),
        norms,
        maxima,
        link.piece.bounds.index if link.kind == "regular" else None,
    )
