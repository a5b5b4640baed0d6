"""The job for a fold, or for a start from a bifurcation point."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.guess.branches import curves
from positivity_cli.guess.branches.basis import Basis
from positivity_cli.guess.branches.corrector import Point, norm
from positivity_cli.guess.branches.curves import Fit
from positivity_cli.guess.branches.eigenvalues import largest
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.claims import Kind, Piece
from positivity_cli.proof.branches.folds import turn
from positivity_cli.proof.branches.piece import PieceProof, TrialCurve
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches.attempt import Aims, degree_for, prove_fit
from positivity_cli.prover.branches.context import FLOOR, Context, accuracy_for, has_symmetry
from positivity_cli.prover.branches.counter import gaps
from positivity_cli.prover.branches.failures import (
    FINAL,
    InaccurateError,
    OutOfReachError,
    TooLongError,
    concluding,
)
from positivity_cli.prover.branches.gaps import Unproved
from positivity_cli.prover.branches.windows import window_for

_LEAST_GAP = 0.01  # from 1 to the other eigenvalues
_SYMMETRIC_GAP = 0.05  # below it the piece is proved among symmetric functions, if there are any
_FREE_SYMMETRIC_GAP = 0.125  # likewise, where it keeps its Morse index
_KEPT_SHARE = 0.7  # of that gap; a short piece hardly drifts
_LEAST_THETA = 1e-3  # below it F_λ is taken to lie in the range of F′, so that this is no fold
_ETA_SHARE = 0.35  # of γθ: the aim for η. It must be below 1, and K grows as it gets there
_ROUGH_POTENTIAL = 1e-6  # the error of quadrature in that estimate, against the length of the piece
_SIZINGS = 12  # trials of a length
_BLIND_SHRINKING = 3  # where a trial does not tell by how much it is too long
_SHRINKING = 1.1, 30  # the least and the greatest factor from one trial to the next
_HALVINGS_FOR_BIFURCATION = 5  # of those, to leave one off the piece; it may lie at the fold itself
_CENTRINGS = 4  # trials to give both ends one λ
_TILT = 1 / 16  # the difference of those that may be left, against the bend
_MOST_SHIFT = 8  # in one trial, in lengths of the piece
_ROUGH_DEGREE, _ROUGH_TOLERANCE = 3, 1e-10
_MARGIN = 1 / 50  # of the rise of a rough piece: its error
_ATTEMPTS = 5
_STRICTER = 20  # the factor in the residual after a failure for want of accuracy
_OVERSHOOT = 1.5  # likewise, over what a fold that is too wide suggests
_RISE_SHARE = 1 / 400  # the residual against ‖F_λ‖ times the rise: the spread must be far below that
_MOST_RISE_SHARE = 1 / 12  # from here on the spread hides the turn, at any length
_JOINT_SHARE = 1 / 8  # of the gap at an end: about what its neighbour keeps, less a margin
_DEGREES = 7, 11, 17  # in τ
_DEGENERATE = "F′ is singular there, and it is no plain fold or start: another branch may meet it"


class SingularPoint(NamedTuple):
    kind: Kind
    centre: Point  # the turning point, or u = 0 at the bifurcation point
    direction: Point  # of norm 1, along the path
    reach: float  # how far the piece may go along it


class BorderedPiece(NamedTuple):
    piece: Piece | None  # None: it lies outside the range, and is not proved
    ends: tuple[Point, Point]
    reach: float


def prove_singular(context: Context, singular: SingularPoint) -> BorderedPiece | Unproved:
    with arithmetic():
        try:
            return _prove(context.with_own_work(), singular)
        except UnprovedError as failure:
            return Unproved.because(failure, singular.centre.value, singular.centre.value)


def _index_and_gap(context: Context, centre: Point) -> tuple[int, float]:
    spectrum = context.spectrum(centre)
    index = int(np.abs(spectrum - 1).argmin())
    return index, min(gaps(spectrum, index, 1))


def _prove(context: Context, given: SingularPoint) -> BorderedPiece:
    singular = given._replace(centre=context.coarse(given.centre), direction=context.coarse(given.direction))
    index, gap = _index_and_gap(context, singular.centre)
    basis = singular.centre.basis
    if has_symmetry(basis) and gap < (_FREE_SYMMETRIC_GAP if context.keeps_index(basis) else _SYMMETRIC_GAP):
        context = replace(context, symmetric=True)
        index, gap = _index_and_gap(context, singular.centre)
    if not gap > _LEAST_GAP:
        raise UnprovedError(_DEGENERATE)
    rough, reach = _sized(context, singular, gap)
    values = [rough.at(tau).value for tau in (-1, 0, 1)]
    _, lower, upper = context.family.continuation
    margin = (max(values) - min(values)) * _MARGIN
    if max(values) + margin < approx_float(lower) or min(values) - margin > approx_float(upper):
        return BorderedPiece(None, _ends(rough, given.centre.basis), reach)
    strictness, found = 1.0, None
    for attempt in range(_ATTEMPTS):
        try:
            piece, fit, is_final = _attempt(context, given, rough, strictness, index, gap)
        except UnprovedError as failure:
            if found:
                break
            if attempt == _ATTEMPTS - 1 or isinstance(failure, FINAL):
                raise
            if isinstance(failure, InaccurateError):
                strictness *= _STRICTER
            else:
                rough, reach = _rough(context, singular, reach / 2), reach / 2
            continue
        found = BorderedPiece(piece, _ends(fit, given.centre.basis), reach)
        excess = 2 * approx_float(piece.bounds.spread) / (context.tolerance * context.scale(values[1]))
        if singular.kind == "fold":
            excess = max(excess, _joint_excess(context, piece, fit, reach))
            if context.is_cheap and not piece.bounds.simple and strictness == 1:
                excess = max(excess, _STRICTER)
        if excess < 1 - _MARGIN or is_final:
            break
        strictness *= _OVERSHOOT * excess
    assert found is not None
    return found


def _ends(fit: Fit, basis: Basis) -> tuple[Point, Point]:
    return fit.at(-1).moved(basis), fit.at(1).moved(basis)


def _joint_excess(context: Context, piece: Piece, fit: Fit, reach: float) -> float:
    """How far the spread leaves an end in doubt, over the radius of uniqueness of its neighbour."""
    end = context.coarse(fit.at(1))
    doubt = approx_float(piece.bounds.spread) * reach / abs(end.value - fit.at(0).value)
    gap = float(np.abs(largest(end.basis, context.corrector.derivative(end), context.lambda1)[0] - 1).min())
    return doubt * context.lipschitz([end]) / (_JOINT_SHARE * gap)


def _rough(context: Context, singular: SingularPoint, reach: float) -> Fit:
    """A fold is moved until both of its ends have about one λ."""
    chord, centre = reach * singular.direction.u, singular.centre
    terms = [chord, 0 * chord] if singular.kind == "start" else [centre.u, chord]
    line = Fit(singular.kind, centre.basis, np.array(terms), np.array([centre.value, 0]))
    for _ in range(_CENTRINGS):
        line = curves.bordered(context.corrector, line, singular.direction.u, _ROUGH_DEGREE, _ROUGH_TOLERANCE)
        _, slope, bend, third = line.parameter
        if singular.kind == "start" or not abs(slope + third) > _TILT * abs(bend):
            break
        centre = line.stored(float(np.clip(-(slope + third) / (4 * bend), -_MOST_SHIFT, _MOST_SHIFT)))
        line = Fit(singular.kind, centre.basis, np.array([centre.u, chord]), np.array([centre.value, 0]))
    return line


def _sized(context: Context, singular: SingularPoint, gap: float) -> tuple[Fit, float]:
    """A rough piece for which η is as aimed at, and its reach."""
    reach, halvings = singular.reach, _HALVINGS_FOR_BIFURCATION
    for _ in range(_SIZINGS):
        context.spend(singular.centre.basis)
        try:
            rough = _rough(context, singular, reach)
        except UnprovedError:
            reach /= _BLIND_SHRINKING
            continue
        if not _theta(context, rough.at(1), singular.direction) > _LEAST_THETA:
            break
        excess = _excess(context, rough, gap)
        if excess < 1 and halvings and _breaks_symmetry(context, rough):
            excess, halvings = 2, halvings - 1
        if excess < 1:
            return rough, reach
        reach /= float(np.clip(excess * _SHRINKING[0], *_SHRINKING))
    raise UnprovedError(_DEGENERATE)


def _breaks_symmetry(context: Context, rough: Fit) -> bool:
    """Whether an eigenvalue of another class passes 1 on the piece. Only a regular piece can enclose that."""
    if not context.symmetric or context.keeps_index(rough.basis):
        return False
    whole, ends = replace(context, symmetric=False), (rough.at(-1), rough.at(1))
    first, last = (
        int(np.sum(whole.spectrum(end) > 1)) - int(np.sum(context.spectrum(end) > 1)) for end in ends
    )
    return rough.kind == "fold" and bool(first != last)


def _theta(context: Context, point: Point, direction: Point) -> float:
    """The cosine between F_λ and the null vector."""
    load = point.basis.space.load(context.corrector.parts(point.basis, point.values, 0)[1])
    return float(abs(load @ direction.u)) / (context.parameter_derivative(point) or np.inf)


def _excess(context: Context, rough: Fit, gap: float) -> float:
    """By how much the piece is too long, from the proof's own bounds with the residual left out."""
    try:
        trial = TrialCurve(context.family, rough.exact(_ROUGH_DEGREE, _ROUGH_TOLERANCE, None))
        rules = context.chooser(
            accuracy_for(_ROUGH_POTENTIAL * norm(rough.basis, rough.at(1).u - rough.at(-1).u))
        )
        size, push, defect = map(approx_float, PieceProof(trial, window_for(trial, 0)).border(fmpq(0), rules))
    except UnprovedError:
        return _BLIND_SHRINKING
    if not push > 0:
        return max(_BLIND_SHRINKING, defect / (_ETA_SHARE * gap))
    return min(defect * size / (_ETA_SHARE * gap * push), max(_BLIND_SHRINKING, defect / (_ETA_SHARE * gap)))


