from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.drift import SEGMENTS
from positivity_cli.proof.branches.piece import TrialCurve
from positivity_cli.proof.branches.series import combined
from tests.diagrams import (
    INTERVAL,
    TAUS,
    Sines,
    as_float,
    diagram,
    family_of,
    folded,
    piece_of,
    proof_of,
    rested,
    started,
)


def spiked():
    """c = λ + 3u² has both signs."""
    return diagram(INTERVAL, "lambda*u + u^3", -20, -10, tolerance=1e-4)


CASES = [(make, "regular", 0) for make in (folded, started, rested)]
CASES += [(make, "regular", 1) for make in (folded, spiked)]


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
    trial, (rates, shifts) = proof.trial, proof.drift.pairs
    second = trial.family.parts[1].derivative()
    for (low, high), (least, greatest), own in zip(SEGMENTS, trial.ranges, shifts, strict=True):
        for tau in low, (low + high) / 2, high:
            u, speed = (Sines.values(trial.u.at(tau, order)) for order in (0, 1))
            assert as_float(least) <= u.min() <= u.max() <= as_float(greatest)
            slope = trial.family.at(trial.parameter(tau)).derivative()
            rate = slope.derivative().approx_values(u, {}) * speed
            rate += as_float(trial.parameter.derivative()(tau)) * second.approx_values(u, {})
            for signed, b in zip((rate, -rate), own, strict=True):
                assert np.all(signed <= rates[:, None] * slope.approx_values(u, {}) + b[:, None] + 1e-9)


def test_the_values_bend_out_of_the_chord():
    """û = (1 − (τ − 1/8)²)·c is highest between the ends of a segment."""
    curve = piece_of(folded(), "fold").curve
    first, *higher = (combined(curve.first, [fmpq(n, 64)], [curve.first.coefficients]) for n in (31, 16, -32))
    trial = TrialCurve(
        family_of(folded()), replace(curve, first=first, higher=tuple(c.coefficients for c in higher))
    )
    assert Sines.values(curve.first).max() <= as_float(trial.values[1])


def test_the_drift_is_that_of_the_slope_with_the_shift_of_the_norm():
    """With no flux, the constant has ν₁ = (σ − λ)/σ for f = 1 − λu."""
    certificate = diagram(
        INTERVAL, "1 - lambda*u", 1, 2, '[boundary]\nall = "neumann"', tolerance=1e-3, sigma=9
    )
    proof, shift = proof_of(certificate, piece_of(certificate, "regular")), certificate.problem.basis.shift
    assert shift == 9
    for centre, tau in (fmpq(1), fmpq(-1)), (fmpq(-1), fmpq(1)):
        here, there = (1 - proof.trial.parameter(x) / shift for x in (centre, tau))
        top, bottom = proof.drift.levels(centre, fmpq(2), here, here)
        assert bottom <= there <= top
