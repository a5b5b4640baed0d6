"""What is said outside the theorem: the status, the reasons for a failure, and the notes."""

from typing import NamedTuple

from positivity_cli.cli.report.phrases import Phrase, index_mark, phrase, verbatim
from positivity_cli.results import Certificate


class Remark(NamedTuple):
    label: str
    words: Phrase


def remarks(certificate: Certificate) -> list[Remark]:
    count, found = len(certificate.solutions), [Remark("Status", phrase(certificate.status.value))]
    reasons = {index: s.reason for index, s in enumerate(certificate.solutions) if s.reason}
    for index, reason in reasons.items():
        place = phrase(f"near $û{index_mark(index, count)}$, ") if count > 1 else ()
        found.append(Remark("Reason", place + verbatim(reason)))
    if certificate.reason and certificate.reason not in reasons.values():
        found.append(Remark("Reason", verbatim(certificate.reason)))
    notes = dict.fromkeys(certificate.problem.notes + certificate.notes)
    return found + [Remark("Note", verbatim(note)) for note in notes]
