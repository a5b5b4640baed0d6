from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import fmpq

from positivity_cli.guess.box.continuation import BoxBasis
from positivity_cli.guess.branches.corrector import Corrector, Point
from positivity_cli.guess.branches.curves import Fit
from positivity_cli.guess.orders import Chooser
from positivity_cli.proof.box.legendre import Axis
from positivity_cli.proof.branches.piece import TrialCurve
from positivity_cli.proof.branches.residual import nodes
from positivity_cli.proof.errors import UnprovedError
from tests.diagrams import TAUS, Sines, as_float, family_of, folded, piece_of, started


def rules():
    return Chooser("box", Decimal("1e-12"))


@pytest.mark.parametrize("degree", [1, 2, 7, 16, 48])
def test_the_lebesgue_constant_of_the_rounded_nodes(degree):
    points, constant = nodes(degree)
    vander = np.polynomial.chebyshev.chebvander
    cardinal = vander(np.linspace(-1, 1, 4001), degree) @ np.linalg.inv(
        vander([*map(as_float, points)], degree)
    )
    assert 0.8 * as_float(constant) < np.abs(cardinal).sum(1).max() <= as_float(constant)


def collocated(degree):
    """A curve that solves the equation at the very nodes at which its residual is evaluated."""
    family = family_of(folded())
    basis, corrector = BoxBasis(family.problem.domain, (Axis(25, 2),), 3), Corrector(family.parts)
    start = basis.space.solver(0.0)(basis.space.load(np.ones_like(basis.space.weights)))
    taus = np.array([as_float(tau) for tau in nodes(degree)[0]])
    points = [corrector.correct(Point(basis, start * (2 + tau), 2 + tau), None, 1e-13) for tau in taus]
    return TrialCurve(family, Fit.through("regular", taus, points).exact(degree, 1e-14, (fmpq(1), fmpq(3))))


@pytest.mark.parametrize("degree", [2, 5])
def test_the_bound_sees_what_the_nodes_do_not(degree):
    trial = collocated(degree)
    assert all(trial.residual.at(tau, rules()) < 1e-10 for tau in nodes(degree)[0])
    true = max(Sines.residual(trial, tau) for tau in TAUS)
    assert 1e-5 < true <= as_float(trial.residual.truncation(degree)) * (1 + as_float(nodes(degree)[1]))
    assert true <= as_float(trial.residual.bound(degree, rules()))
    assert true <= as_float(trial.residual.bound(degree + 14, rules())) <= 20 * true


def test_the_truncation_bounds_the_first_term_that_is_cut_off():
    trial, taus = collocated(2), nodes(16)[0]
    sources = [trial.family.at(trial.parameter(tau)) for tau in taus]
    rows = [
        Sines.load(f.approx_values(Sines.values(trial.u.at(tau)), {}))
        for f, tau in zip(sources, taus, strict=True)
    ]
    terms = np.linalg.solve(np.polynomial.chebyshev.chebvander([*map(as_float, taus)], 16), rows)
    for degree in range(2, 9):
        assert np.linalg.norm(terms[degree + 1]) <= as_float(trial.residual.truncation(degree))


def test_on_a_start_the_residual_is_that_of_w():
    curve = piece_of(started(), "start").curve
    shifted = replace(curve, parameter=(curve.parameter[0] + fmpq(1, 1000), *curve.parameter[1:]))
    trial, tau = TrialCurve(family_of(started()), shifted), fmpq(-7, 8)
    assert 16 * Sines.residual(trial, tau) <= as_float(trial.residual.at(tau, rules()).upper())
    assert 16 * Sines.residual(trial, tau) <= as_float(trial.residual.bound(12, rules()))


def test_too_few_nodes_are_refused():
    with pytest.raises(UnprovedError, match="fewer points"):
        collocated(5).residual.bound(4, rules())
