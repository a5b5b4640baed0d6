"""From a problem with a continuation to its certificate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from time import time

from positivity_cli.guess.branches.paths import MOST_PATHS
from positivity_cli.guess.branches.spans import Span
from positivity_cli.guess.branches.tracing import Path
from positivity_cli.guess.guessers import guesser
from positivity_cli.proof import stages
from positivity_cli.proof.balls.decimals import round_up
from positivity_cli.proof.balls.scalars import approx_float, rational
from positivity_cli.proof.branches import diagram
from positivity_cli.proof.branches.arcs import ProvedPiece
from positivity_cli.proof.branches.chain import Chain, verify_joint
from positivity_cli.proof.branches.claims import Piece
from positivity_cli.proof.branches.family import Family
from positivity_cli.proof.claims import Certificate
from positivity_cli.proof.errors import UnprovedError
from positivity_cli.proof.limits import MAX_BRANCHES, MAX_PIECES
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.rounding import PUBLISHED
from positivity_cli.proof.stages import Spread
from positivity_cli.prover.beginning import begin
from positivity_cli.prover.branches import layout
from positivity_cli.prover.branches.attempt import with_sign
from positivity_cli.prover.branches.bordered import prove_singular
from positivity_cli.prover.branches.context import Context
from positivity_cli.prover.branches.failures import LATE
from positivity_cli.prover.branches.finding import all_paths
from positivity_cli.prover.branches.regular import Gap, prove_span

_MOST_SPANS = 80
_NOTHING_FOUND = "the search found no positive solution in this range. Try a wider one in [continuation]."


def prove_diagram(problem: Problem, time_limit: float | None, spread: Spread) -> Certificate:
    """Needs the setting of `arithmetic`."""
    deadline = None if time_limit is None else time() + time_limit
    proof = begin(problem)
    context = Context(Family(problem, replace(proof.facts, hints=None), guesser, PUBLISHED), deadline)
    stages.begin("search")
    paths = all_paths(context, proof)
    stages.begin("solve")
    gaps = [Gap(value, value, why) for path in paths for value, why in path.stops]
    chains = []
    for results in _proved(context, paths, spread):
        gaps += [result for result in results if isinstance(result, Gap)]
        for pieces in _runs(context, results, gaps):
            chains += _chain(context, pieces, gaps)
    stages.begin("positivity")
    certificate = diagram.certificate(replace(context.family, facts=proof.facts), chains[:MAX_BRANCHES])
    notes = _notes(context, gaps, certificate) + [_CAPPED] * (len(paths) == MOST_PATHS)
    if certificate.branches:
        return replace(certificate, notes=(*problem.notes, *notes))
    reason = "no branch is proved. " + " ".join(notes) if notes else _NOTHING_FOUND
    return replace(certificate, reason=reason, notes=problem.notes)


_CAPPED = f"Only the first {MOST_PATHS} branches that were found are followed."


def _proved(context: Context, paths: list[Path], spread: Spread) -> list[list[Piece | Gap]]:
    """For each path, in its order. A job is given a context without what this process has cached."""
    fresh = Context(replace(context.family), context.deadline)
    singular_points = [layout.singular_points(context, path) for path in paths]
    bordered = iter(
        list(spread(partial(prove_singular, fresh), [s for own in singular_points for s in own.values()]))
    )
    plans = [
        layout.spans_between(context, path, {n: next(bordered) for n in own})
        for path, own in zip(paths, singular_points, strict=True)
    ]
    spans = [item for plan in plans for item in plan if isinstance(item, Span)]
    results = iter(list(spread(partial(prove_span, fresh), spans[:_MOST_SPANS])))

    def outcome(item: Piece | Gap | Span) -> list[Piece | Gap]:
        if not isinstance(item, Span):
            return [item]
        first, last = map(approx_float, item.ends)
        return next(results, [Gap(first, last, "the cap on pieces was reached")])

    return [[result for item in plan for result in outcome(item)] for plan in plans]


def _runs(context: Context, results: list[Piece | Gap], gaps: list[Gap]) -> Iterator[list[Piece]]:
    """The longest runs of pieces that are joined. A joint that fails is added to the gaps."""
    run: list[ProvedPiece] = []
    for result in [*results, Gap(0, 0, None)]:
        link = None if isinstance(result, Gap) else ProvedPiece(context.family, result)
        try:
            if link and run and len(run) < MAX_PIECES:
                verify_joint(run[-1], link)
                run.append(link)
                continue
        except UnprovedError as failure:
            value = approx_float(run[-1].parameter(1))
            gaps.append(Gap(value, value, f"what follows is not proved to join it ({failure})"))
        if run:
            yield [link.piece for link in run]
        run = [link] if link else []


def _chain(context: Context, pieces: list[Piece], gaps: list[Gap]) -> list[Chain]:
    """The branch, or nothing and a new gap."""
    try:
        for n in sorted(range(len(pieces)), key=lambda n: pieces[n].bounds.pointwise)[:3]:
            if not any(piece.bounds.nonnegative for piece in pieces):
                pieces[n] = with_sign(context, pieces[n])
        chain = Chain(context.family, pieces)
        return [chain] if chain.subbranches() else []
    except UnprovedError as failure:
        first, last = (ProvedPiece(context.family, pieces[n]).parameter(tau) for n, tau in ((0, -1), (-1, 1)))
        gaps.append(Gap(approx_float(first), approx_float(last), str(failure)))
        return []


def _notes(context: Context, gaps: list[Gap], certificate: Certificate) -> list[str]:
    """Gaps that touch are one, and have the cause of the first."""
    name, lower, upper = context.family.continuation
    merged: list[Gap] = []
    for first, last, cause in sorted(
        (gap for gap in gaps if gap.cause), key=lambda gap: gap.first == gap.last
    ):
        low, high = max(min(first, last), approx_float(lower)), min(max(first, last), approx_float(upper))
        near = [
            g for g in merged if g.first - 1e-3 * abs(g.first) <= high and low <= g.last + 1e-3 * abs(g.last)
        ]
        if near:
            merged[merged.index(near[0])] = Gap(
                min(near[0].first, low), max(near[0].last, high), near[0].cause
            )
        elif low <= high:
            merged.append(Gap(low, high, cause))
    notes = [
        f"A branch is not followed {'beyond' if a == b else 'between'} {name} ≈ {a:.6g}"
        f"{'' if a == b else f' and {b:.6g}'}, because {cause}."
        for a, b, cause in sorted(merged)
    ]
    if context.is_late() and not any(LATE in note for note in notes):
        notes.append(f"Branches may be missing, because {LATE}.")
    tolerance = context.family.problem.basis.tolerance
    for branch in certificate.branches:
        for low_end, high_end in (map(rational, fold.parameter) for fold in branch.folds):
            if low_end * high_end > 0 and (width := (high_end - low_end) / abs(high_end)) > tolerance:
                notes.append(
                    f"The fold near {name} = {approx_float(high_end):.6g} misses the tolerance: its enclosure"
                    f" has a relative width of {round_up(width, 2):g}."
                )
    return notes
