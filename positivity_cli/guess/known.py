"""The solutions found so far, told apart by their distance, and closed under the symmetries."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from positivity_cli.guess.cost import SpentError
from positivity_cli.guess.equation import Equation
from positivity_cli.guess.search import looks_positive
from positivity_cli.proof.balls.array import Floats, Indices

_MOST = 40  # solutions, after which the search ends: each costs a proof, and each pair a start
_SAME = 2e-3  # the relative distance in H¹₀ below which two solutions in a small basis are one
_NEW_IMAGE = 0.1  # relative, in L²: a nearer image differs only because the nodes are not quite symmetric
_STRAYED = 0.3  # likewise: if Newton's method ends farther from an image, it has found something else
_UNDERSHOOT = 0.02  # the share of its height by which a positive function may dip below 0 in a small basis


@dataclass(frozen=True, eq=False)
class KnownSolution:
    u: Floats
    values: Floats
    stiffness_load: Floats  # −Δu, as a load
    stable: bool
    family: int  # the same for images of one another


class KnownSolutions:
    def __init__(
        self, equation: Equation, find_symmetries: Callable[[], list[Indices]], any_sign: bool = False
    ) -> None:
        self.any_sign = any_sign
        self._equation = equation
        self._find_symmetries = find_symmetries
        self.solutions: list[KnownSolution] = []

    @cached_property
    def symmetries(self) -> list[Indices]:
        """For each symmetry of Ω and f, the image of each node."""
        return self._find_symmetries()

    def representatives(self) -> list[KnownSolution]:
        """The first of each family."""
        return [solution for n, solution in enumerate(self.solutions) if solution.family == n]

    def near(self, u: Floats, distance: float = _SAME) -> KnownSolution | None:
        own = self._equation.space.stiffness(u)
        for known in self.solutions:
            if (u - known.u) @ (own - known.stiffness_load) < distance**2 * (u @ own):
                return known
        return None

    def add(self, u: Floats | None) -> bool:
        """Keeps a solution of the sign that is sought, and its images. True if it is new."""
        if u is None or not self._keep(u, len(self.solutions)):
            return False
        solution = self.solutions[-1]
        for nodes in self.symmetries:
            values = solution.values.ravel()[nodes].reshape(solution.values.shape)
            family = (other for other in self.solutions if other.family == solution.family)
            if all(self._l2_distance(values, other.values) > _NEW_IMAGE for other in family):
                image = self._equation.newton(self._picard_step(values))
                if image is None:
                    continue
                if self._l2_distance(values, self._equation.space.values(image)) < _STRAYED:
                    self._keep(image, solution.family)
        return True

    def _l2_distance(self, values: Floats, others: Floats) -> float:
        weights = self._equation.space.weights
        return float(np.sqrt(np.vdot(weights, (values - others) ** 2) / np.vdot(weights, values**2)))

    def _picard_step(self, values: Floats) -> Floats:
        """One step of the fixed-point iteration, which returns a solution from its rough values."""
        equation = self._equation
        shift = max(-float(equation.derivative(values).min()), 0.0)
        return equation.picard_step(values, shift, equation.space.solver(-shift))

    def _keep(self, u: Floats, family: int) -> bool:
        space = self._equation.space
        values = space.values(u)
        if not (self.any_sign or looks_positive(values)) or self.near(u):
            return False
        if len(self.solutions) >= _MOST:
            raise SpentError(f"the search has found {_MOST} solutions")
        stable = (
            self.solutions[family].stable if family < len(self.solutions) else is_stable(self._equation, u)
        )
        self.solutions.append(KnownSolution(u, values, space.stiffness(u), stable, family))
        return True


def is_stable(equation: Equation, u: Floats) -> bool:
    """Exactly then does the linearisation obey the maximum principle."""
    space = equation.space
    try:
        response = space.values(space.solver(equation.slope(u))(space.load(np.ones_like(space.weights))))
    except (RuntimeError, np.linalg.LinAlgError):  # singular
        return False
    return bool(response.min() > -_UNDERSHOOT * response.max())
