"""A continuation on a ball, as `branches.basis` describes it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from flint import fmpq
from scipy.special import eval_jacobi

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.cost import Cost, Rate
from positivity_cli.guess.piecewise import continuation as piecewise
from positivity_cli.guess.radial.candidate import RadialCandidate
from positivity_cli.guess.radial.space import JacobiSpace
from positivity_cli.guess.radial.starts import tail
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.dyadic import Dyadic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.equation import Equation
from positivity_cli.proof.limits import MAX_RADIAL_MODES
from positivity_cli.proof.piecewise.line import Line
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from positivity_cli.proof.problem import Basis as Choices
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.radial.function import RadialFunction
from positivity_cli.proof.radial.hints import RadialModes
from positivity_cli.proof.radial.inverse import multiplicity, slope_ceiling
from positivity_cli.proof.radial.residual import MeasuredRadial
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity

_RATE = Rate(work_a_step=4, items_a_unit=20, bytes_an_item=100_000)  # its tables are dense
SHARED = False
_RESOLVED = 1e-5  # the share of the norm in the last terms, along a path
_STEEPEST = 700  # radius²·max f_u; beyond it, piecewise polynomials take over
_FIRST_HALVINGS = 3  # of their first cell
_LARGEST = 200
_space = lru_cache(maxsize=16)(JacobiSpace)


@dataclass(frozen=True)
class RadialBasis:
    ball: BallDomain
    size: int
    power: int
    f: Nonlinearity | Formula

    @property
    def space(self) -> JacobiSpace:
        return _space(self.ball, self.size, self.power)

    def _grown(self, factor: float) -> "RadialBasis | None":
        return replace(self, size=min(int(self.size * factor), _LARGEST)) if self.size < _LARGEST else None

    @property
    def cost(self) -> Cost:
        return _RATE.of(self.size)

    def coefficients(self, u: Floats) -> Floats:
        return u * self.space.scales

    def function(self, coefficients: Dyadic) -> RadialFunction:
        return RadialFunction(self.ball, coefficients)

    def curve(self, u: Floats) -> Callable[[Floats], Floats]:
        return lambda radii: self.space.basis(radii / approx_float(self.ball.radius)) @ u

    def taken(self, other: "RadialBasis | piecewise.LineBasis", u: Floats) -> Floats:
        if isinstance(other, RadialBasis):
            return self.space.padded(u)
        load = self.space.load(other.curve(u)(self.space.coordinates(0)))
        values = self.space.basis(self.space.nodes)
        return np.linalg.solve(values.T * self.space.weights @ values, load).astype(np.float64)

    def _graded(self) -> piecewise.LineBasis:
        """With more unknowns than this basis, so that it is the one taken where both meet."""
        basis = piecewise.basis_of(Line.of(Equation(self.ball, self.f), fmpq(0)), self.f)
        halvings = max(_FIRST_HALVINGS, self.size // basis.degree)
        return replace(basis, nodes=(fmpq(0), *(fmpq(1, 2**k) for k in range(halvings, -1, -1))))

    def resolving(self, u: Floats, slope: Floats) -> "RadialBasis | piecewise.LineBasis | None":
        if slope.max() * approx_float(self.ball.radius) ** 2 > _STEEPEST:
            return self._graded()
        return self if tail(u) < _RESOLVED * np.linalg.norm(u) else self._grown(1.25)

    def chosen(self, choices: Choices, accuracy: float) -> "RadialBasis":
        return replace(self, size=choices.size[0]) if choices.size else self

    def finer(
        self, u: Floats, measured: MeasuredRadial, excess: float, choices: Choices
    ) -> "RadialBasis | None":
        digits = -np.log(np.clip(tail(u) / np.linalg.norm(u), 1e-16, 0.1))
        return None if choices.size else self._grown(float(np.clip(1.05 + np.log(excess) / digits, 1.15, 2)))


def first_basis(task: Task, axes: frozenset[int], power: int) -> RadialBasis:
    assert isinstance(task.problem.domain, BallDomain)
    return RadialBasis(task.problem.domain, 16, power, task.problem.f)


def seed(candidate: RadialCandidate, first: RadialBasis) -> tuple[RadialBasis, Floats]:
    return replace(first, size=candidate._space.size), candidate._u


def _first_modes(measured: MeasuredRadial) -> int:
    waves = np.sqrt(max(approx_float(slope_ceiling(measured.function, measured.source)), 0))
    return min(int(7 + 0.75 * waves), MAX_RADIAL_MODES)


def _spectrum(gram: Callable[[int], Floats], dimension: int) -> Floats:
    """From the form of f_u on each degree of the spherical harmonics."""
    spectra = [np.linalg.eigvalsh(gram(0))]
    while len(spectra) < 2 or spectra[-1].max() > 1:
        spectra.append(
            np.repeat(np.linalg.eigvalsh(gram(len(spectra))), multiplicity(len(spectra), dimension))
        )
    return np.sort(np.concatenate(spectra))[::-1]


def spectrum(measured: MeasuredRadial | MeasuredPiecewise) -> Floats:
    if isinstance(measured, MeasuredPiecewise):
        return piecewise.spectrum(measured)
    forms = measured.forms(_first_modes(measured))
    return _spectrum(lambda harmonic: forms.block(harmonic).gram.mid, measured.function.ball.dimension)


def rough_spectrum(
    measure: Callable[[], Any], basis: RadialBasis | piecewise.LineBasis, slope: Floats
) -> Floats:
    """In the orthonormal system of `proof.radial.inverse`."""
    if isinstance(basis, piecewise.LineBasis):
        return piecewise.rough_spectrum(measure, basis, slope)
    space, square, dimension = basis.space, approx_float(basis.ball.radius) ** 2, basis.ball.dimension
    n = np.arange(int(10 + np.sqrt(max(slope.max(), 0) * square)))[:, None]

    def gram(harmonic: int) -> Floats:
        nu = harmonic + dimension / 2 - 1
        zernike = space.nodes**harmonic * eval_jacobi(n, 0, nu, 2 * space.nodes**2 - 1)
        phi = (zernike[:-1] - zernike[1:]) / np.sqrt(2 * (2 * n[:-1] + nu + 2))
        result: Floats = phi * (slope * space.weights * square / space.area) @ phi.T
        return result

    return _spectrum(gram, dimension)


def counting(
    measured: MeasuredRadial | MeasuredPiecewise, s: fmpq, most: int, symmetric: bool
) -> Iterator[Hints]:
    if isinstance(measured, MeasuredPiecewise):
        yield from piecewise.counting(measured, s, most, symmetric)
        return
    modes = _first_modes(measured)
    for count in dict.fromkeys(min(int(modes * factor), MAX_RADIAL_MODES) for factor in (1, 1.6, 3)):
        yield Hints(own=RadialModes(count))
