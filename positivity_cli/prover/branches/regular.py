"""The job for a span between folds: as few regular pieces as will do, and the gaps that are left."""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from positivity_cli.guess.branches import curves
from positivity_cli.guess.branches.corrector import Point
from positivity_cli.guess.branches.curves import Fit
from positivity_cli.guess.branches.spans import Span, in_one_basis, short
from positivity_cli.proof.balls.probe import arithmetic
from positivity_cli.proof.balls.scalars import approx_float
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.chain import leaves_zero, verify_nonzero
from positivity_cli.proof.branches.claims import Piece
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches.attempt import degree_for, prove_fit
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.failures import LateError, TooLongError
from positivity_cli.prover.branches.stations import SINGULAR, gaps

_LEAST_GAP = 1 / 64  # from 1 to the eigenvalues, at an end of a branch
_FAILURES = 4  # of proofs, in one job
_SPLITS = 14


class Gap(NamedTuple):
    """Where nothing is proved. Without a cause, the path has only left the range."""

    first: float
    last: float
    cause: str | None


def prove_span(context: Context, span: Span) -> list[Piece | Gap]:
    """In the order of the span."""
    with arithmetic():
        return _Job(context).prove(span)


class _Job:
    def __init__(self, context: Context) -> None:
        self._bench, self._failures, self._splits = context, 0, 0

    def prove(self, span: Span, trimmed: bool = False) -> list[Piece | Gap]:
        fit = None
        try:
            self._bench.check_time()
            fit = curves.along(self._bench.corrector, in_one_basis(list(span.points)), span.ends, 6, 1e-7)
            states = [self._state(fit, tau) for tau in (-1, 0, 1)]
            weak = [
                gap < _LEAST_GAP and not near
                for (_, gap), near in zip(states[::2], span.anchored, strict=True)
            ]
            if not trimmed and (any(weak) or states[0][0] != states[2][0]):
                return self._around(span, fit, states[::2], weak)
            if len({index for index, _ in states}) > 1:
                raise TooLongError(SINGULAR)
            return [self._piece(span, fit, states[0][0], min(gap for _, gap in states))]
        except UnprovedError as failure:
            self._failures += not isinstance(failure, TooLongError)
            self._splits += 1
            first, last = map(approx_float, span.ends)
            parts = span.cut([fit.at(0).value if fit else (first + last) / 2])
            spent = self._failures >= _FAILURES or self._splits > _SPLITS
            if spent or len(parts) < 2 or isinstance(failure, LateError):
                return [Gap(first, last, str(failure))]
        return [result for part in parts for result in self.prove(part)]

    def _state(self, fit: Fit, tau: float) -> tuple[int, float]:
        """The Morse index, and the distance from 1 to the eigenvalues."""
        spectrum = self._bench.spectrum(fit.at(tau))
        index = int(np.sum(spectrum > 1))
        return index, min(gaps(spectrum, index, 0))

    def _around(
        self, span: Span, fit: Fit, states: list[tuple[int, float]], weak: list[bool]
    ) -> list[Piece | Gap]:
        """The parts from each sound end to where an eigenvalue comes near 1, and the gap between them."""
        edges, width = [], approx_float(span.ends[1] - span.ends[0])
        for end, value, (index, _), is_weak in zip((-1.0, 1.0), span.ends, states, weak, strict=True):
            good, bad = end, -end
            for _ in range(0 if is_weak else 6):
                found, gap = self._state(fit, middle := (good + bad) / 2)
                good, bad = (middle, bad) if found == index and gap >= _LEAST_GAP else (good, middle)
            edges.append(value if good == end else short(fit.at(good).value, width))
        if not (edges[1] - edges[0]) * (span.ends[1] - span.ends[0]) > 0:
            raise TooLongError(SINGULAR)

        def part(first: fmpq, last: fmpq) -> list[Piece | Gap]:
            return [] if first == last else self.prove(span.part(first, last), trimmed=True)

        hole = Gap(approx_float(edges[0]), approx_float(edges[1]), SINGULAR)
        return [*part(span.ends[0], edges[0]), hole, *part(edges[1], span.ends[1])]

    def _piece(self, span: Span, rough: Fit, index: int, least: float) -> Piece:
        """Keeping more of the least gap takes more stations, and less accuracy."""
        context = self._bench
        gap = least / (2 if context.family.region.dimension > 2 and least < 0.15 else 3.5)
        points = [rough.at(tau) for tau in np.linspace(-1, 1, 9)]
        if not span.points[0].norm:
            points[0] = span.points[0]
        goal, size = context.regular_goal(points, 1 / gap), max(point.norm for point in points)
        basis = rough.basis
        if not context.discretisation.SHARED:
            basis = basis.chosen(context.family.problem.basis, goal / size)
            for end in sorted((p for p in (points[0], points[-1]) if p.norm), key=lambda p: -p.norm):
                basis, residual = context.refined(end.moved(basis), None, goal)
                goal = max(goal, residual)
        gap = min(gap * max(goal / context.needed(points, 1 / gap), 1) ** 0.5, 0.75 * least)
        moved = [Point(basis, basis.taken(p.basis, p.u), p.value) for p in points]
        known = degree_for(context, rough, goal)
        for degree in (known + 2,) if known else (11, 17):
            context.check_time()
            fit = curves.along(context.corrector, moved, span.ends, degree, goal / size / 100)
            if (needed := degree_for(context, fit, goal) or known) is not None:
                piece = prove_fit(context, fit, needed, span.ends, goal, index, gap, least)
                if not leaves_zero(link := ProvedPiece(context.family, piece)):
                    verify_nonzero(link)
                return piece
        raise TooLongError("û(τ) varies too fast")
