"""The eigenvalue counts on a ball, over all of H¹₀: one degree ℓ of the spherical harmonics at a time.

All is scaled to the unit ball, where c = radius²·f_u(r, û). With ν = ℓ + N/2 − 1, Zernike's polynomials
Zₙ = ξ^ℓ·Pₙ^(0,ν)(2ξ² − 1) are orthogonal for the weight ξ^(N−1), with squared norms 1/(2(2n + ν + 1)).
Times a harmonic of unit norm, the φₙ = (Zₙ − Zₙ₊₁)/√(2(2n + ν + 2)) are a complete orthonormal system in
that part of H¹₀.
"""

from itertools import islice
from math import comb

import numpy as np
from flint import arb, ctx, fmpq

from positivity_cli.proof.balls.array import Ball
from positivity_cli.proof.balls.frozen import frozen
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_HARMONIC, MAX_RADIAL_MODES
from positivity_cli.proof.measured import Count, Counts
from positivity_cli.proof.orders import Orders
from positivity_cli.proof.radial.function import RadialFunction
from positivity_cli.proof.radial.grid import shells
from positivity_cli.proof.radial.pieces import Integrand, Partitions
from positivity_cli.proof.radial.profile import jacobi, profile_of
from positivity_cli.proof.radial.rule import Rule
from positivity_cli.proof.source.interface import Source
from positivity_cli.proof.theory.counting import Block, count_in

_MOST_WORK = 10**7  # harmonics × pieces × modes²


def multiplicity(degree: int, dimension: int) -> int:
    """How many independent spherical harmonics have that degree."""
    return comb(degree + dimension - 1, dimension - 1) - comb(max(degree + dimension - 3, 0), dimension - 1)


def slope_ceiling(function: RadialFunction, source: Source) -> fmpq:
    """At least max c."""
    ends, lower, upper = shells(function, 0)
    radii = Ball.between(ends.lower()[:-1], ends.upper()[1:]) * function.ball.radius
    slopes = source.derivative().values(Ball.between(lower, upper), {0: radii})
    return rational(float(slopes.upper().max())) * function.ball.radius**2


class HarmonicForms:
    """The forms of a piecewise polynomial q that is within ε of c on each piece. q is never computed.

    By Hardy's inequality on a convex domain, |∫(c − q)v²| ≤ η‖∇v‖² with η = max 4ε(1 − ξ)².
    """

    def __init__(self, function: RadialFunction, source: Source, modes: int, orders: Orders) -> None:
        if not 0 < modes <= MAX_RADIAL_MODES:
            raise UnprovedError(f"{modes} radial modes are outside the limits")
        self.modes, self._profile, self._slope = modes, profile_of(function), source.derivative()
        self._scale, partitions = function.ball.radius**2, Partitions(self._profile, self._slope)
        numbers = orders.get(f"slope of {modes} modes", Integrand("slope", partitions, modes))
        self._degree, self.pieces = partitions.pieces(numbers)
        self.shift = max(4 * error * (1 - a) ** 2 for a, _, error in self.pieces) * self._scale  # η
        self.ceiling = slope_ceiling(function, source) + max(p.error for p in self.pieces) * self._scale
        self._blocks: dict[int, Block] = {}

    def block(self, harmonic: int) -> Block:
        if harmonic > MAX_HARMONIC:
            raise UnprovedError(f"the count needs spherical harmonics of a degree above {MAX_HARMONIC}")
        if (harmonic + 1) * len(self.pieces) * self.modes**2 > _MOST_WORK:
            raise UnprovedError(f"û is too steep to count with {self.modes} radial modes")
        if harmonic not in self._blocks:
            self._blocks[harmonic] = frozen(self._block(harmonic))
        return self._blocks[harmonic]

    def _block(self, harmonic: int) -> Block:
        """For a = Σ aₙφₙ, n < M. The rest e = Σ bₙφₙ, n ≥ M, is orthogonal in L² to Z₀, …, Z_(M−1).

        From (x − y)² ≤ 2x² + 2y² for its coefficients in the Zₙ, ‖∇e‖² ≥ (2M + ν + 1)(2M + ν + 3)·‖e‖².
        """
        nu, precision = harmonic + fmpq(self._profile.ball.dimension - 2, 2), 96 + 3 * self.modes // 2
        rule = Rule(self._profile, self.pieces, 2 * (self._degree + 2 * self.modes + harmonic), precision)
        with ctx.workprec(precision):
            factors = rule.nodes**harmonic * np.array([w.sqrt() for w in rule.weights], dtype=object)
            table = islice(jacobi(nu, rule.nodes * rule.nodes * 2 - 1, arb), self.modes + 1)
            z = Ball.concatenate([Ball.of(row * factors)[None] for row in table])  # times √weight
        q = rule.float_values(self._slope).widened(Ball.of(rule.errors).upper()) * self._scale
        norms = Ball.of_rationals([[2 * (2 * n + nu + 1)] for n in range(self.modes)])
        phi = (z[:-1] - z[1:]) * (norms + 2).sqrt().reciprocal()
        weighted = phi * q
        inside = (z[:-1] * norms.sqrt()) @ weighted.transpose()
        leak = weighted @ weighted.transpose() - inside.transpose() @ inside
        cutoff = arb((2 * self.modes + nu + 1) * (2 * self.modes + nu + 3))
        return Block(weighted @ phi.transpose(), leak, cutoff, Ball.exact(np.zeros(self.modes)))

    def counts(self, s: fmpq, t: fmpq, *, radial: bool = False) -> Counts:
        """Counts the eigenvalues of c, by those of q at the levels s − η and t + η, or refuses.

        For one radial part, s‖∇v‖² − ∫qv² grows with ℓ. So no eigenvalue reaches s beyond the first ℓ at
        which none does. Radial functions have ℓ = 0 alone.
        """
        counts, harmonic = Counts(), 0
        while True:
            above, not_below = count_in(self.block(harmonic), self.ceiling, s - self.shift, t + self.shift)
            copies = multiplicity(harmonic, self._profile.ball.dimension)
            counts[(harmonic,)] = Count(copies * above, copies * not_below)
            if radial or not_below == 0:
                return counts
            harmonic += 1
