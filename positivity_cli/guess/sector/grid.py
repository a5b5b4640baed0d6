"""Chooses the cells on which the slopes of f are enclosed."""

import numpy as np
from flint import fmpq

from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.counts.sector.cover import Grid
from positivity_cli.proof.domain import Domain
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.source.ranges import span

_INSIDE = np.concatenate([np.linspace(0, 1, 65), np.geomspace(2**-12, 2**-4, 24, endpoint=False)])
_OUTSIDE = np.linspace(0, 1, 17)[1:] ** 2  # both as shares of their stretch
_MARGINS = 0.7 ** np.arange(32)  # how far trial functions may leave [0, M], as shares of M
_ROOM = 1.25  # f must be finite so much farther out, which keeps a margin away from a pole
_LARGEST = 10**20  # of f on a margin
_PARTS = {0: (24, 1), 1: (6, 64), 2: (3, 16), 3: (2, 6), 4: (2, 4)}  # by the number of coordinates in f
_ABOVE = 2e-5  # of the height, which may yet be rounded up
_BITS = 20  # of a knot, below the height


def choose_grid(source: Source, domain: Domain, height: fmpq) -> Grid:
    """With the widest margins that keep away from the poles and cuts of f."""
    unit = 2.0 ** (np.frexp(approx_float(height))[1] - _BITS)
    top = approx_float(height) * (1 + _ABOVE) + unit
    below, above = _margin(source, domain, 0, -top), _margin(source, domain, top, top)
    knots: Floats = np.concatenate([below * _OUTSIDE, top * _INSIDE, top + above * _OUTSIDE])
    return Grid(np.unique(np.rint(knots / unit)) * unit + 0, *_PARTS[len(source.axes)])


def _margin(source: Source, domain: Domain, start: float, most: float) -> float:
    if source.degrees is not None:
        return most
    for margin in (most * _MARGINS).tolist():
        lower, upper = sorted([start, start + _ROOM * margin])
        try:
            if max(map(abs, span(source, rational(lower), rational(upper), domain, np.inf))) < _LARGEST:
                break
        except UnprovedError:
            continue
    return float(margin)


def approx_slopes(source: Source, domain: Domain, height: float) -> tuple[float, float]:
    """The least and the greatest f_u below the height."""
    least, greatest = span(source.derivative(), fmpq(0), rational(height), domain, 0.01)
    return approx_float(least), approx_float(greatest)
