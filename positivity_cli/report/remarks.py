"""What is said outside the theorem: the status, the reasons for a failure, and the notes."""

from typing import NamedTuple

from positivity_cli.proof.balls.decimals import rational_text
from positivity_cli.proof.claims import Certificate, Status
from positivity_cli.proof.wording import scope
from positivity_cli.proof.wording.formula import used_parameters
from positivity_cli.proof.wording.phrases import (
    Phrase,
    index_mark,
    interval_text,
    joined,
    parameter,
    phrase,
    verbatim,
)
from positivity_cli.proof.wording.theorem import with_printed_names
from positivity_cli.report import tolerance

_UNCHECKED = "the title, reasons and notes are free text, which posverify check does not prove."


class Remark(NamedTuple):
    label: str
    words: Phrase


def remarks(certificate: Certificate, stored: bool = True, status: bool = True) -> list[Remark]:
    """`stored`: the certificate may come from a file, in which anyone can have written the prose.

    The `status` is that of the whole certificate, and would mislead beside a part of it.
    """
    count = len(certificate.solutions)
    found = [Remark("Status", phrase(certificate.status.value + ", with gaps" * bool(certificate.gaps)))]
    reasons = {index: s.reason for index, s in enumerate(certificate.solutions) if s.reason}
    for index, reason in reasons.items():
        place = phrase(f"near $û{index_mark(index, count)}$, ") if count > 1 else ()
        found.append(Remark("Reason", place + verbatim(reason)))
    if certificate.reason and certificate.reason not in reasons.values():
        found.append(Remark("Reason", verbatim(certificate.reason)))
    found += [Remark("Gap", words) for words in gap_remarks(certificate)]
    found += [Remark("Note", verbatim(note)) for note in _one_miss(notes(certificate))]
    has_prose = certificate.problem.title.strip() or len(found) > 1
    if given := _unused_parameters(certificate):
        found.append(Remark("Given (not checked)", given))
    if stored and has_prose:
        found.append(Remark("Not checked", phrase(_UNCHECKED)))
    return found if status else found[1:]


def gap_remarks(certificate: Certificate) -> list[Phrase]:
    """Where a branch was found but is not proved, and why."""
    if (continued := certificate.problem.continuation) is None:
        return []
    (opening,) = with_printed_names(
        certificate, [phrase("a branch is not proved for ") + parameter(continued.name)]
    )
    return [
        opening + phrase(f"$ ∈ {interval_text(values)}$: ") + verbatim(f"{cause}.")
        for values, cause in certificate.gaps
    ]


def _unused_parameters(certificate: Certificate) -> Phrase:
    """Those that the theorem does not name, since f is not derived from them; Ω may have been."""
    problem, used = certificate.problem, used_parameters(certificate.problem.f)
    values = [
        parameter(name) + phrase(f"$ = {rational_text(x)}$")
        for name, x in problem.parameters
        if name not in used
    ]
    return joined(values, ", ")


def _one_miss(notes: list[str]) -> list[str]:
    misses = [note for note in notes if tolerance.is_miss(note)]
    if len(misses) <= 2:
        return notes
    merged = (
        f"{tolerance.worst(misses)} The ρ of {len(misses) - 1} other solutions misses it too, by no more."
    )
    return [*(note for note in notes if note not in misses), merged]


def notes(certificate: Certificate) -> list[str]:
    found = [*certificate.problem.notes, *certificate.notes]
    statuses = {solution.status for solution in certificate.solutions}
    if Status.NONNEGATIVE in statuses and not certificate.domain.connected:
        found.append("u > 0 is not claimed: where Ω has several pieces, u may vanish on some of them.")
    if scope.speaks_of_reading(certificate) and (caveat := scope.caveat(certificate)):
        found.append(caveat)
    return list(dict.fromkeys(found))
