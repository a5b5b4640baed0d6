"""From a problem with a continuation to its certificate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from positivity_cli.guess.branches.corrector import Point
from positivity_cli.guess.branches.paths import PathFinder
from positivity_cli.guess.branches.spans import Span
from positivity_cli.guess.branches.symmetries import switched
from positivity_cli.guess.branches.tracing import Path
from positivity_cli.guess.cost import Budget
from positivity_cli.guess.guessers import guesser
from positivity_cli.proof import stages
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches import diagram
from positivity_cli.proof.branches.claims import Piece
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.piecewise.domain import Shell
from positivity_cli.proof.piecewise.function import PiecewiseFunction
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.rounding import PUBLISHED
from positivity_cli.proof.stages import Spread
from positivity_cli.prover.beginning import begin
from positivity_cli.prover.branches import gaps, layout
from positivity_cli.prover.branches.bordered import prove_singular
from positivity_cli.prover.branches.chains import Chains
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.finding import find_paths
from positivity_cli.prover.branches.gaps import Unproved
from positivity_cli.prover.branches.images import prove_image
from positivity_cli.prover.branches.regular import prove_span
from positivity_cli.prover.deadline import Deadline

_NOTHING_FOUND = (
    "the search found no positive solution in this range, but it is not proved that there is none."
)
_NOT_RADIAL = "The solutions that bifurcate are not radial, and are not followed."
_ONLY_RADIAL = "Of the solutions that bifurcate, only the radial ones are followed."


def prove_diagram(problem: Problem, time_limit: float | None, spread: Spread) -> Certificate:
    """Needs the setting of `arithmetic`. With a time limit, finding the paths takes at most half of it."""
    deadline = Deadline.after(time_limit)
    proof = begin(problem)
    family = Family.of(problem, proof.facts, guesser, PUBLISHED)
    context = Context(family, deadline, budget=Budget.of_diagram(problem.basis))
    stages.begin("search")
    halfway = deadline.halfway()
    finder = find_paths(context, proof, halfway)
    search_timed_out = halfway.is_late()
    stages.begin("solve")
    chains = Chains(replace(context, isometries=tuple(finder.tracer.isometries)))
    outcomes = list(_all_results(chains.context, finder, spread))
    for path, results in outcomes:
        chains.add(results, path.closed)
    stages.begin("positivity")
    certificate = diagram.certificate(replace(context.family, facts=proof.facts), chains.proved)
    points = [point.parameter for branch in certificate.branches for point in branch.bifurcations]
    unproved = [part for path, results in outcomes for part in gaps.along(path, results, points)]
    unproved += [*chains.unproved, *(Unproved(stop.value, stop.beyond, stop.cause) for stop in finder.lost)]
    wanted = context.family.continuation
    unproved = [gaps.touching(part, certificate.statements, wanted) for part in unproved]
    found = gaps.as_gaps(unproved, list(gaps.uncounted(finder.paths, certificate.statements, wanted)), wanted)
    reason = "no branch that was found is proved." if found else _NOTHING_FOUND
    return replace(
        certificate,
        gaps=found,
        reason=None if certificate.status.is_success else reason,
        notes=(*problem.notes, *_notes(certificate)),
        timed_out=search_timed_out or any(part.timed_out for part in unproved),
    )


def _all_results(
    context: Context, finder: PathFinder, spread: Spread
) -> Iterator[tuple[Path, list[Piece | Unproved]]]:
    """For each path and each of its images. A bifurcation point that a proof meets may give new paths."""
    while paths := [path for path in finder.paths if not path.is_taken]:
        for path in paths:
            path.is_taken = True
        if context.discretisation.SHARED:
            paths = [layout.with_shared_basis(context, path) for path in paths]
        for path, outcomes in zip(paths, _proved(context, paths, spread), strict=True):
            results = [outcome for outcome in outcomes if not isinstance(outcome, Point)]
            yield path, results
            for isometry in path.images:
                yield path, list(spread(partial(prove_image, context.for_jobs(1), isometry), results))
            for point in (outcome for outcome in outcomes if isinstance(outcome, Point)):
                for seed in switched(context.corrector, point, context.lambda1):
                    finder.add(seed)


def _proved(context: Context, paths: list[Path], spread: Spread) -> list[list[Piece | Unproved | Point]]:
    """For each path, in its order: first all folds and starts, and then the spans between them."""
    places = [layout.singular_points(context, path) for path in paths]
    points = [point for own in places for point in own.values() if point]
    bordered = iter(list(spread(partial(prove_singular, context.for_jobs(len(points))), points)))
    plans = [
        layout.spans_between(context, path, {n: point and next(bordered) for n, point in own.items()})
        for path, own in zip(paths, places, strict=True)
    ]
    spans = [item for plan in plans for item in plan if isinstance(item, Span)]
    results = iter(list(spread(partial(prove_span, context.for_jobs(len(spans))), spans)))
    return [
        [x for item in plan for x in (next(results) if isinstance(item, Span) else [item])] for plan in plans
    ]


def _unexplained_changes(pieces: Sequence[Piece]) -> Iterator[tuple[float, float]]:
    """The λ at both ends of each run of pieces across which the index changes without a proved cause."""
    known = [
        n for n, piece in enumerate(pieces) if piece.curve.kind == "regular" and not piece.bounds.symmetric
    ]
    for m, n in pairwise(known):
        folds = sum(piece.curve.kind == "fold" for piece in pieces[m:n])
        change = abs(pieces[m].bounds.index - pieces[n].bounds.index)
        if change > folds and not any(piece.bounds.crossings for piece in pieces[m:n]):
            yield gaps.ends_of(pieces[m])[1], gaps.ends_of(pieces[n])[0]


def _notes(certificate: Certificate) -> Iterator[str]:
    problem = certificate.problem
    assert problem.continuation is not None
    pieces = (piece for branch in certificate.branches for piece in branch.pieces)
    crossed = [piece.curve.first for piece in pieces if piece.bounds.crossings]
    if isinstance(problem.domain, BallDomain | Shell) and crossed:
        is_constant = any(isinstance(u, PiecewiseFunction) and u.symmetry == "constant" for u in crossed)
        yield _ONLY_RADIAL if is_constant else _NOT_RADIAL
    for branch in certificate.branches:
        for first, last in _unexplained_changes(branch.pieces):
            yield (
                f"The Morse index changes near {problem.continuation.name} = {first:.6g} and {last:.6g} "
                "by more than the folds explain. A bifurcation point may lie between, but is not enclosed."
            )
        for lower, upper in (map(rational, fold.parameter) for fold in branch.folds):
            if lower * upper > 0 and (width := (upper - lower) / abs(upper)) > problem.basis.tolerance:
                yield (
                    f"The fold near {problem.continuation.name} = {approx_float(upper):.6g} misses the"
                    f" tolerance: its enclosure has a relative width of {round_up(width, 2):g}."
                )
