"""Chooses the modes and the K to prove."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from math import prod

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.box.levels import affordable_modes, count_above
from positivity_cli.guess.spectrum import inverse_norm_of, short_norm
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.cuboid.inverse import Forms, slope_bounds
from positivity_cli.proof.cuboid.modes import lowest_modes
from positivity_cli.proof.cuboid.residual import MeasuredCuboid
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_MODES
from positivity_cli.proof.measured import levels

_FIRST_MODES = 24  # in each class of symmetry
_MOST_MODES = 8000  # in all classes; more cost minutes
_ROOM = 2  # the first cutoff is so many times max f_u
_GROWTH = 5, 2  # of the number of modes, as a fraction
_MARGINS = 1.03, 1.12, 1.4  # of K over its estimate
_DEAR_MODES, _DEAR_MARGINS = 250, (2, 4)  # with more modes in a class, these serve too
_LAST_MARGINS = 2, 4, 16  # with the most modes
_LEAST_NORM = 1.1  # nearer to 1, the level s is tiny, and a count dear


def mode_counts(measured: MeasuredCuboid, symmetric: bool) -> Iterator[int]:
    """Rising numbers of modes, from the first whose cutoff is well above max f_u; or it refuses."""
    function = measured.function
    classes, steps = (
        (1, function.strides) if symmetric else (prod(function.strides), (1,) * len(function.strides))
    )
    count, cost_of = _FIRST_MODES * classes, partial(rates.of_sine_count, classes=classes)
    most = affordable_modes(min(MAX_MODES * classes, _MOST_MODES), cost_of)
    ceiling = slope_bounds(measured.slope)[1]
    wanted = _ROOM * ceiling - function.faces.shift
    while count < most:
        if lowest_modes(function.faces, count, steps)[1] > wanted:
            yield count
        count = count * _GROWTH[0] // _GROWTH[1]
    if not lowest_modes(function.faces, most, steps)[1] + function.faces.shift > ceiling:
        raise UnprovedError(f"sΛ > max f′(û) fails: û is so steep that {most} sine modes are too few")
    yield most


def _forms(measured: MeasuredCuboid, count: int, symmetric: bool) -> Forms:
    cost.spend(rates.of_sine_count(count, 1 if symmetric else prod(measured.function.strides)))
    return measured.forms(count, symmetric)


def spectra(forms: Forms) -> dict[tuple[int, ...], Floats]:
    """Estimates of the ν, by class."""
    return {key: np.linalg.eigvalsh(block.gram.mid).astype(np.float64) for key, block in forms.blocks.items()}


def first_spectra(measured: MeasuredCuboid) -> dict[tuple[int, ...], Floats]:
    return spectra(_forms(measured, next(mode_counts(measured, False)), False))


def inverse_hints(measured: MeasuredCuboid, symmetric: bool) -> Hints:
    """Takes more modes until a K looks provable, or refuses. The more they cost, the larger K may be."""
    forms = None
    for count in mode_counts(measured, symmetric):
        try:
            forms = _forms(measured, count, symmetric)
        except UnprovedError:  # too high a frequency on a long box, or the cap
            if forms is None:
                raise
            break
        is_dear = count > _DEAR_MODES * len(forms.blocks)
        if hints := _provable(forms, _MARGINS + _DEAR_MARGINS * is_dear):
            return hints
    assert forms is not None
    if hints := _provable(forms, _LAST_MARGINS):
        return hints
    raise UnprovedError(f"the count of eigenvalues does not close with {forms.count} sine modes")


def _provable(forms: Forms, margins: tuple[float, ...]) -> Hints | None:
    """With the least of the margins that serves. If the greatest fails, so do the others."""
    estimates = np.concatenate([*spectra(forms).values()])
    best = None
    for margin in reversed(margins):
        norm = short_norm(max(inverse_norm_of(estimates), _LEAST_NORM), margin)
        if not _looks_provable(forms, norm, int(np.sum(estimates > 1))):
            break
        best = Hints(norm, SineModes(forms.count), symmetric=forms.symmetric)
    if best:
        cost.charge(rates.of_inertia(forms.count, len(forms.blocks)))
    return best


def _looks_provable(forms: Forms, norm: Decimal, index: int) -> bool:
    """The two counts of `count_in`, in floats."""
    s, t = map(approx_float, levels(norm))
    room = s * approx_float(forms.cutoff) - approx_float(forms.ceiling)
    if not room > 0:
        return False
    above = not_below = 0
    for block in forms.blocks.values():
        gram, doubt = block.gram.mid, np.diag(block.doubt.mid)
        blur = float((block.gram.rad + block.leak.rad / room).sum(1).max() * np.sqrt(len(gram)))
        not_below += count_above(gram + doubt + block.leak.mid / room, s - blur)
        above += count_above(gram - doubt, t + blur) if index else 0
    return above == not_below == index
