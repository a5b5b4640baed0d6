"""Newton's method for u and λ together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from positivity_cli.guess.branches.basis import Basis
from positivity_cli.guess.equation import Solver
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.source.interface import Source

_STATIONARY = 1e-9  # f₁ against u·∂f₁/∂u: rounding errors give less
_SHIFT = 1e-4  # keeps a linearisation invertible where F′ is not


@dataclass(frozen=True, eq=False)
class Point:
    basis: Basis
    u: Floats
    value: float  # λ

    def moved(self, basis: Basis) -> "Point":
        return self if basis is self.basis else Point(basis, basis.taken(self.basis, self.u), self.value)

    @cached_property
    def norm(self) -> float:
        return norm(self.basis, self.u)

    @property
    def values(self) -> Floats:
        return self.basis.space.values(self.u)


def norm(basis: Basis, u: Floats) -> float:
    return float(np.sqrt(abs(u @ basis.space.stiffness(u))))


def between(a: Point, b: Point, share: float) -> Point:
    """Needs one basis."""
    return Point(b.basis, a.u + share * (b.u - a.u), a.value + share * (b.value - a.value))


class Corrector:
    """For f = f₀ + λ·f₁."""

    def __init__(self, parts: tuple[Source, Source]) -> None:
        slopes = [g.derivative() for g in parts]
        self._orders = [list(parts), slopes, [g.derivative() for g in slopes]]
        self.axes = parts[0].axes | parts[1].axes

    def parts(self, basis: Basis, values: Floats, order: int) -> list[Floats]:
        """That derivative of f₀ and of f₁ at the nodes."""
        x = {axis: basis.space.coordinates(axis) for axis in self.axes}
        return [g.approx_values(values, x) for g in self._orders[order]]

    def derivative(self, point: Point, order: int = 1) -> Floats:
        first, second = self.parts(point.basis, point.values, order)
        return first + point.value * second

    def is_stationary(self, point: Point) -> bool:
        """Whether f₁ vanishes along u ≠ 0, as at a constant between walls: then u solves for every λ."""
        second, slope = (self.parts(point.basis, point.values, order)[1] for order in (0, 1))
        return bool(np.abs(second).max() < _STATIONARY * np.abs(slope * point.values).max())

    def tangent(self, point: Point) -> tuple[Floats, float] | None:
        """du/ds of norm 1, and dλ/ds ≥ 0."""
        if (solve := _solver(point.basis, self.derivative(point) * (1 - 1e-7))) is None:
            return None
        z = solve(point.basis.space.load(self.parts(point.basis, point.values, 0)[1]))
        length = norm(point.basis, z)
        return (z / length, 1 / length) if 0 < length < np.inf else None

    def correct(self, start: Point, across: Floats | None, tolerance: float, t: float = 1) -> Point | None:
        """A solution in the plane through the start that is normal to `across`; without one, at its λ.

        It solves the equation for w = u/t, which at t = 0 is the eigenvalue problem.
        """
        basis, space, u, value = start.basis, start.basis.space, start.u, start.value
        normal = None if across is None else space.stiffness(across)
        solve, previous, fresh = None, np.inf, True
        for _ in range(40):
            w = space.values(u)
            first, second = (
                (g / t for g in self.parts(basis, t * w, 0))
                if t
                else (g * w for g in self.parts(basis, 0 * w, 1))
            )
            residual, f_lambda = space.stiffness(u) - space.load(first + value * second), space.load(second)
            if not np.isfinite(residual).all():
                return None
            if fresh := solve is None:
                slope = self.derivative(Point(basis, t * u, value))
                if (solve := _solver(basis, slope * (1 - _SHIFT * (across is not None)))) is None:
                    return None
                z = None if across is None else solve(f_lambda)
            assert solve is not None
            if across is None or normal is None or z is None:
                step, change = -solve(residual), 0.0
            else:  # Most of the change of λ comes first, or a nearly singular solver would have to find it.
                aligned = abs(across @ f_lambda) > 0.01 * np.linalg.norm(across * f_lambda, 1)
                rough = (across @ residual) / (across @ f_lambda) if aligned else 0.0
                step = -solve(residual - rough * f_lambda)
                rest = -(normal @ step) / (normal @ z)
                step, change = step + rest * z, float(rough + rest)
            size = norm(basis, u)
            length = norm(basis, step)
            if not (length < previous and length <= size):  # at the rounding errors, or lost
                if previous < 1e-10 * size:
                    break
                if fresh:
                    return None
                solve, previous = None, 2 * previous
                continue
            u, value = u + step, value + change
            if length <= tolerance * size and abs(change) <= 1e3 * tolerance * abs(value) + 1e-300:
                break
            solve, previous = solve if length < 0.1 * previous else None, length + 1e-14 * size
        else:
            if not previous < 1e-10 * norm(basis, u):
                return None
        return Point(basis, u, value)


def _solver(basis: Basis, slope: Floats) -> Solver | None:
    try:
        return basis.space.solver(slope) if np.isfinite(slope).all() else None
    except (RuntimeError, np.linalg.LinAlgError):  # singular
        return None
