"""Chooses the window of values for a piece."""

from flint import fmpq

from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.piece import TrialCurve
from positivity_cli.proof.claims import Interval
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.source.ranges import span

# Shares of the range of û.
_MARGINS = fmpq(1, 8), fmpq(1, 24), fmpq(1, 100), fmpq(1, 1000)  # the first only for a coarse û
_NEAR_POLE = fmpq(1, 50)  # a pole so near below it calls for a low margin
_LOW_MARGINS = fmpq(1, 4000), fmpq(1, 16_000)  # with these, the cells of the window are graded

_COARSE = 1e-3, 1e-4  # ρ/‖u‖ from which û is: up to two dimensions, and beyond, where E is larger
_ROOM = 4  # a low margin is at least so many times E
_CURVATURE_GROWTH = 2  # that a margin may cause


def window_for(trial: TrialCurve, rho: float) -> Interval:
    """With room for the E of about that ρ, unless f_uu grows too much on the way, as near a pole."""
    (least, greatest), family = trial.values, trial.family
    size, curvature = greatest - least, family.at(trial.parameters).derivative().derivative()
    allowed = _CURVATURE_GROWTH * max(map(abs, span(curvature, least, greatest, family.problem.domain)))

    def largest(lower: fmpq, upper: fmpq) -> fmpq | None:
        """None beyond a pole or a cut."""
        try:
            return max(map(abs, span(curvature, lower, upper, family.problem.domain)))
        except UnprovedError:
            return None

    def is_tame(lower: fmpq, upper: fmpq) -> bool:
        found = largest(lower, upper)
        return found is not None and found <= allowed

    is_coarse = rho > approx_float(trial.u.norms[0]) * _COARSE[family.region.dimension > 2]
    for share in _MARGINS[not is_coarse :]:
        window = Interval(round_down(least - size * share, 3), round_up(greatest + size * share, 5))
        if is_tame(*map(rational, window)):
            break
    if family.region.dimension > 1 or share > _NEAR_POLE:  # in more dimensions E needs the room
        return window
    if largest(least - size * _NEAR_POLE, greatest) is not None:
        return window
    error = rho * approx_float(family.region.volume) ** 0.5  # about E
    for share in (share for share in _LOW_MARGINS if approx_float(size * share) > _ROOM * error):
        window = window._replace(lower=round_down(least - size * share, 3))
        if is_tame(rational(window.lower), greatest):
            break
    return window
