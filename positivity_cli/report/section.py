"""A continuation at one value of its parameter."""

from typing import NamedTuple

from flint import fmpq

from positivity_cli.proof.branches.section import solutions_at
from positivity_cli.proof.claims import Certificate, Solution
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.wording.branches import section
from positivity_cli.proof.wording.phrases import Phrase
from positivity_cli.proof.wording.theorem import with_printed_names
from positivity_cli.reading.formula.numbers import exact_number


class Section(NamedTuple):
    value: fmpq
    solutions: tuple[Solution, ...]


def section_at(certificate: Certificate, value: str) -> Section:
    """The value is exact, as in a problem file."""
    try:
        number = exact_number(value)
    except ValueError:
        raise InputError(f"--at {value}: give an exact rational number, such as 1.5 or 3/2") from None
    try:
        return Section(number, solutions_at(certificate, number))
    except InputError as error:
        raise InputError(f"--at {value}: {error}") from None


def claims_at(certificate: Certificate, value: str) -> list[Phrase]:
    return with_printed_names(certificate, section(certificate, *section_at(certificate, value)))
