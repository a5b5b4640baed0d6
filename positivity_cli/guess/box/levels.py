"""Chooses the sine modes and the K to prove."""

from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.spectrum import inverse_norm_of, short_norm
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.box.hints import SineModes
from positivity_cli.proof.box.inverse import MAX_SYMMETRIC_MODES, SineForms
from positivity_cli.proof.box.residual import MeasuredBox
from positivity_cli.proof.box.sines import lowest_modes
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_ALL_MODES, MAX_FREQUENCY, MAX_MODES
from positivity_cli.proof.measured import levels

_FIRST_MODES = 40  # in each symmetry class
_FIRST_INEXACT_MODES = 4  # in five dimensions, where the cosines of more leave too few nodes for a general f
_WHOLE_SEARCH = 2.5  # times the work of its last matrices: with the smaller ones, and for a second û
_WITH_POWERS = 3  # times the work: their moments need long sums, and their estimates three spectra
_LEAST_GROWTH = 1.3  # of the modes, that repays new matrices
_SMALL = 150  # rows, up to which all eigenvalues cost less than to import a factorisation
_NEARLY_SINGULAR = 3e5  # a K for which the costliest matrices are not tried, if symmetric functions will do


@dataclass(frozen=True)
class Level:
    """A K to try, with its modes."""

    hints: Hints
    estimate: float  # of the true K
    is_provable: bool  # by the look of it
    is_final: bool = False  # whether it has the most modes


def inverse_hints(measured: MeasuredBox, *, symmetric: bool = False, fallback: bool = True) -> Hints:
    return find_level(measured, symmetric=symmetric, fallback=fallback).hints


def find_level(
    measured: MeasuredBox, *, symmetric: bool = False, fallback: bool = True, start: Hints | None = None
) -> Level:
    """On all of H¹₀ if a K looks provable there. `start` is what served for a û near this one."""
    if 2 not in measured.function.strides:
        symmetric = fallback = False
    if symmetric or not fallback:
        return _Search(measured, symmetric).level(start)
    try:
        level = _Search(measured, False).level(start, hasty=True)
    except UnprovedError:
        return _Search(measured, True).level(start)
    if not level.is_provable:
        with suppress(UnprovedError):
            if (weaker := _Search(measured, True).level(start)).is_provable:
                return weaker
        if not level.is_final:
            return _Search(measured, False).level(level.hints)
    return level


def _first_modes(measured: MeasuredBox) -> int:
    is_inexact = measured.function.box.dimension > 4 and measured.source.polynomial is None
    return _FIRST_INEXACT_MODES if is_inexact else _FIRST_MODES


def rough_inverse_norm(measured: MeasuredBox) -> float | None:
    """K on all of H¹₀, if the first few modes are enough to tell."""
    few = _first_modes(measured) // (4 if measured.source.powers else 1)  # their sums are then shorter too
    forms = measured.forms(few * int(np.prod(measured.function.strides)), False)
    spectra = _spectra(forms)
    estimate = _estimate(forms, spectra)
    is_near = estimate < _NEARLY_SINGULAR and _looks_provable(forms, spectra, short_norm(estimate, 1.5))
    return estimate if is_near else None


def affordable_modes(most: int, cost_of: Callable[[int], cost.Cost]) -> int:
    """Up to that many: as many as the cap allows one candidate."""

    def is_too_costly(count: int) -> bool:
        work, memory = cost_of(count)
        return not cost.is_within_cap(cost.Cost(_WHOLE_SEARCH * work, memory))

    return bisect_left(range(1, most + 1), True, key=is_too_costly)


