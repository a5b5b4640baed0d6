"""Estimates of the eigenvalues ν, and the K that they suggest."""

from decimal import Decimal

import numpy as np

from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.errors import UnprovedError

_HOPELESS = 1e9  # for a larger K, 2K²Lδ < 1 would need a residual below the rounding errors of floats


def inverse_norm_of(eigenvalues: Floats) -> float:
    return float(1 / np.abs(1 - eigenvalues).min(initial=1))


def short_norm(estimate: float, factor: float) -> Decimal:
    """A K to try, that much above the estimate. Refuses when F′(û) is as good as singular."""
    if not estimate < _HOPELESS:
        raise UnprovedError(f"‖F′(û)⁻¹‖ < {_HOPELESS:g} fails: F′(û) has an eigenvalue very near 0")
    return round_up(rational(estimate * factor), 3)
