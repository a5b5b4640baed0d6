"""The theorem of a continuation and its table, from the structured claims alone."""

import re
from collections.abc import Sequence

from flint import fmpq

from positivity_cli.proof.balls.decimals import decimal_text, rational_text
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.proof.claims import Certificate, Solution, Statements, Status
from positivity_cli.proof.wording.branch_claims import Group, about, groups_of, range_text, stretch_texts
from positivity_cli.proof.wording.counts import about_ranges, counted, stated_counts
from positivity_cli.proof.wording.phrases import (
    Phrase,
    index_mark,
    interval_text,
    joined,
    listed,
    parameter,
    phrase,
)
from positivity_cli.proof.wording.setting import space_name

_NUMBERS = "no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"
_NUMERALS = (100, "c"), (90, "xc"), (50, "l"), (40, "xl"), (10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i")
_NOT_DISTINCT = "Branches or values that are named apart differ only as far as the numbers show."


def _words(template: str, certificate: Certificate) -> Phrase:
    """Our own words, with @ for the continued parameter. It must stand outside dollar signs."""
    assert certificate.problem.continuation is not None
    name, (first, *rest) = parameter(certificate.problem.continuation.name), template.split("@")
    return phrase(first) + tuple(span for part in rest for span in name + phrase(part))


def _count(number: int, noun: str) -> str:
    return f"{_NUMBERS[number] if number < len(_NUMBERS) else number} {noun}{'s' * (number != 1)}"


def diagram_theorem(certificate: Certificate) -> list[Phrase]:
    """What exists; then items, first by range and then by branch."""
    groups = groups_of(certificate)
    items = [*_counts(certificate), *map(about, groups)]
    if not groups:
        return [_words(" ".join(items), certificate)] if items else []
    numbered = [f"({_roman(n + 1)}) {item}" for n, item in enumerate(items)]
    return [_words(paragraph, certificate) for paragraph in [_opening(groups), *numbered]]


def diagram_counts(certificate: Certificate) -> Phrase:
    """The claims by range alone."""
    return _words(" ".join(_counts(certificate)), certificate) if certificate.problem.continuation else ()


def diagram_definitions(certificate: Certificate) -> list[Phrase]:
    """What stands after the theorem."""
    branches = certificate.branches
    if not branches:
        return []
    folds = [fold for branch in branches for fold in branch.folds]
    sentences = [
        f"Here solutions are weak ones in ${space_name(certificate.problem)}$, a branch is a connected set of"
        " pairs of a value and a bounded solution, and $‖·‖$ is the norm of $L²(Ω)$.",
        *["At a simple fold the branch turns exactly once."] * any(fold.simple for fold in folds),
        *["A closed loop is a branch that forms a closed curve."] * any(branch.closed for branch in branches),
        "Other solutions and folds are excluded only where that is said.",
        *[_NOT_DISTINCT] * (len(branches) > 1 or len(folds) + len(branches[0].bifurcations) > 1),
    ]
    return [phrase(" ".join(sentences))]


def _roman(number: int) -> str:
    text = ""
    for value, letters in _NUMERALS:
        text += letters * (number // value)
        number %= value
    return text


def _opening(groups: list[Group]) -> str:
    names = sorted((name for group in groups for name in group.names), key=lambda name: (len(name), name))
    values = [f"{name}$ ∈ {interval_text(x)}$" for group in groups for name, x in group.named_values()]
    parts = [f"{'a branch' if len(names) == 1 else 'branches'} {listed(names)} of positive solutions"]
    if values:
        parts.append(f"{'a value' if len(values) == 1 else 'values'} {listed(values)}".replace("$$", ""))
    verb = "is" if len(names) == 1 and not values else "are"
    return f"There {verb} {', and '.join(parts)}, such that:"


def _at_least(certificate: Certificate) -> list[tuple[str, int]]:
    """Each range with its count, unless an exact count says as much."""
    statements, onsets = certificate.statements, [b.onset for b in certificate.branches if b.onset]
    exact = (
        [] if statements.counted_among else [(interval_text(values), n) for values, n in statements.exactly]
    )
    counts = sorted(statements.at_least, key=lambda count: (count.parameter.lower, count.solutions))
    found = [(range_text(values, [x for x in onsets if x.solutions >= n]), n) for values, n in counts]
    return [count for count in found if count not in exact]


def _counts(certificate: Certificate) -> list[str]:
    at_least = [
        f"For every @$ ∈ {values}$ the problem has at least {_count(number, 'positive solution')}."
        for values, number in _at_least(certificate)
    ]
    return [*about_ranges(certificate), *at_least, *_beyond(certificate.statements)]


def _beyond(statements: Statements) -> list[str]:
    if statements.no_solution_above is None:
        return []
    return [f"For @$ > {decimal_text(statements.no_solution_above)}$ the problem has {_none(statements)}."]


def _none(statements: Statements) -> str:
    if statements.supremum_below is None:
        return "no bounded positive solution"
    return f"no positive solution with $sup u < {rational_text(statements.supremum_below)}$"


def diagram_table(certificate: Certificate) -> tuple[list[Phrase], list[list[Phrase]]]:
    """The headings and the rows."""
    rows, statements = list[tuple[str, str, str]](), certificate.statements
    for n, branch in enumerate(certificate.branches):
        name = f"$Γ{index_mark(n, len(certificate.branches))}$"
        if branch.bifurcation:
            rows.append((name, "leaves $u = 0$", f"in ${interval_text(branch.bifurcation)}$"))
        rows += [(name, f"Morse index {k}", f"all of ${values}$") for values, k in stretch_texts(branch)]
        rows += [(name, f"fold ({f.kind})", f"in ${interval_text(f.parameter)}$") for f in branch.folds]
        rows += [(name, "symmetry breaks", f"in ${interval_text(p.parameter)}$") for p in branch.bifurcations]
        if not (branch.stretches or branch.folds):
            rows.append((name, "index not determined", f"all of ${interval_text(branch.parameter)}$"))
    for values, number in _at_least(certificate):
        rows.append(("", f"$≥ {number}$ solution{'s' * (number != 1)}", f"all of ${values}$"))
    for (among, number), word in stated_counts(certificate):
        brief = re.sub(" positive solutions?", "", counted(number, certificate))
        rows.append(("", word + brief if number else f"none{brief[2:]}", f"all of ${interval_text(among)}$"))
    if statements.no_solution_above is not None:
        end = statements.supremum_below
        none = "none bounded" if end is None else f"none below ${rational_text(end)}$"
        rows.append(("", none, f"all above ${decimal_text(statements.no_solution_above)}$"))
    headings = [_words(text, certificate) for text in ("Branch", "Positive solutions", "@")]
    return headings, [[phrase(cell) for cell in row] for row in rows]


def at_most_at(statements: Statements, value: fmpq) -> int | None:
    """The least upper count that is claimed there. It has the scope of the counts."""
    counts = (*statements.at_most, *statements.exactly)
    return min((n for (a, b), n in counts if rational(a) <= value <= rational(b)), default=None)


def has_none_at(certificate: Certificate, value: fmpq) -> bool:
    """Whether it is claimed that no positive solution exists there, with no scope but `supremum_below`."""
    statements, wanted = certificate.statements, certificate.problem.continuation
    assert wanted is not None
    is_whole = statements.counted_up_to is None and statements.counted_among is None
    return (
        (statements.no_solution_above is not None and value > rational(statements.no_solution_above))
        or (certificate.status is Status.NO_POSITIVE_SOLUTION and wanted.lower <= value <= wanted.upper)
        or (is_whole and at_most_at(statements, value) == 0)
    )


def section_symbols(certificate: Certificate) -> Phrase:
    """The names that a `section` may give to its solutions."""
    most = sum(1 + len(branch.folds) for branch in certificate.branches)
    return phrase(" ".join(f"$u{index_mark(n, most)}$" for n in range(most)))


def section(certificate: Certificate, value: fmpq, solutions: Sequence[Solution]) -> list[Phrase]:
    """The paragraphs about the `solutions_at` that value."""
    place, statements = f"For @$ = {rational_text(value)}$", certificate.statements
    most, is_empty = at_most_at(statements, value), not solutions and has_none_at(certificate, value)
    exact = [n for (a, b), n in statements.exactly if rational(a) <= value <= rational(b)]
    if solutions:
        opening = f"{place} the problem has at least {_count(len(solutions), 'positive solution')}."
    elif is_empty:
        opening = f"{place} the problem has {_none(statements)}."
    else:
        opening = f"{place} it is not known whether the problem has a positive solution."
    if most is not None and not is_empty:
        word = "exactly " if most in exact else "at most "
        opening += f" It has {word * (most > 0)}{counted(most, certificate)}."
    paragraphs = [_words(opening, certificate)]
    for n, solution in enumerate(solutions):
        u, found, index = f"u{index_mark(n, len(solutions))}", solution.enclosures, solution.morse_index
        points = (f"{u}({', '.join(map(rational_text, point))})" for point in certificate.problem.points)
        named = [
            (f"‖∇{u}‖", found.h1_norm),
            (f"max {u}", found.maximum),
            *zip(points, found.values, strict=True),
        ]
        parts = joined((phrase(f"${name} ∈ {interval_text(x)}$") for name, x in named if x), ", ")
        unknown = "Its Morse index is not determined."
        last = unknown if index is None else f"It is nondegenerate, of Morse index {index}."
        paragraphs.append(phrase(f"${u}$ has ") + parts + phrase(f". {last}"))
    return paragraphs