class _Search:
    def __init__(self, measured: MeasuredBox, symmetric: bool) -> None:
        self._measured, self._symmetric, function = measured, symmetric, measured.function
        self._classes = 1 if symmetric else int(np.prod(function.strides))
        self._most = MAX_SYMMETRIC_MODES if symmetric else min(MAX_MODES * self._classes, MAX_ALL_MODES)
        if function.box.dimension == 1:
            self._most = MAX_FREQUENCY // (1 + symmetric)
        self._most = affordable_modes(self._most, self._cost)

    def _cost(self, count: int) -> cost.Cost:
        work, memory = rates.of_sine_count(count, self._classes, self._measured.function.box.dimension)
        return cost.Cost(work * (_WITH_POWERS if self._measured.source.powers else 1), memory)

    def _forms(self, count: int) -> SineForms:
        cost.spend(self._cost(count))
        return self._measured.forms(count, self._symmetric)

    def _least_count(self, count: int) -> int:
        """From that count on, the first whose cutoff is well above max f′(û). Refuses if none is above."""
        function = self._measured.function
        steps = function.strides if self._symmetric else None
        needed = approx_float(self._measured.slope.bounds[1]) / np.pi**2
        while True:
            cutoff = approx_float(lowest_modes(function.box.sides, count + 1, steps)[-1][0])
            if cutoff > needed * (1.12 if count < self._most else 1):
                return count
            if count == self._most:
                raise UnprovedError(
                    f"sΛ > max f′(û) fails: û is so steep that {count} sine modes are too few"
                )
            growth = (1.2 * needed / cutoff) ** (function.box.dimension / 2)  # Weyl's law
            count = int(min(count * max(growth, 1.05), self._most))

    def _favours_symmetry(self, estimate: float, share: float) -> bool:
        """Whether, with that share of the usual modes, K is more than û's accuracy is likely to bear."""
        degrees, dimension = self._measured.source.degrees, self._measured.function.box.dimension
        if dimension > 2 and (degrees is None or degrees.in_t > 3):
            return estimate > 20 and share > 1 / 10
        return estimate > _NEARLY_SINGULAR and share > 1 / 4

    def level(self, start: Hints | None, *, hasty: bool = False) -> Level:
        """Takes more modes until K is near its estimate. The more they cost, the larger a K is accepted.

        A `hasty` search leaves out the costliest matrices where they are unlikely to help.
        """
        first = _first_modes(self._measured) * self._classes
        count = start.own.modes if start and start.symmetric == self._symmetric else first
        forms, most = self._forms(self._least_count(count)), self._most
        usual = min(most, MAX_MODES * self._classes)
        while True:
            spectra = _spectra(forms)
            estimate = _estimate(forms, spectra)
            factors = (
                [1.01, 1.04, 1.12] + [1.4] * (forms.count > usual / 10) + [2.0] * (forms.count > usual / 4)
            )
            factors += [4, 8, 256] if forms.count >= usual else []
            norms = [short_norm(estimate, factor) for factor in factors]
            provable = _looks_provable(forms, spectra, norms[-1])
            yields = hasty and self._favours_symmetry(estimate, forms.count / usual)
            if provable or yields or forms.count == most:
                lower = (norm for norm in norms[:-1] if provable and _looks_provable(forms, spectra, norm))
                return Level(
                    Hints(next(lower, norms[-1]), SineModes(forms.count), symmetric=self._symmetric),
                    estimate,
                    provable,
                    forms.count == most,
                )
            count, following, limit = forms.count, first, usual if forms.count < usual else most
            while following < _LEAST_GROWTH * count:
                following = following * 5 // 2
            following = following if following * _LEAST_GROWTH < limit else limit
            try:
                cost.spend(self._cost(following))
                del forms  # to free its memory
                forms = self._measured.forms(following, self._symmetric)
            except UnprovedError:  # the cap, or too high a frequency on a long box
                forms, most, usual = self._measured.forms(count, self._symmetric), count, count


def _spectra(forms: SineForms) -> list[Floats]:
    return [np.linalg.eigvalsh(block.gram.mid).astype(np.float64) for block in forms.blocks]


def _estimate(forms: SineForms, spectra: list[Floats]) -> float:
    """Of the best K for these forms. What fractional powers leave in doubt counts, up to half the gap."""
    norm = inverse_norm_of(np.concatenate(spectra))
    if not forms.slope.source.powers:
        return norm
    moved = [b.gram.mid + sign * np.diag(b.doubt.mid) for b in forms.blocks for sign in (1, -1)]
    return float(np.clip(inverse_norm_of(np.concatenate([*map(np.linalg.eigvalsh, moved)])), norm, 2 * norm))


def _looks_provable(forms: SineForms, spectra: list[Floats], norm: Decimal) -> bool:
    s, t = map(approx_float, levels(norm))
    room = s * approx_float(forms.cutoff) - approx_float(forms.ceiling)
    if not room > 0:
        return False
    for block, spectrum in zip(forms.blocks, spectra, strict=True):
        gram, doubt = block.gram.mid, np.diag(block.doubt.mid)
        blur = float((block.gram.rad + block.leak.rad / room).sum(1).max() * np.sqrt(len(gram)))
        kept = (gram - doubt)[:MAX_MODES, :MAX_MODES]
        is_plain = kept.shape == gram.shape and not forms.slope.source.powers
        above = int(np.sum(spectrum > t + blur)) if is_plain else count_above(kept, t + blur)
        if count_above(gram + doubt + block.leak.mid / room, s - blur) != above:
            return False
    return True


def count_above(matrix: Floats, level: float) -> int:
    """Of the eigenvalues, by Sylvester's law. Each pivot of order two has one of either sign."""
    if len(matrix) <= _SMALL:
        return int(np.sum(np.linalg.eigvalsh(matrix) > level))
    from scipy.linalg import lapack  # slow to import

    shifted = matrix - level * np.eye(len(matrix))
    factors, pivots, _ = lapack.dsytrf(shifted.T, lwork=64 * len(matrix), overwrite_a=True)
    return int(np.sum(np.diag(factors)[pivots > 0] > 0) + np.sum(pivots < 0) // 2)
