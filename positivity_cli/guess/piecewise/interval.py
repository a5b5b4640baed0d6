"""A continuation on an interval with u = 0 at both ends: one polynomial, and piecewise ones where steep."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from flint import fmpq
from numpy.polynomial.legendre import legval

from positivity_cli.guess.box import continuation as polynomial
from positivity_cli.guess.box.continuation import BoxBasis
from positivity_cli.guess.branches.basis import Discretisation
from positivity_cli.guess.candidate import Task
from positivity_cli.guess.piecewise import continuation as piecewise
from positivity_cli.guess.piecewise.continuation import LineBasis
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.piecewise.residual import MeasuredPiecewise
from positivity_cli.proof.problem import Basis as Choices

SHARED = False
_STEEPEST = 5000  # length²·max |f_u|; beyond it, piecewise polynomials take over
_LAYER = 0.15  # of max |f_u|; with such a change they do too


@dataclass(frozen=True)
class IntervalBasis(BoxBasis):
    graded: LineBasis | None = field(kw_only=True)  # None: the user has fixed the size

    def _series(self, u: Floats) -> Floats:
        """The Legendre coefficients; for a matrix u, of each column."""
        n = self.axes[0].orders
        series, terms = np.zeros((n[-1] + 2, *u.shape[1:])), (u.T / (4 * n + 2)).T
        series[n - 1] += terms
        series[n + 1] -= terms
        return series

    def curve(self, u: Floats) -> Callable[[Floats], Floats]:
        series, length = self._series(u), approx_float(self.box.sides[0])
        return lambda x: np.asarray(legval(2 * x / length - 1, series))

    def taken(self, other: Any, u: Floats) -> Floats:
        if isinstance(other, BoxBasis):
            return super().taken(other, u)
        nodes = self.space.coordinates(0).ravel()
        table = self.curve(np.eye(self.space.size))(nodes).T
        return np.asarray(np.linalg.lstsq(table, other.curve(u)(nodes), rcond=None)[0])

    def resolving(self, u: Floats, slope: Floats) -> Any:
        is_steep = np.abs(slope).max() * approx_float(self.box.sides[0]) ** 2 > _STEEPEST
        is_steep |= _has_layer(slope, self.axes[0].symmetric)
        return (is_steep and self._piecewise(u)) or super().resolving(u, slope) or self._piecewise(u)

    def finer(self, u: Floats, measured: Any, excess: float, choices: Choices) -> Any:
        return super().finer(u, measured, excess, choices) or self._piecewise(u)

    def _piecewise(self, u: Floats) -> LineBasis | None:
        if self.graded is None:
            return None
        symmetric = replace(self.graded, symmetry="mirror" if self.axes[0].symmetric else "none")
        return symmetric.suiting(self.curve(u), self.space.size)


def _has_layer(slope: Floats, is_half: bool) -> bool:
    """Whether f_u changes much between the first nodes at an end, as where f has a pole just below 0."""
    jumps = [slope[1] - slope[0]] + [slope[-1] - slope[-2]] * (not is_half)
    return bool(np.abs(jumps).max() > _LAYER * np.abs(slope).max())


def first_basis(task: Task, axes: frozenset[int], power: int) -> IntervalBasis:
    basis = polynomial.first_basis(task, axes, power)
    graded = None if task.problem.basis.size else piecewise.first_basis(task, axes, power)
    return IntervalBasis(basis.box, basis.axes, basis.power, graded=graded)


def seed(candidate: Any, first: IntervalBasis) -> tuple[BoxBasis, Floats]:
    return polynomial.seed(candidate, first)


def _own(is_piecewise: bool) -> Discretisation:
    return cast(Discretisation, piecewise if is_piecewise else polynomial)


def spectrum(measured: Any) -> Floats:
    return _own(isinstance(measured, MeasuredPiecewise)).spectrum(measured)


def rough_spectrum(measure: Callable[[], Any], basis: Any, slope: Floats) -> Floats:
    return _own(isinstance(basis, LineBasis)).rough_spectrum(measure, basis, slope)


def counting(measured: Any, s: fmpq, most: int, symmetric: bool) -> Iterator[Hints]:
    return _own(isinstance(measured, MeasuredPiecewise)).counting(measured, s, most, symmetric)
