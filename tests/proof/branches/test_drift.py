from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.drift import SEGMENTS
from positivity_cli.proof.branches.piece import TrialCurve
from positivity_cli.proof.branches.series import combined
from tests.diagrams import TAUS, Sines, as_float, family_of, folded, piece_of, proof_of, rested, started

CASES = [(folded, "regular", 0), (folded, "regular", 1), (started, "regular", 0), (rested, "regular", 0)]


@pytest.mark.parametrize(("make", "kind", "index"), [*CASES, (started, "start", 0), (folded, "fold", 0)])
def test_the_eigenvalues_stay_within_the_levels(make, kind, index):
    proof = proof_of(make(), piece_of(make(), kind, index))
    spectra = {tau: np.linalg.eigvalsh(Sines.form(proof.trial, tau))[:-3:-1] for tau in TAUS}
    for centre in TAUS[::2]:
        for tau in TAUS:
            for here, there in zip(spectra[centre], spectra[tau], strict=True):
                level = rational(max(float(here), 1e-3))
                top, bottom = proof.drift.levels(centre, abs(tau - centre), level, level)
                assert there <= as_float(top) + 1e-12
                assert here < 1e-3 or bottom <= 0 or as_float(bottom) <= there + 1e-12


@pytest.mark.parametrize(("make", "kind", "index"), CASES)
def test_the_segments_hold_the_values_and_the_rates(make, kind, index):
    proof = proof_of(make(), piece_of(make(), kind, index))
    trial, (rates, shifts) = proof.trial, proof.drift._pairs
    second = trial.family.parts[1].derivative()
    for (low, high), (least, greatest), own in zip(SEGMENTS, trial.ranges, shifts, strict=True):
        for tau in low, (low + high) / 2, high:
            u, speed = (Sines.values(trial.u.at(tau, order)) for order in (0, 1))
            assert as_float(least) <= u.min() <= u.max() <= as_float(greatest)
            slope = trial.family.at(trial.parameter(tau)).derivative()
            rate = slope.derivative().approx_values(u, {}) * speed
            rate += as_float(trial.parameter.derivative()(tau)) * second.approx_values(u, {})
            assert np.all(np.abs(rate) <= rates[:, None] * slope.approx_values(u, {}) + own[:, None] + 1e-12)


def test_the_values_bend_out_of_the_chord():
    """û = (1 − (τ − 1/8)²)·c is highest between the ends of a segment."""
    curve = piece_of(folded(), "fold").curve
    first, *higher = (combined(curve.first, [fmpq(n, 64)], [curve.first.coefficients]) for n in (31, 16, -32))
    trial = TrialCurve(
        family_of(folded()), replace(curve, first=first, higher=tuple(c.coefficients for c in higher))
    )
    assert Sines.values(curve.first).max() <= as_float(trial.values[1])