def _attempt(
    context: Context, singular: SingularPoint, rough: Fit, strictness: float, index: int, gap: float
) -> tuple[Piece, Fit, bool]:
    """The piece, its fit, and whether no more accuracy is to be had."""
    far = rough.at(1)
    rise = float(np.ptp([rough.at(tau).value for tau in (-1, 0, 1)]))
    goal = min(context.fold_goal(far), _RISE_SHARE * rise * context.parameter_derivative(far) or np.inf)
    goal = max(goal / strictness, FLOOR * far.norm)
    basis, residual = singular.centre.basis, goal
    if not context.discretisation.SHARED:
        basis = basis.chosen(context.family.problem.basis, goal / far.norm)
        basis, residual = context.refined(far.moved(basis), singular.direction.moved(basis).u, goal)
    if singular.kind == "fold" and residual > _MOST_RISE_SHARE * rise * context.parameter_derivative(far):
        raise OutOfReachError("it turns too gently for the accuracy of the largest basis")
    is_final = context.discretisation.SHARED or residual > goal or goal <= FLOOR * far.norm
    goal, across = max(goal, residual), singular.direction.moved(basis).u
    fit = replace(rough, basis=basis, terms=np.array([basis.taken(rough.basis, u) for u in rough.terms]))
    for degree in _DEGREES:
        context.spend(basis, degree)
        fit = curves.bordered(
            context.corrector, fit, across, degree, context.newton_tolerance(goal, far.norm)
        )
        if (needed := degree_for(context, fit, goal)) is not None:
            _, piece = prove_fit(context, fit, needed, None, Aims(goal, index, _KEPT_SHARE * gap))
            if singular.kind == "fold":
                with concluding():
                    turn(ProvedPiece(context.family, piece))
            return piece, fit, is_final
    raise TooLongError("û(τ) varies too fast")
