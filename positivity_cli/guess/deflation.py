"""Newton's method, driven away from the known solutions (Farrell, Birkisson and Funke)."""

from collections.abc import Sequence

import numpy as np

from positivity_cli.guess.equation import Equation
from positivity_cli.proof.balls.array import Floats

_STEPS = 16  # a start that has not converged by then seldom does
_UNDERSHOOT = 0.4  # an iterate that dips below 0 by this share of its height heads for a change of sign
_SHORT_STEP = 0.02  # in units of r; after so short a step, plain Newton's method takes over
_CLEARANCE = 5  # but only this many steps from each known solution, lest it fall back to one
_LONGEST_STEP = 0.6  # in units of r; the factor of deflation has a pole, near which steps are wild


def deflated_newton(
    equation: Equation, u: Floats, known: Sequence[Floats], *, any_sign: bool = False
) -> Floats | None:
    """For F(u)·∏(1 + r²/‖u − v‖²), over the known v. That only rescales each step of Newton's method."""
    space = equation.space
    radius = equation.norm(u) / 2  # r
    loads = [space.stiffness(v) for v in known]
    for _ in range(_STEPS):
        values = space.values(u)
        keeps_sign = any_sign or values.min() > -_UNDERSHOOT * values.max()
        if not (keeps_sign and np.isfinite(slope := equation.slope(u)).all()):
            return None
        try:
            step = space.solver(slope)(equation.residual(u))
        except (RuntimeError, np.linalg.LinAlgError):  # singular
            return None
        length, own = equation.norm(step), space.stiffness(u)
        squared_distances = np.array([(u - v) @ (own - w) for v, w in zip(known, loads, strict=True)])
        if not (np.isfinite(length) and np.all(squared_distances > 0)):
            return None
        if length < _SHORT_STEP * radius and np.all(squared_distances > _CLEARANCE**2 * length**2):
            return equation.newton(u - step)
        along = np.array([step @ (own - w) for w in loads])
        factor = 1 / (
            1 - np.sum(2 * along * radius**2 / (squared_distances * (squared_distances + radius**2)))
        )
        largest = _LONGEST_STEP * radius / length
        u = u - np.clip(factor, -largest, largest) * step
    return None
