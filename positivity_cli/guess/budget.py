"""A cap on the work of a search. It counts operations, not seconds, so that each run finds the same."""

from positivity_cli.guess.equation import Solver, Space
from positivity_cli.proof.balls.array import Floats

_OVERHEAD = 3000  # of one call, in nodes
_FACTORING = 25  # the cost of a new linearisation, in evaluations
_CONSTANT_SOLVE = 2  # likewise of a solve with a constant coefficient
_VARYING_SOLVE = 8  # and with one that varies, which may need an iteration


class SpentError(Exception):
    """The search has reached its cap on work."""


class Metered:
    """A space that refuses to go on once it has visited so many nodes."""

    def __init__(self, space: Space, allowance: float) -> None:
        self._space = space
        self.left = allowance
        self.size = space.size
        self.weights = space.weights

    def _charge(self, evaluations: int) -> None:
        self.left -= evaluations * (self.weights.size + _OVERHEAD)
        if self.left < 0:
            raise SpentError

    def coordinates(self, axis: int) -> Floats:
        return self._space.coordinates(axis)

    def values(self, u: Floats) -> Floats:
        self._charge(1)
        return self._space.values(u)

    def load(self, values: Floats) -> Floats:
        self._charge(1)
        return self._space.load(values)

    def stiffness(self, u: Floats) -> Floats:
        self._charge(1)
        return self._space.stiffness(u)

    def solver(self, c: Floats | float) -> Solver:
        self._charge(_FACTORING)
        solve = self._space.solver(c)

        def metered(load: Floats) -> Floats:
            self._charge(_CONSTANT_SOLVE if isinstance(c, float) else _VARYING_SOLVE)
            return solve(load)

        return metered
