"""The job for a span between folds: as few regular pieces as will do, and what is left unproved."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.guess.branches import curves
from positivity_cli.guess.branches.corrector import Point
from positivity_cli.guess.branches.curves import Fit
from positivity_cli.guess.branches.spans import Span, in_one_basis, short
from positivity_cli.guess.branches.tracing import STEEP
from positivity_cli.proof.balls.array import Floats
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.chain import leaves_zero, verify_nonzero
from positivity_cli.proof.branches.claims import Piece
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches.attempt import Aims, degree_for, prove_fit
from positivity_cli.prover.branches.bifurcations import crossing_goal, with_crossings
from positivity_cli.prover.branches.context import FLOOR, Context, has_symmetry
from positivity_cli.prover.branches.counter import gaps
from positivity_cli.prover.branches.failures import FINAL, SINGULAR, DriftError, InaccurateError, TooLongError
from positivity_cli.prover.branches.gaps import Unproved

Outcome = Piece | Unproved | Point  # a point is a bifurcation point in floats

_LEAST_GAP = 1 / 64  # from 1 to the eigenvalues, at an end of a piece; the counts grow like its inverse
_CHEAP_LEAST_GAP = 1 / 512  # on an interval or a ball, where an eigenvalue does reach 1
_LASTING_LEAST_GAP = 1 / 5000  # there, if it only stays near 1, and a polynomial f keeps the pieces long
_LEAST_SQUARE = 16  # gap² over L times the residual at the nodes, at which a piece is just proved
_BISECTIONS, _CHEAP_BISECTIONS = 6, 9  # for the place of that gap, to about its own size
# Where it costs no Morse index, a piece is proved among symmetric functions below this gap, for this gain:
_FREE_GAP, _FREE_GAIN = 0.125, 2
_SYMMETRIC_GAIN = 4  # in the gap, for which the Morse index is given up if the counts grow many
_MOST_FAILURES = 4  # of whole proofs in one job; a piece that is only too long is found out cheaply
_MOST_HALVINGS = 10  # of a span
_ROUGH_DEGREE, _ROUGH_TOLERANCE = 6, 1e-7  # of the fit from which the choices are made
_SMOOTH = 1e-4  # the last terms of a rough fit against its linear one, on a span of a usual length
_DEGREES = 11, 17  # in τ, if the rough fit does not tell; beyond, two pieces are cheaper
_SAMPLES = 9  # of the rough fit
# A piece keeps this share of its least gap. A larger share takes more counts, a smaller one more accuracy.
_KEPT_SHARE = 1 / 3.5
_COSTLY_KEPT_SHARE, _COSTLY_GAP = 1 / 2, 0.15  # in three dimensions, below that gap
_HOPELESS = 0.1  # L times the residual at the nodes, over the square of the whole gap
_MOST_KEPT_SHARE = 0.75  # where the residual cannot be made smaller


class State(NamedTuple):
    morse_index: int
    gap: float  # from 1 to the eigenvalues


def divided(context: Context, span: Span) -> list[Span]:
    """Into spans of a usual length. Two of them stay one if û(τ) is as smooth on it, as near u = 0."""
    parts = span.divided()
    if len(parts) == 2 and not context.is_cheap:
        with suppress(UnprovedError):
            sizes = _rough_fit(context, span).sizes(0)
            if sizes[-2:].max() < _SMOOTH * sizes[1]:
                return [span]
    return parts


def _rough_fit(context: Context, span: Span) -> Fit:
    points = in_one_basis([context.coarse(point) for point in span.points])
    return curves.along(context.corrector, points, span.ends, _ROUGH_DEGREE, _ROUGH_TOLERANCE)


def prove_span(context: Context, span: Span) -> list[Outcome]:
    """In the order of the span."""
    with arithmetic():
        return _Job().prove(context.with_own_work(), span, 0)


def _state(context: Context, fit: Fit, tau: float) -> State:
    spectrum = context.spectrum(fit.at(tau))
    index = int(np.sum(spectrum > 1))
    return State(index, min(gaps(spectrum, index, 0)))


def _has_own_index(context: Context, fit: Fit, tau: float, ends: list[State], least_gap: float) -> bool:
    """Whether τ lies between two bifurcation points, where the index can be proved."""
    index, gap = _state(context, fit, tau)
    return gap > least_gap and all(index != end.morse_index for end in ends)


def _hopeless_gap(context: Context, fit: Fit) -> float:
    """Below it, existence needs a smaller residual than a solve in floats has."""
    points = [fit.at(-1), fit.at(1)]
    return float(
        (_LEAST_SQUARE * context.lipschitz(points) * FLOOR * max(point.norm for point in points)) ** 0.5
    )


class _Job:
    def __init__(self) -> None:
        self._failures = 0

    def prove(self, context: Context, span: Span, depth: int, trimmed: bool = False) -> list[Outcome]:
        """`trimmed`: the ends were chosen for their gaps."""
        fit = None
        try:
            context.spend(span.points[-1].basis)
            fit = _rough_fit(context, span)
            return self._with_fit(context, span, fit, depth, trimmed)
        except UnprovedError as failure:
            self._failures += not isinstance(failure, TooLongError)
            first, last = map(approx_float, span.ends)
            parts = span.halved(fit.at(0).value if fit else (first + last) / 2)
            spent = self._failures >= _MOST_FAILURES or depth == _MOST_HALVINGS
            if spent or len(parts) < 2 or isinstance(failure, FINAL):
                return [Unproved.because(failure, first, last)]
        return [result for part in parts for result in self.prove(context, part, depth + 1)]

    def _with_fit(self, context: Context, span: Span, fit: Fit, depth: int, trimmed: bool) -> list[Outcome]:
        first, middle, last = states = [_state(context, fit, tau) for tau in (-1, 0, 1)]
        may_restrict = not context.symmetric and has_symmetry(fit.basis)
        restricted = replace(context, symmetric=True)
        is_free = may_restrict and context.keeps_index(fit.basis)
        for tau, state in (-1, first), (1, last):
            if (
                is_free
                and state.gap < _FREE_GAP
                and _state(restricted, fit, tau).gap > _FREE_GAIN * state.gap
            ):
                return self.prove(restricted, span, depth)
        least_gap = _LEAST_GAP
        if context.is_cheap and first.morse_index != last.morse_index:
            least_gap = _CHEAP_LEAST_GAP
        elif context.is_cheap and not may_restrict:
            is_polynomial = all(part.degrees for part in context.family.parts)
            least_gap = _LASTING_LEAST_GAP if is_polynomial else _CHEAP_LEAST_GAP
        hopeless = _hopeless_gap(context, fit)
        least_gap = max(least_gap, hopeless)
        ends = zip((first, last), span.anchored, strict=True)
        weak = [state.gap < (hopeless if near else least_gap) for state, near in ends]
        if not trimmed and (any(weak) or first.morse_index != last.morse_index):
            if all(weak) and middle.gap >= least_gap:
                raise TooLongError(SINGULAR)
            return self._around(context, span, fit, depth, [first, last], weak, least_gap)
        if len({state.morse_index for state in states}) > 1:
            raise TooLongError(SINGULAR)
        try:
            return _piece(context, span, fit, State(first.morse_index, min(state.gap for state in states)))
        except DriftError:
            if is_free or (
                may_restrict and depth and _state(restricted, fit, 0).gap > _SYMMETRIC_GAIN * middle.gap
            ):
                return self.prove(restricted, span, depth)
            raise

    def _around(
        self,
        context: Context,
        span: Span,
        fit: Fit,
        depth: int,
        states: list[State],
        weak: list[bool],
        least_gap: float,
    ) -> list[Outcome]:
        """The parts from each sound end to where an eigenvalue comes near 1, and what lies between them."""
        edges, places, width = [], [], approx_float(span.ends[1] - span.ends[0])
        bisections = _CHEAP_BISECTIONS if context.is_cheap else _BISECTIONS
        for end, value, (index, _), is_weak in zip((-1.0, 1.0), span.ends, states, weak, strict=True):
            good, bad = end, -end
            for _ in range(0 if is_weak else bisections):
                found, gap = _state(context, fit, middle := (good + bad) / 2)
                good, bad = (middle, bad) if found == index and gap >= least_gap else (good, middle)
            places.append(good)
            edges.append(value if good == end else short(fit.at(good).value, width))
        if not (edges[1] - edges[0]) * (span.ends[1] - span.ends[0]) > 0:
            raise TooLongError(SINGULAR)
        if context.is_cheap and _has_own_index(context, fit, sum(places) / 2, states, least_gap):
            raise TooLongError(SINGULAR)

        def part(first: fmpq, last: fmpq) -> list[Outcome]:
            return [] if first == last else self.prove(context, span.part(first, last), depth, trimmed=True)

        before = part(span.ends[0], edges[0])
        if not context.symmetric and has_symmetry(fit.basis):
            between = self.prove(replace(context, symmetric=True), span.part(*edges), depth)
        else:
            crosses = states[0].morse_index != states[1].morse_index and not any(weak)
            cause = (
                "the Morse index changes without a fold, as at a bifurcation point" if crosses else SINGULAR
            )
            between = [Unproved(approx_float(edges[0]), approx_float(edges[1]), cause)]
        return [*before, *between, *part(edges[1], span.ends[1])]


def _samples(span: Span, rough: Fit, taus: Floats) -> list[Point]:
    """At those τ, from −1 on. A first u = 0 stays exact."""
    points = [rough.at(tau) for tau in taus]
    return points if span.points[0].norm else [span.points[0], *points[1:]]


def _piece(context: Context, span: Span, rough: Fit, state: State) -> list[Outcome]:
    """One piece, and the bifurcation points on it. Needs the least gap along the span."""
    is_costly = context.family.region.dimension > 2 and state.gap < _COSTLY_GAP
    gap = state.gap * (_COSTLY_KEPT_SHARE if is_costly else _KEPT_SHARE)
    points = _samples(span, rough, np.linspace(-1, 1, _SAMPLES))
    whole = replace(context, symmetric=False)
    may_cross = context.symmetric and not context.keeps_index(rough.basis)
    crosses = may_cross and _state(whole, rough, -1).morse_index != _state(whole, rough, 1).morse_index
    goal, size = context.regular_goal(points, 1 / gap), max(point.norm for point in points)
    if FLOOR * size * context.lipschitz(points) > _HOPELESS * state.gap**2:
        raise TooLongError("2K²Lδ < 1 needs a residual below the rounding errors")
    if crosses:
        goal = min(goal, crossing_goal(context, points, 1 / gap))
    if context.discretisation.SHARED:
        basis = in_one_basis(list(span.points))[0].basis
    else:
        basis = rough.basis.chosen(context.family.problem.basis, goal / size)
        for end in sorted((p for p in (points[0], points[-1]) if p.norm), key=lambda p: -p.norm):
            basis, residual = context.refined(end.moved(basis), None, goal)
            goal = max(goal, residual)
        if goal * context.lipschitz(points) > _HOPELESS * state.gap**2:
            raise InaccurateError(STEEP)
    gap = min(gap * max(goal / context.needed(points, 1 / gap), 1) ** 0.5, _MOST_KEPT_SHARE * state.gap)
    known = degree_for(context, rough, goal)
    for degree in (known + 2,) if known else _DEGREES:
        context.spend(basis, degree)
        starts = _samples(span, rough, -np.cos(np.pi * np.arange(degree + 1) / degree))  # at the fit's nodes
        moved = [Point(basis, basis.taken(p.basis, p.u), p.value) for p in starts]
        fit = curves.along(context.corrector, moved, span.ends, degree, context.newton_tolerance(goal, size))
        if (needed := degree_for(context, fit, goal) or known) is not None:
            proof, piece = prove_fit(
                context, fit, needed, span.ends, Aims(goal, state.morse_index, gap, state.gap)
            )
            if not leaves_zero(link := ProvedPiece(context.family, piece)):
                verify_nonzero(link)
            return [*with_crossings(context, proof, piece, fit)] if crosses else [piece]
    raise TooLongError("û(τ) varies too fast")
