"""Chooses the sine modes and the K to prove."""

from decimal import Decimal

import numpy as np

from positivity_cli.approx.spectrum import inverse_norm_of, short_norm
from positivity_cli.bounds.box.inverse import SineForms
from positivity_cli.bounds.box.residual import MeasuredBox
from positivity_cli.bounds.measured import InverseBound, levels
from positivity_cli.errors import UnprovedError
from positivity_cli.limits import MAX_ALL_MODES, MAX_MODES
from positivity_cli.results import Hints

_FIRST_MODES = 40  # in each symmetry class


def approx_inverse_norm(forms: SineForms) -> float:
    return inverse_norm_of(np.concatenate([np.linalg.eigvalsh(block.gram.mid) for block in forms.blocks]))


def first_forms(measured: MeasuredBox) -> SineForms:
    return SineForms(measured, _FIRST_MODES * int(np.prod(measured.function.strides)))


def find_inverse_bound(measured: MeasuredBox) -> tuple[InverseBound, Hints]:
    """Takes more modes until K is near its estimate. The more they cost, the larger a K is accepted."""
    classes = int(np.prod(measured.function.strides))
    most = min(MAX_MODES * classes, MAX_ALL_MODES)
    forms = first_forms(measured)
    while True:
        factors = [1.01, 1.04, 1.12] + [1.4] * (forms.count > most / 4)
        try:
            finer = None if forms.count == most else min(forms.count * 5 // 2, most)
            return _first_proved(forms, factors if finer else [*factors, 2, 4, 16, 256, 4096])
        except UnprovedError:
            if finer is None:
                raise
        try:
            forms = SineForms(measured, finer)
        except UnprovedError:  # too high a frequency on a long box
            most = forms.count


def _first_proved(forms: SineForms, factors: list[float]) -> tuple[InverseBound, Hints]:
    estimate = approx_inverse_norm(forms)
    norms = [short_norm(estimate * factor) for factor in factors]
    norm = next((norm for norm in norms if _looks_provable(forms, norm)), norms[-1])
    return forms.verify(norm), Hints(norm, forms.count)


def _looks_provable(forms: SineForms, norm: Decimal) -> bool:
    s, t = (float(level) for level in levels(norm))
    room = s * float(forms.cutoff) - float(forms.ceiling)
    return room > 0 and all(
        np.sum(np.linalg.eigvalsh(block.gram.mid + block.leak.mid / room) > s)
        == np.sum(np.linalg.eigvalsh(block.gram.mid) > t)
        for block in forms.blocks
    )
