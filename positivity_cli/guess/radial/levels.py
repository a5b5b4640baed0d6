"""Chooses the radial modes and the K to prove."""

from contextlib import suppress
from decimal import Decimal

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.spectrum import inverse_norm_of, short_norm
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_RADIAL_MODES
from positivity_cli.proof.measured import levels
from positivity_cli.proof.radial.hints import RadialModes
from positivity_cli.proof.radial.inverse import HarmonicForms, slope_ceiling
from positivity_cli.proof.radial.residual import MeasuredRadial

_NEARLY_SINGULAR = 1e7  # a K that is sought among radial functions only


def inverse_hints(measured: MeasuredRadial, *, symmetric: bool = False) -> Hints:
    """Takes more modes until K is near its estimate. With the most modes, a larger K is accepted."""
    waves = np.sqrt(max(approx_float(slope_ceiling(measured.function, measured.source)), 0))
    if not waves < 2 * MAX_RADIAL_MODES:
        raise UnprovedError(f"sΛ > max f′(û) fails: û is so steep that {MAX_RADIAL_MODES} modes are too few")
    modes = int(10 + waves)
    while True:
        modes = min(modes, MAX_RADIAL_MODES)
        forms = measured.forms(modes)
        estimate = _estimate(forms, symmetric)
        if estimate > _NEARLY_SINGULAR and not symmetric:
            raise UnprovedError(f"‖F′(û)⁻¹‖ < {_NEARLY_SINGULAR:g} fails: F′(û) has an eigenvalue near 0")
        factors = [1.01, 1.04, 1.12] + [1.4, 2] * (modes > 150) + [8, 256] * (modes == MAX_RADIAL_MODES)
        for factor in factors:
            if _is_provable(forms, norm := short_norm(estimate, factor), symmetric):
                return Hints(norm, RadialModes(modes), symmetric=symmetric)
        if modes == MAX_RADIAL_MODES:
            return Hints(norm, RadialModes(modes), symmetric=symmetric)
        modes = modes * 8 // 5


def _estimate(forms: HarmonicForms, radial: bool) -> float:
    spectra = [_spectrum(forms, 0)]
    while spectra[-1].max() > 1 and not radial:
        spectra.append(_spectrum(forms, len(spectra)))
    return inverse_norm_of(np.concatenate(spectra))


def _spectrum(forms: HarmonicForms, harmonic: int) -> Floats:
    cost.spend(rates.RADIAL_COUNT.of(len(forms.pieces) * forms.modes**2))
    return np.linalg.eigvalsh(forms.block(harmonic).gram.mid).astype(np.float64)


def _is_provable(forms: HarmonicForms, norm: Decimal, radial: bool) -> bool:
    with suppress(UnprovedError):
        above, not_below = forms.counts(*levels(norm), radial=radial).total
        return above == not_below
    return False
