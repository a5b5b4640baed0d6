"""Stations without radii in each kind of space, against a Galerkin method in floats."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
from flint import fmpq
from numpy.polynomial import Legendre
from numpy.polynomial.chebyshev import chebval
from numpy.polynomial.legendre import leggauss

from positivity_cli import prove
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches import stations
from tests.diagrams import DISC, INTERVAL, as_float, continued, piece_of, proof_of
from tests.problems import box

HELD = None  # in place of Robin's β, at an end with Dirichlet's condition


class Galerkin(NamedTuple):
    points: np.ndarray
    weights: np.ndarray
    modes: np.ndarray  # their values at the points
    stiffness: np.ndarray


def line(left, right, dimension=1, size=16):
    """Polynomials on (0, 1), or radial ones on the unit ball, whose weights then lack the sphere's area."""
    s, weights = leggauss(2 * size)
    r = (s + 1) / 2
    weights = weights / 2 * r ** (dimension - 1)
    factor = Legendre([1, left is HELD]) * Legendre([1, -(right is HELD)])
    basis = [factor * Legendre.basis(n) for n in range(size)]
    slopes = np.array([2 * p.deriv()(s) for p in basis])
    stiffness = slopes * weights @ slopes.T
    for beta, end in (left, -1), (right, 1):
        trace = [p(end) for p in basis]
        stiffness += (beta or 0) * np.outer(trace, trace)
    points = np.outer(r, np.eye(dimension)[0])
    return Galerkin(points, weights, np.array([p(s) for p in basis]), stiffness)


def square(*conditions):
    a, b = axes = [line(*ends, size=6) for ends in conditions]
    first, second = (axis.modes * axis.weights @ axis.modes.T for axis in axes)
    return Galerkin(
        np.array(list(product(a.points[:, 0], b.points[:, 0]))),
        np.kron(a.weights, b.weights),
        np.kron(a.modes, b.modes),
        np.kron(a.stiffness, second) + np.kron(first, b.stiffness),
    )


class Case(NamedTuple):
    problem: tuple
    basis: dict
    slope: Callable  # f_u, of the first coordinate, u and λ
    galerkin: Galerkin
    volume: float = 1
    shift: int = 0


CASES = {
    "disc with a weight": Case(
        (DISC, "lambda*(1 + r^2)*u + u^3", 1, 2),
        {},
        lambda r, u, value: value * (1 + r * r) + 3 * u * u,
        line(0, HELD, 2),
        np.pi,
    ),
    "ball in five dimensions with Robin's condition": Case(
        ('shape = "ball"\ndimension = 5', "lambda*u - u^2", 6, 7, "[boundary]\nall = {robin = 1}"),
        {},
        lambda _, u, value: value - 2 * u,
        line(0, 1, 5),
        8 * np.pi**2 / 15,
    ),
    "interval with data": Case(
        (INTERVAL, "lambda*u^2", "0.5", "0.8", "[boundary]\nleft = {dirichlet = 1}\nright = {robin = 2}"),
        {},
        lambda _, u, value: 2 * value * u,
        line(HELD, 2),
    ),
    "interval between walls": Case(
        (INTERVAL, "u^2 - lambda*(1 + x)*u", 1, "1.5", '[boundary]\nall = "neumann"'),
        {},
        lambda x, u, value: 2 * u - value * (1 + x),
        line(0, 0),
        shift=1,
    ),
    "square": Case(
        (box(1, 1), "lambda*u + u^3", 5, 10),
        {},
        lambda _, u, value: value + 3 * u * u,
        square((HELD, HELD), (HELD, HELD)),
    ),
    "square with Robin's condition": Case(
        (box(1, 1), "lambda*u + u^2", 1, 2, "[boundary]\nall = {robin = 1}"),
        {"kind": "legendre"},
        lambda _, u, value: value + 2 * u,
        square((1, 1), (1, 1)),
    ),
    "triangles": Case(
        (box(1, 1), "lambda*u + u^2", 10, 12),
        {"kind": "triangles"},
        lambda _, u, value: value + 2 * u,
        square((HELD, HELD), (HELD, HELD)),
    ),
}
every_case = pytest.mark.parametrize("name", CASES)


@cache
def interpolated(name):
    """A regular piece and its proof. The prover is told that it needs fewer stations without radii."""
    case = CASES[name]
    with patch.object(stations, "_needed_without_radii", return_value=0):
        certificate = prove(continued(*case.problem, tolerance=1e-3, **case.basis))
    piece = piece_of(certificate, "regular")
    assert not any(station.radius for station in piece.plan.stations)
    return certificate, piece, proof_of(certificate, piece)


@cache
def operator(name):
    """T(τ), compressed to the modes. That can only lower the norms of its derivatives."""
    case, trial = CASES[name], interpolated(name)[2].trial
    points, weights, modes, stiffness = case.galerkin
    exact = [tuple(fmpq(round(x * 2**30), 2**30) for x in point) for point in points]
    value, accuracy = trial.family.space.value, fmpq(1, 10**9)
    terms = [[float(value(term, point, accuracy).mid()) for point in exact] for term in trial.u.functions]
    modes = np.linalg.solve(np.linalg.cholesky(stiffness + case.shift * modes * weights @ modes.T), modes)
    parameter = list(map(as_float, trial.curve.parameter))

    def at(tau):
        c = case.slope(points[:, 0], chebval(tau, terms), chebval(tau, parameter)) + case.shift
        return modes * (weights * c) @ modes.T

    return at


@every_case
def test_the_derivatives_of_the_operator_are_bounded(name):
    slope, bend = map(as_float, interpolated(name)[2].operator_derivatives)
    h = 1 / 32
    for middle in h - 1, 0, 1 - h:
        a, b, c = (operator(name)(middle + n * h) for n in (-1, 0, 1))
        assert 0 < np.linalg.norm(c - a, 2) / (2 * h) <= slope
        assert 0 < np.linalg.norm(a - 2 * b + c, 2) / h**2 <= bend


@every_case
def test_no_eigenvalue_enters_the_gap(name):
    _, piece, proof = interpolated(name)
    index = piece.bounds.index
    gap = as_float(proof.gap(piece.plan.stations, index))
    for tau in np.linspace(-1, 1, 17):
        spectrum = np.linalg.eigvalsh(operator(name)(tau))
        assert (spectrum > 1 + gap).sum() == (spectrum >= 1 - gap).sum() == index


@every_case
def test_the_cells_of_the_envelope_make_up_the_domain(name):
    """Hölder's inequality needs all of Ω, also where û is stored on a part of it or along a radius."""
    u = interpolated(name)[2].trial.u
    assert float(u.space.ranges(u.functions[0], 0).volumes.total().mid()) == pytest.approx(CASES[name].volume)


def test_dirichlet_data_may_not_move_between_the_stations():
    """Tₖ − Tₖ₊₂ vanishes at τ = ±1, so the counts see the right data. But û′ is outside the space."""
    certificate, piece, _ = interpolated("interval with data")
    higher, plan = list(piece.curve.higher), piece.plan
    zeros = 0 * higher[0].integers
    for share in 1, 0, -1:
        higher.append(Dyadic(np.array([share, *zeros[1:]], dtype=object), -60))
    moving = replace(piece, curve=replace(piece.curve, higher=tuple(higher)))
    ends, proof = (plan.stations[0], plan.stations[-1]), proof_of(certificate, moving)
    assert proof.gap(ends, piece.bounds.index) > 0
    with pytest.raises(UnprovedError, match="Dirichlet data"):
        proof.bounds(replace(plan, stations=ends, degree=len(higher)), piece.bounds.index)
