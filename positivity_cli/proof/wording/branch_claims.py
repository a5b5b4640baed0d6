"""What a theorem says of each branch. @ stands for the continued parameter, outside dollar signs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from positivity_cli.proof.balls.decimals import decimal_text
from positivity_cli.proof.branches.claims import Bifurcation, Branch, Fold, Onset
from positivity_cli.proof.claims import Certificate, Interval
from positivity_cli.proof.wording.phrases import index_mark, interval_text, listed


class Group(NamedTuple):
    """Branches of which the same is claimed, as of mirror images."""

    names: list[str]
    branch: Branch
    start: str | None  # the name of the value at which it leaves u = 0, unless that is exact
    folds: list[str]  # the names of their values
    bifurcations: list[str]

    def named_values(self) -> Iterator[tuple[str, Interval]]:
        if self.start and self.branch.bifurcation:
            yield self.start, self.branch.bifurcation
        points: list[Fold | Bifurcation] = [*self.branch.folds, *self.branch.bifurcations]
        yield from zip(self.folds + self.bifurcations, (point.parameter for point in points), strict=True)


def groups_of(certificate: Certificate) -> list[Group]:
    """A value has a name on one branch alone, so branches with such values are never grouped."""
    branches, groups = certificate.branches, list[Group]()
    names = iter(_names(certificate, sum(map(_count_of_values, branches))))
    for n, branch in enumerate(branches):
        name, claims = f"$Γ{index_mark(n, len(branches))}$", replace(branch, rho=Decimal(0), pieces=())
        if not _count_of_values(branch) and (same := [group for group in groups if group.branch == claims]):
            same[0].names.append(name)
            continue
        start = next(names) if _has_inexact_start(branch) else None
        folds, bifurcations = (
            [next(names) for _ in points] for points in (branch.folds, branch.bifurcations)
        )
        groups.append(Group([name], claims, start, folds, bifurcations))
    return groups


def _has_inexact_start(branch: Branch) -> bool:
    return branch.bifurcation is not None and branch.bifurcation.lower != branch.bifurcation.upper


def _count_of_values(branch: Branch) -> int:
    return _has_inexact_start(branch) + len(branch.folds) + len(branch.bifurcations)


def _names(certificate: Certificate, count: int) -> list[str]:
    """After the parameter, unless a subscript could make it look like another."""
    assert certificate.problem.continuation is not None
    name = certificate.problem.continuation.name
    is_clear = name.isalpha() and not any(
        other.startswith(name) for other, _ in certificate.problem.parameters
    )
    return [f"{'@$' if is_clear else '$p'}{index_mark(n, count) or '*'}$" for n in range(count)]


def range_text(values: Interval, onsets: Sequence[Onset]) -> str:
    """The interval, together with each open one that it touches. Needs onsets that make the same claim."""
    lower = next((f"({decimal_text(a)}" for (a, b), _, _ in onsets if a < b == values.lower), None)
    upper = next((f"{decimal_text(b)})" for (a, b), _, _ in onsets if values.upper == a < b), None)
    return f"{lower or '[' + decimal_text(values.lower)}, {upper or decimal_text(values.upper) + ']'}"


def stretch_texts(branch: Branch) -> list[tuple[str, int]]:
    """Each range, with its Morse index."""
    onsets = [branch.onset] if branch.onset else []
    return [
        (range_text(values, [onset for onset in onsets if onset.morse_index == index]), index)
        for values, index in branch.stretches
    ]


def about(group: Group) -> str:
    branch, is_one = group.branch, len(group.names) == 1
    subject, it = (group.names[0], "It") if is_one else (f"Each of {listed(group.names)}", "Each")
    values = range_text(branch.parameter, [branch.onset] if branch.onset else [])
    sentences = [
        f"{subject}{' is a closed loop, and' * branch.closed} has a solution for every @$ ∈ {values}$."
    ]
    if branch.bifurcation is not None:
        sentences.append(
            f"{it} leaves $u = 0$ at {group.start or f'@$ = {decimal_text(branch.bifurcation.lower)}$'}."
        )
    sentences += [
        f"At {name} it has a {'simple ' * fold.simple}fold, a local {fold.kind} of @; there the solution is"
        f" degenerate, with {_sizes(fold)}."
        for name, fold in zip(group.folds, branch.folds, strict=True)
    ]
    sentences += [
        f"At {name} positive solutions with less symmetry bifurcate from it; there {_sizes(point)}."
        for name, point in zip(group.bifurcations, branch.bifurcations, strict=True)
    ]
    stretches = [
        f"of Morse index {index} for every @$ ∈ {values}$" for values, index in stretch_texts(branch)
    ]
    if stretches:
        sentences.append(f"{it} has a nondegenerate solution {', and one '.join(stretches)}.")
    return " ".join(sentences)


def _sizes(point: Fold | Bifurcation) -> str:
    """The maximum of a positive solution is positive."""
    norm, top = (x._replace(lower=max(x.lower, Decimal(0))) for x in (point.h1_norm, point.maximum))
    return f"$‖∇u‖ ∈ {interval_text(norm)}$ and $max u ∈ {interval_text(top)}$"
