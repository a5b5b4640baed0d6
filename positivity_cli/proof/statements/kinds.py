"""Which statements a certificate makes. The checker and the theorem both take them from here."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from positivity_cli.proof.claims import Certificate, Solution, Status
from positivity_cli.proof.derivation import Derivation
from positivity_cli.proof.ledger import Ledger
from positivity_cli.proof.statements.all_solutions import AtMostOne, ImpliedCount, NoPositiveSolution
from positivity_cli.proof.statements.distinct import Distinct


class Statement(Protocol):
    def check(self, proof: Derivation, solutions: Sequence[Solution], ledger: Ledger) -> None:
        """Needs the sharp results for the certificate's solutions."""

    def in_words(self, certificate: Certificate) -> str:
        """Sentences with mathematics between dollar signs; "" if there is nothing to say."""


def statements_of(certificate: Certificate) -> Iterator[Statement]:
    """For a problem with one value of each parameter. What rests on `count` is an `UpperCount`."""
    claimed = certificate.statements
    is_none = certificate.status is Status.NO_POSITIVE_SOLUTION and not certificate.count
    if is_none:
        yield NoPositiveSolution(claimed.scope)
    yield Distinct(claimed.distinct_solutions)
    if claimed.at_most_one_positive:
        yield AtMostOne(claimed.scope)
    if claimed.at_most_positive is not None and not certificate.count:
        yield ImpliedCount(claimed, is_none)
