"""The theorem of a continuation and its table, from the structured claims alone."""

from collections.abc import Sequence

from flint import fmpq

from positivity_cli.proof.balls.decimals import decimal_text, rational_text
from positivity_cli.proof.branches.claims import Branch, Fold
from positivity_cli.proof.claims import Certificate, Interval, Solution, Statements
from positivity_cli.proof.wording.counts import about_ranges
from positivity_cli.proof.wording.phrases import Phrase, index_mark, interval_text, joined, parameter, phrase
from positivity_cli.proof.wording.setting import space_name

_NUMBERS = "no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"
_NOT_DISTINCT = " Branches or folds that are named apart differ only as far as the numbers show."


def _words(template: str, certificate: Certificate) -> Phrase:
    """Our own words, with @ for the continued parameter. It must stand outside dollar signs."""
    assert certificate.problem.continuation is not None
    name, (first, *rest) = parameter(certificate.problem.continuation.name), template.split("@")
    return phrase(first) + tuple(span for part in rest for span in name + phrase(part))


def _among(values: Interval) -> str:
    return f"@$ ∈ {interval_text(values)}$"


def _count(number: int, noun: str) -> str:
    return f"{_NUMBERS[number] if number < len(_NUMBERS) else number} {noun}{'s' * (number != 1)}"


def diagram_theorem(certificate: Certificate) -> list[Phrase]:
    branches, statements = certificate.branches, certificate.statements
    if not branches:
        return [_words(" ".join(found), certificate)] if (found := about_ranges(certificate)) else []
    several = len(branches) > 1 or len(branches[0].folds) > 1
    counts = [
        f"For every {_among(values)} the problem has at least {_count(number, 'positive solution')}."
        for values, number in statements.at_least
        if (values, number) not in statements.exactly or statements.counted_among
    ]
    paragraphs = [
        " ".join([*about_ranges(certificate), *counts, *_beyond(statements)]),
        *(_about(branch, f"$Γ{index_mark(n, len(branches))}$") for n, branch in enumerate(branches)),
        f"Here solutions are weak ones in ${space_name(certificate.problem)}$, a branch is a connected set of"
        " pairs of a value and a"
        " bounded solution, and $‖·‖$ is the norm of $L²(Ω)$. Other solutions and folds are excluded only"
        " where that is said." + _NOT_DISTINCT * several,
    ]
    return [_words(paragraph, certificate) for paragraph in paragraphs if paragraph]


def _beyond(statements: Statements) -> list[str]:
    if statements.no_solution_above is None:
        return []
    return [f"For @$ > {decimal_text(statements.no_solution_above)}$ the problem has {_none(statements)}."]


def _none(statements: Statements) -> str:
    if statements.supremum_below is None:
        return "no bounded positive solution"
    return f"no positive solution with $sup u < {rational_text(statements.supremum_below)}$"


def _about(branch: Branch, name: str) -> str:
    sentences = [f"A branch {name} of positive solutions has one for every {_among(branch.parameter)}."]
    if (origin := branch.bifurcation) is not None:
        exact = origin.lower == origin.upper
        place = f"@$ = {decimal_text(origin.lower)}$" if exact else f"some {_among(origin)}"
        sentences.append(f"It leaves $u = 0$ at {place}.")
    sentences += map(_turn, branch.folds)
    stretches = [f"of Morse index {index} for every {_among(values)}" for values, index in branch.stretches]
    if stretches:
        sentences.append(f"It has a nondegenerate solution {', and one '.join(stretches)}.")
    return " ".join(sentences)


def _turn(fold: Fold) -> str:
    return (
        f"It has a fold, a local {fold.kind} of @, at some {_among(fold.parameter)}; there the solution is"
        f" degenerate, with $‖∇u‖ ∈ {interval_text(fold.h1_norm)}$"
        f" and $max u ∈ {interval_text(fold.maximum)}$."
    )


def diagram_table(certificate: Certificate) -> tuple[list[Phrase], list[list[Phrase]]]:
    """The headings and the rows."""
    rows, statements = list[tuple[str, str, str]](), certificate.statements
    for n, branch in enumerate(certificate.branches):
        name = f"$Γ{index_mark(n, len(certificate.branches))}$"
        if branch.bifurcation:
            rows.append((name, "leaves $u = 0$", f"in ${interval_text(branch.bifurcation)}$"))
        rows += [
            (name, f"Morse index {k}", f"all of ${interval_text(values)}$") for values, k in branch.stretches
        ]
        rows += [(name, f"fold ({f.kind})", f"in ${interval_text(f.parameter)}$") for f in branch.folds]
    for values, number in statements.at_least:
        rows.append(("", f"$≥ {number}$ solution{'s' * (number != 1)}", f"all of ${interval_text(values)}$"))
    if statements.no_solution_above is not None:
        end = statements.supremum_below
        none = "none bounded" if end is None else f"none below ${rational_text(end)}$"
        rows.append(("", none, f"all above ${decimal_text(statements.no_solution_above)}$"))
    headings = [_words(text, certificate) for text in ("Branch", "Positive solutions", "@")]
    return headings, [[phrase(cell) for cell in row] for row in rows]


def section(certificate: Certificate, value: fmpq, solutions: Sequence[Solution]) -> list[Phrase]:
    """The paragraphs about the `solutions_at` that value."""
    place, statements = f"@$ = {rational_text(value)}$", certificate.statements
    if solutions:
        opening = f"For {place} the problem has at least {_count(len(solutions), 'positive solution')}."
    elif (above := statements.no_solution_above) is not None and value > fmpq(*above.as_integer_ratio()):
        opening = f"For {place} the problem has {_none(statements)}."
    else:
        opening = f"No branch of the certificate is proved to have a solution for {place}."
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
        unknown = "Its Morse index is not determined so near a fold or a bifurcation point."
        last = unknown if index is None else f"It is nondegenerate, of Morse index {index}."
        paragraphs.append(phrase(f"${u}$ has ") + parts + phrase(f". {last}"))
    return paragraphs
