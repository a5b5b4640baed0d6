"""One approximate solution on a polygon with walls."""

from typing import cast

import numpy as np

from positivity_cli.guess.candidate import Task
from positivity_cli.guess.piecewise.shift import shifted
from positivity_cli.guess.triangles.candidate import ESTIMATE_BITS, MeshCandidate
from positivity_cli.guess.triangles.levels import plan_inverse
from positivity_cli.guess.walls.aids import unstable_directions
from positivity_cli.guess.walls.levels import WallRefiner
from positivity_cli.guess.walls.space import Elements
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.walls.function import WallFunction
from positivity_cli.proof.walls.inverse import potential_of
from positivity_cli.proof.walls.residual import MeasuredWalls


class WallCandidate(MeshCandidate):
    _space: Elements
    _measured: MeasuredWalls | None

    def __init__(self, task: Task, space: Elements, u: Floats) -> None:
        super().__init__(task, space, u)
        self._source = shifted(task.problem.source, space.walls.shift)

    def approx_norm(self) -> float:
        """That to which the tolerance is relative."""
        return max(self._space.gradient_norm(self._u), float(np.abs(self._space.values(self._u)).max()))

    def approx_inverse_norm(self) -> float:
        function = cast(WallFunction, self._function(ESTIMATE_BITS))
        return unstable_directions(function, self._task.problem.source)[1]

    def inverse_hints(self) -> Hints:
        assert self._measured is not None
        function, source = self._measured.function, self._measured.source
        refiner = WallRefiner(potential_of(function, source), function.walls)
        return plan_inverse(refiner, *unstable_directions(function, source))

    def _automatic_degree(self, cells: int, goal: float) -> int:
        return max(super()._automatic_degree(cells, goal), self._space.walls.data_degree)

    def _may_restart(self, degree: int) -> bool:
        """The general search needs that 0 has the data."""
        return super()._may_restart(degree) and not self._space.walls.has_data
