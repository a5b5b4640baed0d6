"""Counts the eigenvalues of Q(v) = ∫|∇v|² + ∫_Γ βv² − ∫qv² on V, for one degree ℓ of the spherical harmonics.

Let v = r⁻ᵐ·y(r) times a harmonic of unit norm, with m = (N − 1)/2 and μ = m(m − 1) + ℓ(ℓ + N − 2). Then

    Q = ∫ y′² − (q − μ/r²)·y² dr + (β + m/a)·y(a)² + (β − m/b)·y(b)²        (Liouville).

On a ball, a is the radius of a small core in which |q| ≤ k, with ka² ≤ 1. The core's share of Q is at least
(ℓ/a − ka)·y(a)², by Picone's identity for the field ℓ/r − kr; and it is at most (ℓ/a + ka)·y(a)² if v is
harmonic there. So the core acts as such a β.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from positivity_cli.proof.balls.array import Ball, Floats, Mask
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_STURM_STEPS
from positivity_cli.proof.piecewise.chebyshev import to_equal_steps
from positivity_cli.proof.piecewise.interpolation import radius_series
from positivity_cli.proof.piecewise.line import Line


class Potential(NamedTuple):
    """On each step, q lies between the affine functions that have the ends of these balls at its two ends."""

    left: Ball
    right: Ball
    core: arb  # contains q in the core of a ball

    def affine(self, factor: fmpq, term: fmpq) -> "Potential":
        """factor·q + term."""
        return Potential(self.left * factor + term, self.right * factor + term, self.core * factor + term)


def negative_pivots(couplings: Floats, diagonal: Floats, free: Mask, rounded: Callable[[arb], arb]) -> int:
    """The number of negative eigenvalues of Σ couplingᵢ·(yᵢ₊₁ − yᵢ)² + Σ diagonalᵢ·yᵢ², in the free yᵢ.

    The other yᵢ are 0. The number is exact for a diagonal that is moved in the direction of `rounded`, and no
    eigenvalue is then 0 (Sylvester's law of inertia, for Gauss's elimination from the left).
    """
    negative, carried = 0, arb(0)  # what the unknowns eliminated so far add to the next entry
    for coupling, entry, is_free in zip(
        [*couplings.tolist(), 0.0], diagonal.tolist(), free.tolist(), strict=True
    ):
        if not is_free:
            carried = arb(coupling)
            continue
        own = rounded(carried + entry)
        pivot = own + coupling
        if pivot < 0:
            negative += 1
        elif not pivot > 0:
            raise UnprovedError("a pivot in the count of eigenvalues is not proved to have a sign")
        carried = own * coupling / pivot
    return negative


class Grid:
    """Cuts each cell into equal steps. Needs edges that rise from a to b. A ball's first cell is its core."""

    def __init__(self, line: Line, edges: Sequence[fmpq], steps: int) -> None:
        self.line, self.steps, self.edges = line, steps, edges[line.has_centre :]
        if not (steps > 0 and 0 < steps * (len(self.edges) - 1) <= MAX_STURM_STEPS):
            raise UnprovedError(f"the count of eigenvalues needs from 1 to {MAX_STURM_STEPS} steps")
        lengths = Ball.of_rationals([[(b - a) / steps] for a, b in pairwise(self.edges)])
        self._lengths = lengths[:, [0] * steps].reshape(-1)
        self._inverse_square = self.constant(fmpq(0))
        if line.dimension > 1:  # 1/r² has a second derivative of at most 6/r⁴ at the left end
            radii = radius_series(self.edges) @ to_equal_steps(1, steps)
            values = (radii * radii).reciprocal()
            bend = values[:, :-1] * lengths
            self._inverse_square = self.potential(values, (bend * bend * fmpq(6, 8)).upper(), arb(0))

    def potential(self, values: Ball, errors: Floats, core: arb) -> Potential:
        """From q at the nodes, with a row for each cell, and bounds of its distance from its chords."""
        errors = np.broadcast_to(errors, values[:, 1:].shape)
        left, right = values[:, :-1].widened(errors), values[:, 1:].widened(errors)
        return Potential(left.reshape(-1), right.reshape(-1), core)

    def constant(self, value: fmpq) -> Potential:
        values = Ball.exact(np.zeros(self._lengths.shape)) + value
        return Potential(values, values, arb(value))

    def at_least(self, q: Potential, harmonic: int) -> int:
        """Q is negative on a space of that dimension, among the y that are affine on each step."""
        left, right = (Ball.exact(side.lower()) for side in self._liouville(q, harmonic))
        couplings, diagonal = self._form(left, right, q.core, harmonic)
        return negative_pivots(couplings.upper(), diagonal.upper(), self._free(), arb.upper)

    def at_most(self, q: Potential, harmonic: int, vanishing: Mask | None = None) -> int:
        """Q is positive on a space of that codimension, among the y that are 0 at the `vanishing` nodes.

        Write y = p + e, where p is affine on each step, and e is 0 at the nodes. There ∫p′e′ = 0, and
        ∫e′² ≥ (π/h)²·∫e². For a potential g with (π/h)² > max g, completing the square in e gives
        ∫y′² − gy² ≥ ∫p′² − (g + max g²/((π/h)² − max g))·p².
        """
        left, right = (side.upper() for side in self._liouville(q, harmonic))
        frequency = self._lengths.reciprocal() * arb.pi()
        room = frequency * frequency - Ball.exact(np.maximum(left, right))
        if not np.all(room.lower() > 0):
            raise UnprovedError("(π/h)² > max f′(û) fails in the count of eigenvalues")
        size = Ball.exact(np.maximum(np.abs(left), np.abs(right)))
        loss = size * size * room.reciprocal()
        couplings, diagonal = self._form(loss + Ball.exact(left), loss + Ball.exact(right), q.core, harmonic)
        free = self._free() if vanishing is None else self._free() & ~vanishing
        return negative_pivots(couplings.lower(), diagonal.lower(), free, arb.lower)

    def _liouville(self, q: Potential, harmonic: int) -> tuple[Ball, Ball]:
        n = self.line.dimension
        mu = fmpq((n - 1) * (n - 3), 4) + harmonic * (harmonic + n - 2)
        return q.left - self._inverse_square.left * mu, q.right - self._inverse_square.right * mu

    def _form(self, left: Ball, right: Ball, core: arb, harmonic: int) -> tuple[Ball, Ball]:
        """The couplings and the diagonal of Q on piecewise affine y, for a potential with those ends."""
        sixth, (first, last) = self._lengths * fmpq(1, 6), self._ends(core, harmonic)
        couplings = self._lengths.reciprocal() + (left + right) * sixth * fmpq(1, 2)
        from_right = Ball.concatenate([-(left * 2 + right) * sixth, Ball.of([last])])
        from_left = Ball.concatenate([Ball.of([first]), -(left + right * 2) * sixth])
        return couplings, from_left + from_right

    def _ends(self, core: arb, harmonic: int) -> tuple[arb, arb]:
        """Contain the factors of y(a)² and y(b)². At a Dirichlet end they are not used."""
        line, a, b = self.line, self.edges[0], self.edges[-1]
        first, last = (arb(0 if end.beta is None else end.beta) for end in (line.first, line.last))
        if line.has_centre:
            size = core.abs_upper()
            if not size * a * a <= 1:
                raise UnprovedError("ka² ≤ 1 fails in the core of the ball")
            first = (size * a).union(-size * a) + harmonic / a
        m = fmpq(line.dimension - 1, 2)
        return (first + m / a, last - m / b) if line.dimension > 1 else (first, last)

    def _free(self) -> Mask:
        inner = [True] * (self._lengths.shape[0] - 1)
        return np.array([self.line.first.beta is not None, *inner, self.line.last.beta is not None])
