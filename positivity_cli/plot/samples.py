"""Floats along the pieces of a branch. They claim nothing."""

from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.polynomial import Chebyshev

from positivity_cli.plot.axis import Against, approx_height
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.chain import Chain
from positivity_cli.proof.branches.section import family_of, refuse_pieces
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import UnprovedError

_DEGREE = 8  # in τ, of the interpolant of the height
_GRID = 256  # its nodes are multiples of the inverse, so that û is exact there
_POINTS = 33  # of the line along one arc
_ACCURACY = fmpq(1, 4000)  # of a height, relative: less than a pixel


class Samples(NamedTuple):
    """Along one arc."""

    points: Floats  # λ and the height, as two rows
    morse_index: int | None


class SampledBranch(NamedTuple):
    arcs: list[Samples]
    folds: list[Floats]  # each λ and the height
    bifurcations: list[Floats]


def approx_samples(certificate: Certificate, against: Against) -> list[SampledBranch]:
    family = family_of(certificate)
    with arithmetic():
        try:
            return [_sampled(Chain(family, branch.pieces), against) for branch in certificate.branches]
        except (UnprovedError, ValueError, ArithmeticError) as failure:
            refuse_pieces(failure)


def _sampled(chain: Chain, against: Against) -> SampledBranch:
    curves = {link: _curve(link, against) for link in chain.links}

    def at(link: ProvedPiece, tau: Floats | float) -> Floats:
        return np.array([polynomial(tau) for polynomial in curves[link]])

    arcs = (arc for subbranch in chain.subbranches() for arc in subbranch.arcs)
    return SampledBranch(
        [
            Samples(at(link, np.linspace(approx_float(a), approx_float(b), _POINTS)), k)
            for link, (a, b), k in arcs
        ],
        [at(link, approx_float(turn.peak)) for link, turn in chain.turns.items()],
        [at(link, approx_float(a + b) / 2) for link in chain.links for a, b in link.piece.bounds.crossings],
    )


def _curve(link: ProvedPiece, against: Against) -> tuple[Chebyshev, Chebyshev]:
    """λ and the height, as polynomials in τ."""
    taus = [fmpq(round(-_GRID * np.cos(np.pi * n / _DEGREE)), _GRID) for n in range(_DEGREE + 1)]
    accuracy = link.u.heights[0] * _ACCURACY
    heights = [approx_height(link.family.space, link.u.at(tau), against, accuracy) for tau in taus]
    fit = np.polynomial.chebyshev.chebfit([approx_float(tau) for tau in taus], heights, _DEGREE)
    return Chebyshev([approx_float(a) for a in link.piece.curve.parameter]), Chebyshev(fit)
