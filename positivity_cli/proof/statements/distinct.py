"""That several of the enclosed solutions differ."""

from collections.abc import Sequence
from dataclasses import dataclass

from positivity_cli.proof.claims import Certificate, Solution, Status
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.ledger import Ledger
from positivity_cli.proof.steps.summary import distinct_count
from positivity_cli.proof.wording.phrases import listed
from positivity_cli.proof.wording.solution import by_mark


@dataclass(frozen=True)
class Distinct:
    count: int

    def check(self, proof: Derivation, solutions: Sequence[Solution], ledger: Ledger) -> None:
        proved = distinct_count(solutions, proof.are_distinct)
        reason = f"it claims {self.count}, but holds only {proved}"
        ledger.require("statements.distinct_solutions", self.count <= proved, reason)

    def in_words(self, certificate: Certificate) -> str:
        claimed = by_mark(certificate)
        names = [f"$u{mark}$" for mark, solution in claimed.items() if solution.status.is_enclosed]
        distinct = min(self.count, len(names))
        if distinct < 2:
            return ""
        subject = "The functions" if distinct == len(names) else f"At least {distinct} of"
        # In the worst case, each solution that is not known to be positive is one of the distinct ones.
        positive = distinct - len(names) + sum(s.status is Status.POSITIVE for s in claimed.values())
        consequence = f", so the problem has at least {positive} distinct positive solutions" * (
            positive >= 2
        )
        return f"{subject} {listed(names)} are distinct{consequence}."
