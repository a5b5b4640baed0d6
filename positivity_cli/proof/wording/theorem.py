"""The theorem in words, from the structured claims alone. No reason or note ever enters it."""

from positivity_cli.proof.claims import Certificate, Solution, Status
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.statements.kinds import statements_of
from positivity_cli.proof.wording.branches import (
    diagram_definitions,
    diagram_table,
    diagram_theorem,
    section_symbols,
)
from positivity_cli.proof.wording.counts import about_count
from positivity_cli.proof.wording.formula import applied, formula, used_parameters
from positivity_cli.proof.wording.images import paragraphs_of
from positivity_cli.proof.wording.names import explanation, new_names, renamed
from positivity_cli.proof.wording.phrases import (
    Phrase,
    joined,
    listed,
    parameter,
    phrase,
)
from positivity_cli.proof.wording.reading import reading
from positivity_cli.proof.wording.setting import problem_in_words
from positivity_cli.proof.wording.solution import about_one, by_mark, has_claims, speaks_of_p


def in_brief(solution: Solution, f: Nonlinearity | Formula) -> tuple[str, int | None]:
    """The status and the Morse index, for a place where no theorem explains them."""
    if not has_claims(solution):
        return solution.status.value, None
    if solution.status is Status.EXISTS and not f.equals_source:
        return "exists with P for f", solution.morse_index
    if solution.negative or solution.changes_sign:
        return "negative" if solution.negative else "changes sign", solution.morse_index
    return solution.status.value, None if speaks_of_p(solution, f) else solution.morse_index


def setting(certificate: Certificate) -> Phrase:
    """The problem in words."""
    names = _printed_names(certificate)
    return renamed(problem_in_words(certificate), names) + explanation(names)


def theorem(certificate: Certificate) -> list[Phrase]:
    """The paragraphs that follow the `setting`. There are none when nothing was proved."""
    names = _printed_names(certificate)
    return [renamed(paragraph, names) for paragraph in _paragraphs(certificate)]


def afterword(certificate: Certificate) -> list[Phrase]:
    """The definitions and disclaimers that follow the `theorem`."""
    return with_printed_names(certificate, _afterword(certificate))


def with_printed_names(certificate: Certificate, paragraphs: list[Phrase]) -> list[Phrase]:
    """Other words about the problem, with its parameters named as in the theorem."""
    names = _printed_names(certificate)
    return [renamed(paragraph, names) for paragraph in paragraphs]


def diagram_grid(certificate: Certificate) -> tuple[list[Phrase], list[list[Phrase]]]:
    """The headings and the rows of the table of a continuation."""
    headings, rows = diagram_table(certificate)
    return with_printed_names(certificate, headings), rows


def _printed_names(certificate: Certificate) -> dict[str, str]:
    own = [problem_in_words(certificate), *_paragraphs(certificate), *_afterword(certificate)]
    if certificate.branches:
        own.append(section_symbols(certificate))
    return new_names(own)


def _paragraphs(certificate: Certificate) -> list[Phrase]:
    if certificate.problem.continuation is not None:
        return diagram_theorem(certificate)
    claimed = by_mark(certificate)
    if len(claimed) > 1:
        paragraphs = [*map(phrase, paragraphs_of(claimed, certificate.problem))]
    else:
        paragraphs = [phrase(about_one(s, mark, certificate.problem)) for mark, s in claimed.items()]
    sentences = [s.in_words(certificate) for s in statements_of(certificate)]
    if certificate.has_count or certificate.problem.count:
        sentences.append(about_count(certificate))
    if claimed or certificate.status.is_success or certificate.has_count:
        paragraphs.append(joined(map(phrase, sentences)))
    return [paragraph for paragraph in paragraphs if paragraph]


def _afterword(certificate: Certificate) -> list[Phrase]:
    if certificate.problem.continuation is not None:
        return diagram_definitions(certificate)
    words = joined([phrase(_notation(certificate, by_mark(certificate))), _scope(certificate)])
    return [words] if words and _paragraphs(certificate) else []


def _notation(certificate: Certificate, claimed: dict[str, Solution]) -> str:
    if not claimed:
        return ""
    f, names = certificate.problem.f, listed([f"$û{mark}$" for mark in claimed])
    role = "are the approximations" if len(claimed) > 1 else "is the approximation"
    parts = [f"{names} {role} in the certificate", "$‖·‖$ is the norm of $L²(Ω)$"]
    if any(speaks_of_p(solution, f) for solution in claimed.values()):
        parts.append(_reading(f))
    if any(solution.enclosures.energy is not None for solution in claimed.values()):
        only_p = not f.equals_source and any(s.status is Status.EXISTS for s in claimed.values())
        in_u = " in the variable $u$" * (applied(f) != "f(u)")
        sides = " + ∫_S (βu²/2 − gu)" * any(c.beta is not None for c in certificate.problem.boundary)
        parts.append(
            f"$J(u) = ‖∇u‖²/2{sides} − ∫G(u)$ with $G′ = {'P' if only_p else 'f'}$, $G(0) = 0${in_u}"
        )
    return f"Here {listed(parts)}."


def _reading(f: Nonlinearity | Formula) -> str:
    if isinstance(f, Nonlinearity) and f.has_whole_powers:
        return f"$P(u) = {formula(Nonlinearity.from_polynomial(f.polynomial))}$ equals $f(u)$ for $u ≥ 0$"
    return f"$P$ is $f$, but that {reading(f)}"


def _scope(certificate: Certificate) -> Phrase:
    names = [name for name in certificate.problem.swept if name in used_parameters(certificate.problem.f)]
    if not names:
        return ()
    opening = f"This is proved for {'these values' if len(names) > 1 else 'this value'} of "
    return phrase(opening) + joined(map(parameter, names), " and ") + phrase(" only.")
