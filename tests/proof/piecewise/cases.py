"""Lines, functions on them, and a plain solver by linear elements that shares nothing with the package."""

from math import gamma, pi

import numpy as np
from flint import fmpq
from scipy.linalg import eigvalsh_tridiagonal, solveh_banded

from positivity_cli.guess.piecewise.space import approx_profile, line_space
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.piecewise.domain import Segment, Shell
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.piecewise.line import End, Line
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.reading.formula.nonlinearity import parse_f


def line(dimension, first, last, shift=0):
    """Each end is (place, β or None, g)."""
    ends = [End(fmpq(r), None if beta is None else fmpq(beta), fmpq(g)) for r, beta, g in (first, last)]
    return Line(dimension, *ends, fmpq(shift))


CENTRE = 0, 0, 0
LINES = {
    "interval with data": line(1, (-1, None, "1/3"), (2, None, 2)),
    "interval with Robin ends": line(1, (1, 3, 1), (2, "1/2", -1)),
    "walls": line(1, (0, 0, 0), (2, 0, 1), shift=2),
    "disc": line(2, CENTRE, (2, None, 0)),
    "disc with a wall": line(2, CENTRE, (1, 0, 0), shift=1),
    "ball with a Robin side": line(3, CENTRE, (2, 1, "1/2")),
    "ball in five dimensions": line(5, CENTRE, (1, None, 1)),
    "annulus": line(2, (1, 2, 1), (3, None, "1/2")),
    "shell": line(4, ("1/2", None, 1), (1, 4, 0)),
}


def source(formula, own):
    if own.dimension == 1:
        return parse_f(formula.replace("R", "x"), {}, Segment(own.lower, own.upper)).source
    domain = (
        BallDomain(own.dimension, own.upper) if own.has_centre else Shell(own.dimension, own.lower, own.upper)
    )
    return parse_f(formula.replace("R", "r"), {}, domain).source


def fitted(own, curve, nodes=(0, "1/4", "1/2", 1), degree=4):
    """The interpolant of the curve, but with the Dirichlet data."""
    space = line_space(own, tuple(map(fmpq, nodes)), degree)
    return PiecewiseFunction(
        own, space.nodes, degree, Dyadic.approx_of(space.coefficients(space.fitted(curve)), 50)
    )


class Plain:
    """Linear elements with lumped masses."""

    def __init__(self, own, cells=4096):
        n, self.line = own.dimension, own
        self.area = 1 if n == 1 else 2 * pi ** (n / 2) / gamma(n / 2)
        self.r = np.linspace(float(own.lower), float(own.upper), cells + 1)
        middles = np.concatenate([self.r[:1], (self.r[1:] + self.r[:-1]) / 2, self.r[-1:]])
        self.masses = self.area * np.diff(middles**n) / n
        self.springs = self.area * middles[1:-1] ** (n - 1) / np.diff(self.r)
        self.betas, self.data = np.zeros((2, cells + 1))
        for k, end in (0, own.first), (-1, own.last):
            if end.beta is not None:
                surface = self.area * self.r[k] ** (n - 1)
                self.betas[k], self.data[k] = surface * float(end.beta), surface * float(end.value)

    def values(self, function):
        return approx_profile(function, self.r)

    def _matrix(self, harmonic=0, shifted=True):
        own = self.line
        first = int(own.first.beta is None or (own.has_centre and harmonic > 0))
        free = slice(first, len(self.r) - (own.last.beta is None))
        diagonal = np.pad(self.springs, (0, 1)) + np.pad(self.springs, (1, 0)) + self.betas
        diagonal = (diagonal + shifted * float(own.shift) * self.masses)[free]
        if harmonic:
            diagonal += harmonic * (harmonic + own.dimension - 2) * self.masses[free] / self.r[free] ** 2
        return free, diagonal, -self.springs[free.start : free.stop - 1]

    def eigenvalues(self, weight, harmonic=0, count=3, shifted=True):
        """The least γ for which the norm, less γ·∫weight·v², is singular. Needs a positive weight."""
        free, diagonal, off = self._matrix(harmonic, shifted)
        scales = (self.masses * weight)[free] ** -0.5
        scaled = diagonal * scales**2, off * scales[1:] * scales[:-1]
        return eigvalsh_tridiagonal(*scaled, select="i", select_range=(0, count - 1))

    def dual_norm(self, load):
        free, diagonal, off = self._matrix()
        return np.sqrt(load[free] @ solveh_banded([np.pad(off, (1, 0)), diagonal], load[free]))

    def residual(self, u, f):
        flux = self.springs * np.diff(u)
        load = np.pad(flux, (1, 0)) - np.pad(flux, (0, 1)) + self.betas * u - self.data
        return self.dual_norm(load - self.masses * f.approx_values(u, {0: self.r}))

    def dirichlet(self, u):
        return self.springs @ np.diff(u) ** 2

    def squared_norm(self, u):
        return self.dirichlet(u) + (self.betas + float(self.line.shift) * self.masses) @ u**2

    def poincare(self):
        return self.eigenvalues(1, count=1)[0] ** -0.5


def wave(r):
    return 1.2 + np.cos(2 * r) / 2
