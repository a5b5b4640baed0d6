"""The solution that a cover has located, as a start for Newton's method."""

from collections.abc import Mapping

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from positivity_cli.guess.counts.shooting import Search, Tested
from positivity_cli.guess.findings import Formula
from positivity_cli.proof.balls.array import Floats

_BISECTIONS = 50


def profile_of(search: Search, run: list[Tested], dimension: int) -> Formula:
    """The trajectory of the run's open cell that comes nearest to 0 at the boundary."""
    cell = max((cell for cell in run if not cell.finding.is_excluded), key=lambda cell: len(cell.signs))
    trial, ode = cell.part.trial, search.target.ode
    assert trial is not None
    first, last = trial.shot.starts
    lower, upper = (float((2 * end - first - last) / (last - first)) for end in search.starts(cell.part))
    for _ in range(_BISECTIONS):
        middle = (lower + upper) / 2
        is_past = trial.nodes[-1].at(middle)[0] * cell.finding.slope > 0
        lower, upper = (lower, middle) if is_past else (middle, upper)
    values, slopes = np.array([node.at(lower) for node in trial.nodes]).T
    places, kept = np.unique([node.place for node in trial.nodes], return_index=True)
    spline = CubicHermiteSpline(places, values[kept], slopes[kept])

    def formula(x: Mapping[int, Floats]) -> Floats:
        r = x[0] - float(ode.origin)
        is_half = ode.from_centre and dimension == 1
        return np.asarray(spline(np.abs(r - float(ode.length)) if is_half else r), dtype=np.float64)

    return formula
