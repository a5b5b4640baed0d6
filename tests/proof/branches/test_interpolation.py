from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from flint import fmpq

from positivity_cli import check
from positivity_cli.certificate.decoding import from_json
from positivity_cli.certificate.encoding import to_json
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.branches.interpolation import levels_between
from positivity_cli.proof.branches.piece import PieceProof, TrialCurve
from positivity_cli.proof.branches.series import combined
from positivity_cli.proof.claims import Interval
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.checking import check_decoded
from tests.diagrams import (
    INTERVAL,
    Sines,
    as_float,
    continued,
    diagram,
    family_of,
    folded,
    piece_of,
    proof_of,
)

BALL = 'shape = "ball"\ndimension = 3'


def artificial(f, weights, parameter):
    """û(τ) is a multiple of one function. It need not solve anything."""
    curve = piece_of(folded(), "fold").curve
    first, *higher = (combined(curve.first, [fmpq(n, 16)], [curve.first.coefficients]) for n in weights)
    higher, parameter = tuple(c.coefficients for c in higher), tuple(map(fmpq, parameter))
    family = replace(family_of(folded()), problem=continued(INTERVAL, f, 2, 4))
    trial = TrialCurve(family, replace(curve, first=first, higher=higher, parameter=parameter))
    return PieceProof(trial, Interval(Decimal(-1), Decimal(3)))


@pytest.mark.parametrize(
    ("f", "weights", "parameter"),
    [
        ("lambda*u", (16, 0), (3, 1)),
        ("lambda*u", (16, 0), (3, 0, -1)),
        ("lambda + u^2", (16, 2), (3, 1)),
        ("lambda - u^2", (16, 0, 2), (3, 1)),
        ("lambda + u^3", (16, 2), (3, 1)),
        ("lambda*u^2", (16, 2), (3, 1)),
        ("lambda*exp(u)", (16, 2, 1), (3, 1, 1)),
    ],
)
def test_the_derivatives_of_the_operator_are_bounded(f, weights, parameter):
    """Each case but the last has one term of ‖T″‖ alone. A difference quotient is a mean of derivatives."""
    proof, h = artificial(f, weights, parameter), fmpq(1, 16)
    slope, bend = map(as_float, proof.operator_derivatives)
    for middle in h - 1, fmpq(0), 1 - h:
        a, b, c = (Sines.form(proof.trial, middle + n * h) for n in (-1, 0, 1))
        assert np.linalg.norm(c - a, 2) / as_float(2 * h) <= slope + 1e-9
        assert np.linalg.norm(a - 2 * b + c, 2) / as_float(h * h) <= bend + 1e-9


def test_the_levels_are_sharp_for_a_rotation():
    """[[10, 3τ], [3τ, 2]] has the eigenvalues 1 and 11 at τ = ±1, and 2 and 10 at τ = 0."""
    s, t = levels_between((fmpq(3), fmpq(0)), fmpq(2), fmpq(1), fmpq(11), 1)
    assert 2 <= s < 2 + fmpq(1, 10**9)
    assert 10 - fmpq(1, 10**9) < t <= 10


@pytest.mark.parametrize("index", [0, 1])
def test_the_levels_are_sharp_for_a_parabola(index):
    """1 − τ² rises by 1 between −1 and 1."""
    s, t = levels_between((fmpq(0), fmpq(2)), fmpq(2), fmpq(1), fmpq(11), index)
    assert 2 <= s < 2 + fmpq(1, 10**9)
    assert 10 - fmpq(1, 10**9) < t <= 10


def test_random_matrices_keep_within_the_levels():
    rng, tried = np.random.default_rng(1), 0
    for _ in range(60):
        first, second = (m + m.T for m in rng.normal(0, 0.1, (2, 4, 4)))

        def spectrum(tau, first=first, second=second):
            return np.linalg.eigvalsh(np.diag([9.0, 8, 2, 1]) + 3 * tau * first + tau * tau * second)

        s, t = max(spectrum(-1)[1], spectrum(1)[1]), min(spectrum(-1)[2], spectrum(1)[2])
        bend = 2 * np.linalg.norm(second, 2)
        slope = 3 * np.linalg.norm(first, 2) + bend
        if 2 * slope < t - s:
            tried += 1
            bounds = tuple(rational(float(x)) for x in (slope, bend))
            low, high = levels_between(bounds, fmpq(2), rational(float(s)), rational(float(t)), 2)
            for tau in np.linspace(-1, 1, 21):
                assert spectrum(tau)[1] <= as_float(low)
                assert as_float(high) <= spectrum(tau)[2]
    assert tried > 5


@pytest.mark.parametrize(("slope", "t"), [(5, 11), (0, 1), (0, 0)])
def test_eigenvalues_that_may_change_places_are_refused(slope, t):
    with pytest.raises(UnprovedError, match="too far apart"):
        levels_between((fmpq(slope), fmpq(0)), fmpq(2), fmpq(1), fmpq(t), 1)


def critical():
    """The radial ν₂ stays within 1/300 of 1."""
    return diagram(BALL, "lambda*u + u^5", "2.69", "2.71")


@cache
def interpolated():
    piece = next(p for p in critical().branches[0].pieces if not p.plan.stations[0].radius)
    return piece.plan.stations, proof_of(critical(), piece)


def test_a_branch_with_an_eigenvalue_near_1_needs_few_counts():
    (branch,) = critical().branches
    assert (branch.stretches, critical().gaps) == ((((Decimal("2.69"), Decimal("2.71")), 1),), ())
    assert sum(len(piece.plan.stations) for piece in branch.pieces) < 25
    assert check(critical())


def test_the_gap_pays_for_each_step_at_the_worse_of_its_ends():
    stations, proof = interpolated()
    bend = proof.operator_derivatives[1]
    for n in range(len(stations)):
        worse = list(stations)
        worse[n] = replace(stations[n], s=(1 + 9 * max(station.s for station in stations)) / 10)
        gap = proof.gap(tuple(worse), 1)
        for a, b in pairwise(worse):
            assert 0 < gap < 1 - rational(max(a.s, b.s)) - (b.centre - a.centre) ** 2 / 8 * bend


@pytest.mark.parametrize("n", [0, -1])
@pytest.mark.parametrize(
    ("level", "cause"), [({"s": Decimal("0.99999999")}, "γ > 0"), ({"t": Decimal("1.001")}, "too far apart")]
)
def test_a_level_near_1_at_one_end_counts(n, level, cause):
    stations, proof = interpolated()
    worse = list(stations)
    worse[n] = replace(stations[n], **level)
    with pytest.raises(UnprovedError, match=cause):
        proof.gap(tuple(worse), 1)


@pytest.mark.parametrize("kept", [slice(1, None), slice(-1), slice(0)])
def test_the_stations_must_reach_both_ends(kept):
    stations, proof = interpolated()
    with pytest.raises(UnprovedError, match="from τ = −1 to 1"):
        proof.gap(stations[kept], 1)


def test_a_fold_needs_radii():
    """Its counts leave an eigenvalue between the levels."""
    piece = piece_of(folded(), "fold")
    ends = tuple(replace(piece.plan.stations[0], centre=fmpq(tau), radius=fmpq(0)) for tau in (-1, 1))
    with pytest.raises(UnprovedError, match="a regular piece"):
        proof_of(folded(), piece).gap(ends, 0)


def test_a_certificate_without_the_inner_stations_is_refuted():
    data = to_json(critical(), whole=True)
    del data["branches"][0]["pieces"][0]["plan"]["stations"][1:-1]
    assert check_decoded(from_json(data, "forged")).failed_claim.startswith("branches[0].pieces[0]")
