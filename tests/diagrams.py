"""Continuations that several tests share, and floats to compare their bounds with."""

from dataclasses import replace
from functools import cache

import numpy as np
from flint import arb, fmpq

from positivity_cli import prove
from positivity_cli.guess.guessers import guesser
from positivity_cli.proof.balls.scalars import approx_float, ends, rational
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.branches.piece import PieceProof, TrialCurve
from positivity_cli.proof.claims import Statements
from positivity_cli.proof.rounding import SHARP
from tests.problems import problem

DISC, INTERVAL = 'shape = "disc"', 'shape = "interval"'
WEIGHTED = 'shape = "interval"\nlength = 2', "lambda*(x - 1)^2*exp(u)"
GELFAND = "lambda*exp(u)"


def continued(domain, f, lower, upper, rest="", **basis):
    return problem(
        domain, f, f'[continuation]\nlambda = {{from = "{lower}", to = "{upper}"}}\n{rest}', **basis
    )


@cache
def diagram(domain, f, lower, upper, rest="", **basis):
    return prove(continued(domain, f, lower, upper, rest, **basis))


def folded():
    """Regular pieces of index 0, a fold, and regular pieces of index 1."""
    return diagram(INTERVAL, GELFAND, 2, 4)


def started():
    """A start at π², and regular pieces."""
    return diagram(INTERVAL, "lambda*(u + u^2 - u^3)", "7.8", 12)


def rested():
    """Regular pieces from u = 0 at λ = 0."""
    return diagram(INTERVAL, "lambda/(1 + u)", 0, 3)


def bent():
    """A fold at which f_uu takes both signs."""
    return diagram(INTERVAL, "lambda*u*(1 - u)*(u - 1/4)", 70, 80, tolerance=1e-8)


def spike():
    return diagram(INTERVAL, "lambda*u + u^3", -100, -80, tolerance=1e-4)


def looped():
    return diagram(INTERVAL, "20 + u^2 + lambda*(2*x - 1)*u", -12, 12, tolerance=1e-4)


def broken():
    """A stable branch, and a symmetric one from which two mirror images bifurcate."""
    return diagram(*WEIGHTED, "3.5", "3.55", tolerance=1e-6)


def broken_on_disc():
    """The upper branch alone."""
    certificate = diagram(DISC, "lambda*r^2*exp(u)", "5.9", "6.1")
    upper = tuple(branch for branch in certificate.branches if branch.bifurcations)
    return replace(certificate, branches=upper, statements=Statements())


def family_of(certificate):
    return Family(certificate.problem, certificate.domain, guesser, SHARP)


def piece_of(certificate, kind, index=None):
    pieces = (piece for branch in certificate.branches for piece in branch.pieces)
    return next(p for p in pieces if p.curve.kind == kind and index in (None, p.bounds.index))


def proof_of(certificate, piece):
    return PieceProof(TrialCurve(family_of(certificate), piece.curve), piece.bounds.window)


def holds(interval, value):
    lower, upper = ends(arb(value))
    return rational(interval.lower) <= lower and upper <= rational(interval.upper)


class Sines:
    """Floats on (0, 1), in 200 sine modes that are orthonormal in H¹₀."""

    x, weights = (a / 2 for a in np.polynomial.legendre.leggauss(600))
    x = x + 0.5
    modes = np.sqrt(2) * np.sin(np.pi * np.outer(np.arange(1, 201), x)) / (np.pi * np.arange(1, 201)[:, None])

    @classmethod
    def values(cls, function):
        """Of a function in the Legendre basis."""
        n = np.arange(1, function.sizes[0] + 1, function.strides[0])
        q = np.polynomial.legendre.legvander(2 * cls.x - 1, n[-1] + 1)
        return (q[:, n - 1] - q[:, n + 1]) / (4 * n + 2) @ function.coefficients.balls.mid

    @classmethod
    def load(cls, values):
        return cls.modes @ (values * cls.weights)

    @classmethod
    def vector(cls, function):
        return cls.load(cls.values(function)) * (np.pi * np.arange(1, 201)) ** 2

    @classmethod
    def form(cls, trial, tau):
        """The matrix of ∫f_u·v·w."""
        slope = trial.family.at(trial.parameter(tau)).derivative()
        return cls.modes * (slope.approx_values(cls.values(trial.u.at(tau)), {}) * cls.weights) @ cls.modes.T

    @classmethod
    def residual(cls, trial, tau):
        function, f = trial.u.at(tau), trial.family.at(trial.parameter(tau))
        return np.linalg.norm(cls.vector(function) - cls.load(f.approx_values(cls.values(function), {})))


TAUS = [fmpq(n, 8) for n in range(-8, 9)]
as_float = approx_float
