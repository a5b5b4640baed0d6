"""Estimates the eigenvalues ν, and chooses the grid of a count and the K to prove."""

from contextlib import suppress
from decimal import Decimal
from math import ceil, log2

import numpy as np
from flint import fmpq

from positivity_cli.guess import cost, rates
from positivity_cli.guess.piecewise.space import LineSpace
from positivity_cli.guess.spectrum import inverse_norm_of, short_norm
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import (
    MAX_CELL_STEPS,
    MAX_HALVINGS,
    MAX_HARMONIC,
    MAX_SPLITS,
    MAX_STURM_STEPS,
)
from positivity_cli.proof.measured import levels
from positivity_cli.proof.piecewise.hints import GridHints
from positivity_cli.proof.piecewise.line import Line
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from positivity_cli.proof.radial.inverse import multiplicity

_UNKNOWNS = 120  # of the matrices whose eigenvalues are computed, unless the degree would fall below 4
_NEARLY_SINGULAR = 1e7  # a K that is sought among radial functions only
_LEAST_NORM = 1.1  # nearer to 1, the level s is tiny, and a count dear
_CAUTIONS = (1, 16, 256)  # by which the loss that a grid is made for is below that allowed
_TABLE_DOUBLINGS = 10  # of the steps in a cell; beyond, more cells are cheaper than the table for the steps
_MARGINS = (1.03, 1.2, 2, 8)  # of K over its estimate


def eigenvalues(space: LineSpace, slope: Floats, harmonic: int, unknowns: int = _UNKNOWNS) -> Floats:
    """Those of one degree of the spherical harmonics, from c + σ at the nodes, in decreasing order."""
    from scipy.linalg import eigh  # slow to load

    form, norm = space.pencil(slope, harmonic, min(space.degree, max(4, unknowns // space.cells)))
    cost.spend(rates.LINE_SPECTRUM.of(len(norm) ** 3))
    scales = np.diag(norm) ** -0.5
    both = np.outer(scales, scales)
    return np.asarray(eigh(form * both, norm * both, eigvals_only=True, check_finite=False)[::-1])


def spectrum(space: LineSpace, slope: Floats, *, radial: bool = False, unknowns: int = _UNKNOWNS) -> Floats:
    """All that exceed 1, and some more, with their multiplicities, in decreasing order."""
    return np.sort(np.concatenate(_spectra(space, slope, radial, unknowns)))[::-1]


def _spectra(space: LineSpace, slope: Floats, radial: bool, unknowns: int) -> list[Floats]:
    dimension, spectra = space.line.dimension, [eigenvalues(space, slope, 0, unknowns)]
    while dimension > 1 and not radial and (len(spectra) < 2 or spectra[-1].max(initial=0) > 1):
        if len(spectra) > MAX_HARMONIC:
            raise UnprovedError(f"the count needs spherical harmonics of a degree above {MAX_HARMONIC}")
        own = eigenvalues(space, slope, len(spectra), unknowns)
        spectra.append(np.repeat(own[: np.sum(own > 1) + 2], multiplicity(len(spectra), dimension)))
    return spectra


def halvings_for(line: Line, first_cell: fmpq, potential: float, loss: float) -> int:
    """So that the core of a ball costs about that much of an eigenvalue, or a shell's first cell is short."""
    inner, length = approx_float(line.lower), approx_float(first_cell)
    if line.dimension == 1:
        return 0
    if inner > 0:
        return min(max(ceil(log2(length / inner)), 0), MAX_HALVINGS)
    return min(ceil(log2(2 + length * np.sqrt(potential * 8 / loss))), MAX_HALVINGS)


def grid_for(space: LineSpace, slope: Floats, s: float, loss: float) -> GridHints:
    """For a count at the level s that may err by about `loss`. Its error falls as 1/steps²."""
    line = space.line
    potential = float(np.abs(slope[: len(slope) // space.cells]).max()) / s + approx_float(line.shift)
    halvings = halvings_for(line, space.nodes[1] * (line.upper - line.lower), potential, loss)
    most = int(log2(MAX_STURM_STEPS / (space.cells + halvings)))
    doublings = min(max(ceil(log2(2 / loss) / 2), 3), most)
    splits = min(max(doublings - _TABLE_DOUBLINGS, 0), MAX_SPLITS)
    return GridHints(halvings, min(2 ** (doublings - splits), MAX_CELL_STEPS), splits)


def provable_norm(
    measured: MeasuredPiecewise, space: LineSpace, slope: Floats, *, radial: bool
) -> tuple[Decimal, GridHints]:
    """A K a little above its estimate, with the grid that proves it; or else the last that was tried."""
    spectra = _spectra(space, slope, radial, 2 * _UNKNOWNS)
    estimate, harmonics = max(inverse_norm_of(np.concatenate(spectra)), _LEAST_NORM), len(spectra)
    if estimate > _NEARLY_SINGULAR and not radial:
        raise UnprovedError(f"‖F′(û)⁻¹‖ < {_NEARLY_SINGULAR:g} fails: F′(û) has an eigenvalue near 0")
    for margin in _MARGINS:
        norm = short_norm(estimate, margin)
        s, t = levels(norm)
        losses = ((1 - 1 / margin) / estimate / caution for caution in _CAUTIONS)
        for grid in dict.fromkeys(grid_for(space, slope, approx_float(s), loss) for loss in losses):
            steps = (space.cells + grid.halvings) * grid.steps * 2**grid.splits
            cost.spend(rates.STURM_COUNT.of(harmonics * steps))
            with suppress(UnprovedError):
                above, not_below = measured.linearisation(grid).counts(s, t, radial=radial).total
                if above == not_below:
                    return norm, grid
    return norm, grid
