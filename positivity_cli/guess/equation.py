"""The Galerkin equations in any space, and Newton's method for them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from positivity_cli.guess import cost, rates
from positivity_cli.guess.profile import Profile, approx_polynomial, horner
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.source.interface import Source

__all__ = ["Equation", "Solver", "Space", "approx_polynomial", "horner"]

Solver = Callable[[Floats], Floats]
_PROFILE_NODES = 40  # at which f is sampled for its poles and plateaus; each costs over a thousand values
_SEGMENT_NODES = 4  # of Gauss's rule for an f that is no polynomial; mostly the sign of a rise is needed
_NEWTON_STEPS = 30  # ample for quadratic convergence after some damped steps
_DAMPINGS = (1, 1 / 2, 1 / 4, 1 / 16, 1 / 64)  # if even the last fails, the start is not in a basin
_COLLAPSED = 1e-7  # an iterate this much smaller than the start is converging to 0
_ROUNDING = 1e-9  # a relative step below this may fail to contract through rounding errors alone
_GOOD_CONTRACTION = 0.03  # below it, another step costs less than a new linearisation


class Space(Protocol):
    """A finite-dimensional subspace of H¹₀ with a quadrature rule. Its functions are flat vectors."""

    size: int
    weights: Floats

    def __hash__(self) -> int: ...

    def values(self, u: Floats) -> Floats:
        """At the nodes, in the shape of the weights."""

    def coordinates(self, axis: int) -> Floats:
        """Of the nodes. They broadcast to the shape of the weights."""

    def load(self, values: Floats) -> Floats:
        """The integrals against each basis function."""

    def stiffness(self, u: Floats) -> Floats:
        """−Δu, as a load."""

    def solver(self, c: Floats | float) -> Solver:
        """The inverse of −Δ − c, for a number c ≤ 0 or for any values at the nodes."""


@cache
def _segment_rule(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@dataclass(frozen=True)
class Equation:
    space: Space
    source: Source
    # With data on the boundary: the solution for f = 0. Each iterate differs from it by a step of the solver.
    lift: Floats | None = field(default=None, compare=False)

    @property
    def origin(self) -> Floats:
        """The plainest function that has the data."""
        return np.zeros(self.space.size) if self.lift is None else self.lift

    @property
    def zero_solves(self) -> bool:
        return self.lift is None and not self.profile.forced

    def picard_step(self, values: Floats, shift: float, solve: Solver) -> Floats:
        """The u with the data and −Δu + shift·u = f + shift·values. `solve` inverts the left side."""
        cost.spend(rates.GALERKIN_RESIDUAL.of(values.size))
        if self.lift is None:
            return solve(self.space.load(self.f(values) + shift * values))
        return self.lift + solve(self.space.load(self.f(values) + shift * (values - self._lift_values)))

    @cached_property
    def _lift_values(self) -> Floats:
        return self.space.values(self.origin)

    @cached_property
    def x(self) -> dict[int, Floats]:
        """The coordinates of the nodes, on the axes that f uses."""
        return {axis: self.space.coordinates(axis) for axis in self.source.axes}

    @cached_property
    def profile(self) -> Profile:
        """At nodes spread over Ω, the outermost among them."""
        x = {axis: np.broadcast_to(c, self.space.weights.shape).ravel() for axis, c in self.x.items()}
        spread = (np.arange(_PROFILE_NODES) * (np.sqrt(5) - 1) / 2 % 1 * self.space.weights.size).astype(
            np.int64
        )
        nodes = [*spread, *(c.argmin() for c in x.values()), *(c.argmax() for c in x.values())]
        return Profile(self.source, {axis: c[nodes] for axis, c in x.items()})

    @cached_property
    def _derivative(self) -> Source:
        return self.source.derivative()

    @cached_property
    def _primitive(self) -> Source:
        return self.source.primitive()

    def f(self, values: Floats) -> Floats:
        """f(x, ·) at values in the nodes. Not finite once one of them has passed a pole."""
        return self._at(self.source, values)

    def derivative(self, values: Floats) -> Floats:
        return self._at(self._derivative, values)

    def _at(self, g: Source, values: Floats) -> Floats:
        cost.spend(rates.EVALUATION.of(values.size))
        if self.profile.ceiling < np.inf and not values.max() < self.profile.ceiling:
            return np.full_like(values, np.nan)
        with np.errstate(all="ignore"):
            return g.approx_values(values, self.x)

    def norm(self, u: Floats) -> float:
        return float(np.sqrt(abs(u @ self.space.stiffness(u))))

    def slope(self, u: Floats) -> Floats:
        return self.derivative(self.space.values(u))

    def residual(self, u: Floats) -> Floats:
        cost.spend(rates.GALERKIN_RESIDUAL.of(self.space.weights.size))
        return self.space.stiffness(u) - self.space.load(self.f(self.space.values(u)))

    def energy(self, u: Floats) -> float:
        potential = np.vdot(self.space.weights, self._at(self._primitive, self.space.values(u)))
        return float(u @ self.space.stiffness(u) / 2 - potential)

    def rise(self, u: Floats, v: Floats) -> float:
        """J(v) − J(u). Gauss's rule on the segment spares the primitive of f, which may be dear."""
        start, step = self.space.values(u), self.space.values(v - u)
        nodes, weights = _segment_rule(
            self.source.degrees.in_t // 2 + 1 if self.source.degrees else _SEGMENT_NODES
        )
        mean = sum(w * self.f(start + t * step) for t, w in zip(nodes, weights, strict=True))
        return float((u + v) @ self.space.stiffness(v - u) / 2 - np.vdot(self.space.weights * step, mean))

    def newton(self, u: Floats, tolerance: float = 1e-9) -> Floats | None:
        """A nonzero solution near u, or None.

        Damped by Deuflhard's natural monotonicity test. A linearisation is kept while it contracts well.
        """
        start = self.norm(u)
        solve: Solver | None = None
        for _ in range(_NEWTON_STEPS):
            if solve is None:
                if not np.isfinite(slope := self.slope(u)).all():
                    return None
                try:
                    solve = self.space.solver(slope)
                except (RuntimeError, np.linalg.LinAlgError):  # singular
                    return None
                step = solve(self.residual(u))
            length, size = self.norm(step), self.norm(u)
            if not (np.isfinite(length) and size > _COLLAPSED * start):
                return None
            if length <= tolerance * size:
                return u - step
            for damping in _DAMPINGS:
                trial = u - damping * step
                next_step = solve(self.residual(trial))
                contraction = self.norm(next_step) / length
                if contraction < 1 - damping / 4:
                    break
                if length < _ROUNDING * size:
                    return u
            else:
                return None
            u, step = trial, next_step
            if not contraction < _GOOD_CONTRACTION:
                solve = None
        return None
