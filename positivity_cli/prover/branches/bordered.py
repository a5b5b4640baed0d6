"""The job for a fold, or for a start from a bifurcation point."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from positivity_cli.guess.branches import curves
from positivity_cli.guess.branches.corrector import Point, norm
from positivity_cli.guess.branches.curves import Fit
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.claims import Kind, Piece
from positivity_cli.proof.branches.folds import turn
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches.attempt import degree_for, prove_fit
from positivity_cli.prover.branches.context import FLOOR, Context
from positivity_cli.prover.branches.failures import InaccurateError, LateError, TooLongError, concluding
from positivity_cli.prover.branches.stations import SINGULAR, gaps


class SingularPoint(NamedTuple):
    kind: Kind
    centre: Point  # the turning point, or u = 0 at the bifurcation point
    direction: Point  # of norm 1, along the path
    reach: float  # how far the piece may go along it


class BorderedPiece(NamedTuple):
    piece: Piece
    ends: tuple[Point, Point]
    reach: float


def prove_singular(context: Context, singular: SingularPoint) -> BorderedPiece | str | None:
    """Or why that failed. None: the piece would not reach into the range."""
    with arithmetic():
        try:
            return _prove(context, singular)
        except UnprovedError as failure:
            return str(failure)


def _prove(context: Context, singular: SingularPoint) -> BorderedPiece | None:
    spectrum = context.spectrum(singular.centre)
    index = int(np.abs(spectrum - 1).argmin())
    gap = min(gaps(spectrum, index, 1))
    if not gap > 0.01:
        raise UnprovedError(SINGULAR)
    rough, reach = _sized(context, singular, gap)
    values = [rough.at(tau).value for tau in (-1, 0, 1)]
    _, lower, upper = context.family.continuation
    margin = (max(values) - min(values)) / 50
    if max(values) + margin < approx_float(lower) or min(values) - margin > approx_float(upper):
        return None
    strictness, found = 1.0, None
    for attempt in range(5):
        try:
            found, is_final = _attempt(context, singular, rough, reach, strictness, index, gap)
        except UnprovedError as failure:
            if found:
                break
            if attempt == 4 or isinstance(failure, LateError):
                raise
            if isinstance(failure, InaccurateError):
                strictness *= 20
            else:
                rough, reach = _rough(context, singular, reach / 2), reach / 2
            continue
        excess = 2 * approx_float(found.piece.bounds.spread) / (context.tolerance * abs(values[1]) + 1e-300)
        if excess < 0.98 or is_final:
            break
        strictness *= 1.5 * excess
    assert found is not None
    return found


def _rough(context: Context, singular: SingularPoint, reach: float) -> Fit:
    chord, centre = reach * singular.direction.u, singular.centre
    terms = [chord, 0 * chord] if singular.kind == "start" else [centre.u, chord]
    line = Fit(singular.kind, centre.basis, np.array(terms), np.array([centre.value, 0]))
    for _ in range(4):
        line = curves.bordered(context.corrector, line, singular.direction.u, 3, 1e-10)
        _, slope, bend, third = line.parameter
        if singular.kind == "start" or not abs(slope + third) > abs(bend) / 16:
            break
        shift = float(np.clip(-(slope + third) / (4 * bend), -8, 8))  # to where both ends have one λ
        centre = line.stored(shift)
        line = Fit(singular.kind, centre.basis, np.array([centre.u, chord]), np.array([centre.value, 0]))
    return line


def _sized(context: Context, singular: SingularPoint, gap: float) -> tuple[Fit, float]:
    """A rough piece for which η should be about a third of γθ."""
    corrector, reach = context.corrector, singular.reach
    for _ in range(12):
        context.check_time()
        try:
            rough = _rough(context, singular, reach)
        except UnprovedError:
            reach /= 3
            continue
        points = [rough.at(tau) for tau in (-1, 0, 1)]
        space, values = rough.basis.space, points[2].values
        f_lambda = corrector.parts(rough.basis, values, 0)[1]
        theta = abs(space.load(f_lambda) @ singular.direction.u) / np.sqrt(
            np.vdot(space.weights, f_lambda**2) / context.lambda1
        )
        curvature = max(np.abs(corrector.derivative(point, 2)).max() for point in points)
        slope = np.abs(corrector.parts(rough.basis, values, 1)[1]).max()
        change = curvature * np.abs(values - points[0].values).max() / 2 + slope * np.ptp(
            [p.value for p in points]
        )
        wander = 8 * norm(rough.basis, rough.terms[1]) / reach if singular.kind == "start" else 0
        excess = max(change / context.lambda1 / (0.3 * gap * theta), wander)
        if theta < 0.01:  # F_λ lies in the range of F′, so this is no fold
            break
        if excess < 1:
            return rough, reach
        reach /= float(np.clip(excess ** (0.7 if singular.kind == "start" else 1), 1.1, 8))
    raise UnprovedError(SINGULAR)


def _attempt(
    context: Context,
    singular: SingularPoint,
    rough: Fit,
    reach: float,
    strictness: float,
    index: int,
    gap: float,
) -> tuple[BorderedPiece, bool]:
    """The piece, and whether no more accuracy is to be had."""
    far = rough.at(1)
    rise = float(np.ptp([rough.at(tau).value for tau in (-1, 0, 1)]))
    goal = min(context.fold_goal(far), rise * context.parameter_derivative(far) / 400 or np.inf) / strictness
    goal = max(goal, FLOOR * far.norm)
    basis = far.basis
    if context.discretisation.SHARED:
        residual = goal
    else:
        basis = basis.chosen(context.family.problem.basis, goal / far.norm)
        basis, residual = context.refined(far.moved(basis), singular.direction.moved(basis).u, goal)
    is_final = context.discretisation.SHARED or residual > goal or goal <= FLOOR * far.norm
    goal, across = max(goal, residual), singular.direction.moved(basis).u
    fit = replace(rough, basis=basis, terms=np.array([basis.taken(rough.basis, u) for u in rough.terms]))
    for degree in 7, 11, 17:
        context.check_time()
        fit = curves.bordered(context.corrector, fit, across, degree, goal / far.norm / 100)
        if (needed := degree_for(context, fit, goal)) is not None:
            piece = prove_fit(context, fit, needed, None, goal, index, 0.7 * gap)
            if singular.kind == "fold":
                with concluding():
                    turn(ProvedPiece(context.family, piece))
            return BorderedPiece(
                piece, (fit.at(-1).moved(rough.basis), fit.at(1).moved(rough.basis)), reach
            ), is_final
    raise TooLongError("û(τ) varies too fast")
