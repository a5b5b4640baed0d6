"""From a path to jobs: first its folds and its start, then the spans between the pieces that those became."""

from dataclasses import replace
from itertools import pairwise

from flint import fmpq

from positivity_cli.guess.branches.corrector import Point, norm
from positivity_cli.guess.branches.paths import trivial_value
from positivity_cli.guess.branches.spans import Span, distance, in_one_basis, short
from positivity_cli.guess.branches.tracing import Path
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches.claims import Piece
from positivity_cli.proof.branches.polynomials import chebyshev_sum
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.prover.branches.bordered import BorderedPiece, SingularPoint
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.regular import Gap

_USUAL_K = 40


def with_shared_basis(context: Context, path: Path) -> Path:
    """In one basis that is fine enough for its folds, and for some of its points in or next to the range."""
    lower, upper = map(approx_float, context.family.continuation[1:])
    points = list(in_one_basis(path.points))
    near = [
        n
        for n, point in enumerate(points)
        if point.norm
        and min(p.value for p in points[max(n - 1, 0) : n + 2]) <= upper
        and max(p.value for p in points[max(n - 1, 0) : n + 2]) >= lower
    ]
    folds = [n for n in near if path.points[n] in path.folds or not points[n - 1].norm]
    goals = {n: context.regular_goal([points[n]], _USUAL_K) for n in near[:1] + near[-1:] + near[5::10]}
    goals |= {n: context.fold_goal(points[n]) / 2 for n in folds}
    if not goals:
        return path
    accuracy = min(goal / points[n].norm for n, goal in goals.items())
    basis = points[0].basis.chosen(context.family.problem.basis, accuracy)
    for n in sorted(goals, key=lambda n: goals[n] / points[n].norm):
        chord = points[min(n + 1, len(points) - 1)].moved(basis).u - points[max(n - 1, 0)].moved(basis).u
        try:
            basis = context.refined(points[n].moved(basis), chord, goals[n])[0]
        except UnprovedError:
            continue
    moved = {old: new.moved(basis) for old, new in zip(path.points, points, strict=True)}
    return replace(path, points=list(moved.values()), folds=[moved[p] for p in path.folds if p in moved])


def singular_points(context: Context, path: Path) -> dict[int, SingularPoint]:
    """By their places in the path."""
    points, found = path.points, {}
    places = [n for n, point in enumerate(points[:-1]) if point in path.folds]
    if not points[0].norm and trivial_value(context.family) is None:
        places.insert(0, 0)
    for n in places:
        before, centre, after = in_one_basis([points[max(n - 1, 0)], points[n], points[n + 1]])
        chord = after.u - before.u
        tangent = context.corrector.tangent(centre) if n else None
        direction = tangent[0] if tangent else chord / norm(centre.basis, chord)
        sign = 1 if direction @ centre.basis.space.stiffness(chord) > 0 else -1
        others = [distance(centre, points[m]) / 3 for m in places if m != n]
        farthest = distance(centre, points[min(n + (2 if n else 5), len(points) - 1)])
        reach = min([farthest, *others, centre.norm / 4 if n else farthest])
        found[n] = SingularPoint(
            "fold" if n else "start", centre, Point(centre.basis, sign * direction, 0), reach
        )
    return found


def spans_between(
    context: Context, path: Path, results: dict[int, BorderedPiece | str | None]
) -> list[Piece | Gap | Span]:
    """In order. Needs the results for its `singular_points`."""
    points, found = path.points, list[Piece | Gap | Span]()
    for first, last in pairwise(sorted({0, *results, len(points) - 1})):
        before, after = results.get(first), results.get(last)
        if isinstance(before, BorderedPiece):
            found.append(before.piece)
        elif first in results:
            found.append(Gap(points[first].value, points[first].value, before))
        run = points[first + (first in results) : last + (last not in results)]
        for bordered, centre in (before, points[first]), (after, points[last]):
            if isinstance(bordered, BorderedPiece):
                run = [p for p in run if distance(p, centre) > 1.3 * bordered.reach]
        run = [*([before.ends[1]] if isinstance(before, BorderedPiece) else []), *run]
        run += [after.ends[0]] if isinstance(after, BorderedPiece) else []
        if len(run) > 1 and run[0].value != run[-1].value:
            found += _spans(context, run, before, after)
    return found


def _spans(
    context: Context, run: list[Point], before: BorderedPiece | str | None, after: BorderedPiece | str | None
) -> list[Gap | Span]:
    """A span reaches into the piece next to it, beyond each λ that the solution at its end may have."""
    _, lower, upper = context.family.continuation
    width = run[-1].value - run[0].value
    sign = 1 if width > 0 else -1

    def end(point: Point, bordered: BorderedPiece | str | None, side: int) -> fmpq:
        if isinstance(bordered, BorderedPiece):
            value = chebyshev_sum(bordered.piece.curve.parameter)(-side)
            return value + side * sign * rational(bordered.piece.bounds.spread) * fmpq(17, 16)
        trivial = None if point.norm else trivial_value(context.family)
        return short(point.value, width) if trivial is None else trivial

    kept = [run[0]]
    for point in run[1:-1]:
        if (point.value - kept[-1].value) * sign > 0 and (run[-1].value - point.value) * sign > 0:
            kept.append(point)
    anchored = isinstance(before, BorderedPiece), isinstance(after, BorderedPiece)
    whole = Span((*kept, run[-1]), (end(run[0], before, -1), end(run[-1], after, 1)), anchored)
    if not run[0].norm and min(abs(whole.ends[0] - limit) for limit in (lower, upper)) < (upper - lower) / 50:
        lower, upper = min(lower, whole.ends[0]), max(upper, whole.ends[0])
    if (span := whole.clipped(lower, upper)) is None:
        return [Gap(run[0].value, run[-1].value, None)]
    outside = [Gap(0, 0, None)]
    return [
        *outside * (span.ends[0] != whole.ends[0]),
        *span.divided(),
        *outside * (span.ends[1] != whole.ends[1]),
    ]
