from dataclasses import replace

import numpy as np
import pytest
from flint import arb, fmpq

from positivity_cli.guess.orders import Chooser
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.border import Border, Chord
from positivity_cli.proof.branches.family import DerivativeTable
from positivity_cli.proof.branches.series import Series, combined
from positivity_cli.proof.errors import UnprovedError
from tests.diagrams import INTERVAL, TAUS, Sines, as_float, continued, folded, piece_of, proof_of, started


def test_the_inverse_norm_holds_for_matrices():
    generator, sharpest = np.random.default_rng(2), 0
    for _ in range(400):
        spectrum = np.array([generator.uniform(-0.1, 0.1), *generator.choice([-0.5, 0.5], 2)])
        psi, b = np.eye(3)[0] + generator.normal(size=(2, 3)) * [[0.1], [0.5]]
        psi /= np.linalg.norm(psi)
        size = np.linalg.norm(b)
        border = Border(*map(rational, map(float, (size, abs(b @ psi), np.linalg.norm(spectrum * psi)))))
        try:
            bound = as_float(border.inverse_norm(fmpq(1, 2)))
        except UnprovedError:
            continue
        loads = generator.normal(size=(3, 200))
        loads /= np.linalg.norm(loads, axis=0)
        matrix = np.block([[np.diag(spectrum), b[:, None]], [psi, 0]])
        solved = np.linalg.solve(matrix, np.vstack([loads, np.zeros(200)]))
        lengths, shifts = np.linalg.norm(solved[:3], axis=0), np.abs(solved[3])
        sharpest = max(sharpest, (lengths + size * shifts).max() / bound)
        worst = shifts.argmax()
        assert shifts[worst] <= as_float(border.spread(arb(1), rational(float(lengths[worst])))) * (1 + 1e-12)
    assert 0.6 < sharpest <= 1


def test_the_inverse_norm_in_exact_numbers():
    """γ̃ = 4/10 and θ = 9/10."""
    found = Border(fmpq(10), fmpq(9), fmpq(3, 10)).inverse_norm(fmpq(1, 2))
    assert abs(found - fmpq(260, 6)) < 1e-25


@pytest.mark.parametrize(
    ("push", "defect", "cause"),
    [(fmpq(0), fmpq(0), "⟨b, ψ⟩"), (fmpq(1), fmpq(1, 2), "η < γ"), (fmpq(3, 4), fmpq(3, 10), "γ̃θ > η")],
)
def test_each_hypothesis_fails_alone(push, defect, cause):
    with pytest.raises(UnprovedError, match=cause):
        Border(fmpq(1), push, defect).inverse_norm(fmpq(1, 2))


@pytest.mark.parametrize(("make", "kind"), [(folded, "fold"), (started, "start"), (started, "fold")])
def test_the_bounds_hold_along_the_piece(make, kind):
    piece = piece_of(make(), kind)
    proof = proof_of(make(), piece)
    size, push, defect = map(as_float, proof.border(fmpq(1, 10**9), piece.plan.orders))
    trial = proof.trial
    chord = Sines.vector(trial.u.at(fmpq(1))) - Sines.vector(trial.u.at(fmpq(-1)))
    psi = chord / np.linalg.norm(chord)
    for tau in [fmpq(-1023, 1024), *TAUS[1:]]:
        b = Sines.load(trial.family.parts[1].approx_values(Sines.values(trial.u.at(tau)), {}))
        b /= as_float((1 + tau) / 2) if kind == "start" else 1
        assert size / 2 < np.linalg.norm(b) <= size
        assert 0 < push <= abs(b @ psi)
        assert np.linalg.norm(psi - Sines.form(trial, tau) @ psi) <= defect


@pytest.mark.parametrize(("make", "kind"), [(folded, "fold"), (started, "start")])
def test_the_defect_pays_for_the_residual(make, kind):
    piece = piece_of(make(), kind)
    proof = proof_of(make(), piece)
    u, (small, large) = proof.trial.u, (proof.border(fmpq(n), piece.plan.orders) for n in (0, 1))
    length = np.linalg.norm(Sines.vector(u.at(fmpq(1))) - Sines.vector(u.at(fmpq(-1))))
    assert as_float(large.defect - small.defect) == pytest.approx((2 if kind == "fold" else 1) / length, 1e-5)


@pytest.mark.parametrize(("make", "kind", "cause"), [(folded, "fold", "increase"), (started, "start", "> 0")])
def test_a_curve_that_may_come_back_is_refused(make, kind, cause):
    piece = piece_of(make(), kind)
    curve = piece.curve
    large = curve.higher[0] if kind == "fold" else curve.first.coefficients
    bend = combined(curve.first, [fmpq(3, 8) if kind == "fold" else fmpq(-1, 2)], [large]).coefficients
    bent = replace(piece, curve=replace(curve, higher=(curve.higher[0], bend)))
    wide = replace(bent, bounds=replace(piece.bounds, window=type(piece.bounds.window)(-2, 3)))
    with pytest.raises(UnprovedError, match=cause):
        proof_of(make(), wide).border(fmpq(0), piece.plan.orders)


def test_the_defect_pays_for_the_whole_range_of_the_parameter():
    """For f = λ·u, A changes by |Δλ|/π² on the first sine mode, and by nothing else."""
    trial = proof_of(started(), piece_of(started(), "start")).trial
    family = replace(trial.family, problem=continued(INTERVAL, "lambda*u", 8, 12))
    table, w = DerivativeTable(family, (fmpq(-1), fmpq(3))), Series.stored(family.space, trial.curve)
    chord = Chord(family, table, trial.u, trial.values, (fmpq(9), fmpq(11)), Chooser("box"))
    assert as_float(chord.from_zero(fmpq(0), w).defect) == pytest.approx(2 / np.pi**2, 1e-9)
