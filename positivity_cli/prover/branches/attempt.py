"""From a fit to a proved piece: the degrees, the window, the stations and the test of sign."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import fmpq

from positivity_cli.guess.branches.curves import Fit
from positivity_cli.guess.branches.paths import landmark
from positivity_cli.guess.guessers import guesser
from positivity_cli.guess.orders import Chooser
from positivity_cli.proof.balls.decimals import round_down, round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.claims import Piece, PieceBounds, Plan
from positivity_cli.proof.branches.piece import PieceProof, TrialCurve
from positivity_cli.proof.branches.residual import nodes
from positivity_cli.proof.claims import Hints, Interval
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_TAU_DEGREE
from positivity_cli.proof.source.ranges import span
from positivity_cli.prover.branches.context import Context, accuracy_for
from positivity_cli.prover.branches.failures import TooLongError, concluding
from positivity_cli.prover.branches.stations import kept_share, plan_stations

_MOST_NODES = 36


def degree_for(context: Context, fit: Fit, goal: float) -> int | None:
    """The least at which the terms that are cut off stay below the goal; None if the fit has too few."""
    middle = fit.at(0)
    steepness = 1 + float(np.abs(context.corrector.derivative(middle)).max()) / context.lambda1 / 4
    sizes = fit.sizes(context.parameter_derivative(middle) * (2 if fit.kind == "start" else 1))
    rests = np.cumsum(sizes[::-1])[::-1] * min(steepness, 4)
    noise = 4e-15 * len(sizes) * sizes[0]
    small = [n for n in range(3, len(sizes) - 1) if rests[n] < max(goal / 2, noise)]
    return small[0] - 1 if small else None


def prove_fit(
    context: Context,
    fit: Fit,
    degree: int,
    ends: tuple[fmpq, fmpq] | None,
    goal: float,
    index: int,
    gap: float,
    least: float = np.inf,
) -> Piece:
    """`goal` is the residual expected at the nodes, `gap` the γ to keep, and `least` the true γ."""
    curve = fit.exact(degree, goal / fit.stored(0).norm, ends)
    try:
        trial = TrialCurve(context.family, curve)
        orders = range(degree + 1, min(_MOST_NODES, MAX_TAU_DEGREE))
        order = next(n for n in orders if approx_float(trial.residual.truncation(n)) < goal / 3)
    except (UnprovedError, StopIteration) as failure:
        raise TooLongError(str(failure) or "the residual varies too fast along it") from None
    proof = PieceProof(trial, _window(trial, goal / gap))
    rules = Chooser(context.family.space.name, accuracy_for(goal), is_start=curve.kind == "start")
    for tau in nodes(order)[0]:
        context.check_time()
        trial.residual.at(tau, rules)
    product = approx_float(trial.residual.bound(order, rules) * proof.modulus(None).terms[0][0])
    gap = max(gap, (2.6 * product) ** 0.5)  # existence needs 2K²Lδ < 1
    if 2 * product > (kept_share(context) * least) ** 2:
        raise TooLongError("2K²Lδ < 1 fails: the residual is too large for the inverse norm")
    stations = plan_stations(context, proof, index, gap, accuracy_for(max(goal, 1e-5 * fit.at(1).norm)))
    plan = Plan(order, rules, stations, landmark(fit.at(0), context.family))
    with concluding():
        bounds = proof.bounds(plan, index)
    if (sign := _sign(proof, bounds)) is not None:
        plan = replace(plan, sign=sign)
        bounds = proof.bounds(plan, index)
    return Piece(curve, plan, bounds)


def _window(trial: TrialCurve, rho: float) -> Interval:
    """With room for the E of about that ρ, unless f_uu grows too much on the way, as near a pole."""
    (least, greatest), family = trial.values, trial.family
    size, curvature = greatest - least, family.at(trial.parameters).derivative().derivative()

    def largest(lower: fmpq, upper: fmpq) -> fmpq:
        return max(map(abs, span(curvature, lower, upper, family.problem.domain)))

    inner = largest(least, greatest)
    is_coarse = rho > approx_float(trial.u.norms[0]) / (1000 if family.region.dimension < 3 else 10_000)
    for share in (8, 24, 100, 1000)[not is_coarse :]:
        window = Interval(round_down(least - size / share, 3), round_up(greatest + size / share, 5))
        with suppress(UnprovedError):
            if largest(*map(rational, window)) <= 2 * inner:
                break
    return window


def _sign(proof: PieceProof, bounds: PieceBounds) -> Hints | None:
    """The cheap tests alone: one success is enough for a whole branch."""
    for level in range(3):
        with suppress(UnprovedError):
            if proof.is_nonnegative(bounds.pointwise, bounds.spread, Hints(range_level=level)):
                return Hints(range_level=level)
    return None


def with_sign(context: Context, piece: Piece) -> Piece:
    """With a test of sign that costs more, if one succeeds."""
    proof, bounds = PieceProof(TrialCurve(context.family, piece.curve), piece.bounds.window), piece.bounds
    function, wanted = proof.trial.u.at(fmpq(0)), proof.growth(bounds.pointwise, bounds.spread)
    layers = guesser(context.family.space.name).layer_hints(
        function, rational(bounds.pointwise), wanted, Hints()
    )
    marked = (replace(h, layer_eigenvalue=h.layer_eigenvalue or round_up(wanted, 4)) for h in layers)
    for hints in [*(Hints(range_level=level) for level in range(3, 6)), *marked]:
        with suppress(UnprovedError):
            if proof.is_nonnegative(bounds.pointwise, bounds.spread, hints):
                return Piece(piece.curve, replace(piece.plan, sign=hints), replace(bounds, nonnegative=True))
    return piece
