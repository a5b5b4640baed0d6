"""From a fit to a proved piece: the degrees, the window, the stations and the test of sign."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.guess.branches.curves import Fit
from positivity_cli.guess.branches.paths import landmark
from positivity_cli.guess.guessers import guesser_of
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.claims import Piece, PieceBounds, Plan
from positivity_cli.proof.branches.piece import PieceProof, TrialCurve
from positivity_cli.proof.branches.residual import nodes
from positivity_cli.proof.claims import Hints
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches.context import COUNT_ACCURACY, Context, accuracy_for
from positivity_cli.prover.branches.counter import Counter, kept_share
from positivity_cli.prover.branches.failures import TooLongError, concluding
from positivity_cli.prover.branches.stations import plan_stations
from positivity_cli.prover.branches.windows import window_for

_MOST_NODES = 36  # in τ; beyond, two pieces are cheaper
_LEAST_DEGREE = 2  # in τ: a fold needs it
_MOST_STEEPNESS = 4  # by which F′ enlarges a term that is cut off; these are smooth
_NOISE = 4e-15  # of one term of a fit, relative to the first
_CUT_SHARE, _TRUNCATION_SHARE = (
    1 / 2,
    1 / 3,
)  # of the goal: for the terms of û that are cut off, and those of f
_EXISTENCE = 2.6  # γ² over Lδ. Existence needs 2
_CHEAP_LEVELS, _ALL_LEVELS = 3, 6  # of the ranges of û, in the test of sign
_TOO_INEXACT = "2K²Lδ < 1 fails: the residual is too large for the inverse norm"


class Aims(NamedTuple):
    goal: float  # the residual expected at the nodes
    morse_index: int
    gap: float  # the γ to keep
    true_gap: float = np.inf


def degree_for(context: Context, fit: Fit, goal: float) -> int | None:
    """The least at which the terms that are cut off stay below the goal; None if the fit has too few."""
    middle = fit.at(0)
    steepness = (
        1 + float(np.abs(context.corrector.derivative(middle)).max()) / context.lambda1 / _MOST_STEEPNESS
    )
    sizes = fit.sizes(context.parameter_derivative(middle) * (2 if fit.kind == "start" else 1))
    rests = np.cumsum(sizes[::-1])[::-1] * min(steepness, _MOST_STEEPNESS)
    allowed = max(_CUT_SHARE * goal, _NOISE * len(sizes) * sizes[0])
    return next((n for n in range(_LEAST_DEGREE, len(sizes) - 2) if rests[n + 1] < allowed), None)


def prove_fit(
    context: Context, fit: Fit, degree: int, ends: tuple[fmpq, fmpq] | None, aims: Aims
) -> tuple[PieceProof, Piece]:
    goal, index, gap, true_gap = aims
    curve = fit.exact(degree, goal / fit.stored(0).norm, ends)
    try:
        trial = TrialCurve(context.family, curve)
        orders = range(degree + 1, _MOST_NODES)
        order = next(
            n for n in orders if approx_float(trial.residual.truncation(n)) < _TRUNCATION_SHARE * goal
        )
    except (UnprovedError, StopIteration) as failure:
        raise TooLongError(str(failure) or "the residual varies too fast along it") from None
    proof = PieceProof(trial, window_for(trial, goal / gap))
    rules = context.chooser(accuracy_for(goal), is_start=curve.kind == "start")
    (taus, lebesgue), lipschitz = nodes(order), approx_float(proof.modulus(None)(fmpq(1)))
    most = (kept_share(context) * true_gap) ** 2 / 2  # of Lδ
    for tau in taus:
        context.spend(fit.basis)
        if approx_float((trial.residual.at(tau, rules) * lebesgue).upper()) * lipschitz > most:
            raise TooLongError(_TOO_INEXACT)
    product = approx_float(trial.residual.bound(order, rules)) * lipschitz
    if product > most:
        raise TooLongError(_TOO_INEXACT)
    gap = max(gap, (_EXISTENCE * product) ** 0.5)
    accuracy = accuracy_for(max(goal, COUNT_ACCURACY * fit.at(1).norm))
    stations = plan_stations(Counter(context, proof, fit, index, gap, accuracy))
    place = landmark(fit.at(0), context.family, context.isometries)
    plan = Plan(order, rules, stations, place, simple=curve.kind == "fold")
    with concluding():
        bounds = proof.bounds(plan, index)
    sign = None if bounds.nonnegative else _sign(proof, bounds)
    plan = replace(plan, sign=sign, simple=bounds.simple)
    return proof, Piece(curve, plan, replace(bounds, nonnegative=bounds.nonnegative or sign is not None))


def _sign(proof: PieceProof, bounds: PieceBounds) -> Hints | None:
    """The cheap tests alone: one success is enough for a whole branch."""
    for level in range(_CHEAP_LEVELS):
        with suppress(UnprovedError):
            if proof.is_nonnegative(bounds.pointwise, bounds.spread, Hints(range_level=level)):
                return Hints(range_level=level)
    return None


def with_sign(context: Context, piece: Piece) -> Piece:
    """With a test of sign that costs more, if one succeeds."""
    proof, bounds = PieceProof(TrialCurve(context.family, piece.curve), piece.bounds.window), piece.bounds
    function, wanted = proof.trial.u.at(fmpq(0)), proof.growth(bounds.pointwise, bounds.spread)
    layers = guesser_of(context.family.space.name, function).layer_hints(
        function, rational(bounds.pointwise), wanted, Hints()
    )
    marked = (replace(h, layer_eigenvalue=h.layer_eigenvalue or round_up(wanted, 4)) for h in layers)
    for hints in [*(Hints(range_level=level) for level in range(_CHEAP_LEVELS, _ALL_LEVELS)), *marked]:
        with suppress(UnprovedError):
            if proof.is_nonnegative(bounds.pointwise, bounds.spread, hints):
                return Piece(piece.curve, replace(piece.plan, sign=hints), replace(bounds, nonnegative=True))
    return piece
