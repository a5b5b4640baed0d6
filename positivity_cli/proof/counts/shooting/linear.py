"""How an error grows within one step. L is d²/dr² + (N − 1)/r·d/dr + c, and R the residual of U."""

from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from positivity_cli.proof.errors import UnprovedError


class Bounds(NamedTuple):
    """For the whole of a step, and all a and b."""

    length: fmpq
    truncation: arb  # the part of |R| that a shorter step would lessen
    x: arb  # contains x
    centre: arb  # contains U at a = b = 0
    deviation: arb  # ≥ |U − that|
    rate: arb  # ≥ |∂U/∂a|
    slope: arb  # ≥ |c|
    residuals: list[arb]  # ≥ |R| and |∂R/∂a|
    basis: list[arb]  # ≥ |φ| for the two Taylor polynomials of L·φ = 0, with the data (1, 0) and (0, 1)
    basis_residuals: list[arb]  # ≥ |L·φ|; but at the centre of a ball, where e′ = 0, the second is not used


class Linear(NamedTuple):
    """Bounds a function with |L·e| ≤ force + feedback·|e| on one step."""

    given: Bounds
    length: arb  # h
    reach: arb  # ≥ r^(1−N)·∫r^(N−1) on the step

    def bounds(self, data: arb_mat, k: int, force: arb, feedback: arb) -> tuple[arb, tuple[arb, arb]]:
        """Of |e|; and of |z| and |z′|, where e = e(0)·φ₁ + e′(0)·φ₂ + z. Column k holds e(0) and e′(0).

        If G is the greatest |z″ + (N − 1)·z′/r|, then |z′| ≤ G·reach and |z| ≤ G·reach·h/2. These bound G
        in turn.
        """
        given, value, slope = self.given, data[0, k].abs_upper(), data[1, k].abs_upper()
        carried = value * given.basis[0] + slope * given.basis[1]
        force = (
            force + value * given.basis_residuals[0] + slope * given.basis_residuals[1] + feedback * carried
        )
        area = self.reach * self.length / 2
        margin = 1 - (given.slope + feedback) * area
        if not margin > 0:
            raise UnprovedError("a step is too long: h²·|f_u| < 2 fails")
        greatest = force / margin
        return carried + greatest * area, (greatest * area, greatest * self.reach)
