"""The `[nonlinearity]` table."""

from collections.abc import Mapping

from flint import fmpq

from positivity_cli.proof.domain import Domain
from positivity_cli.proof.limits import MAX_POWER
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.reading.formula.nonlinearity import parse_f, plain_formula, polynomial_formula
from positivity_cli.reading.formula.numbers import exact_number, moderate
from positivity_cli.reading.toml.table import TomlTable, as_list


def read_equation(
    table: TomlTable, parameters: Mapping[str, fmpq], domain: Domain, conditional: bool
) -> tuple[str, Nonlinearity | Formula]:
    key = "coefficients" if "coefficients" in table else "f"
    table.allow_only((key,), "coefficients; give one of the two")
    formula = table.require(key, lambda value: _formula(key, value, parameters, domain))
    with table.blame(key):
        return formula, parse_f(formula, parameters, domain, conditional)


def _formula(key: str, value: object, parameters: Mapping[str, fmpq], domain: Domain) -> str:
    if key == "f":
        text = value if isinstance(value, str) else polynomial_formula([exact_number(value)])
        return plain_formula(text, parameters, domain)
    coefficients = as_list(value, lambda entry: moderate(exact_number(entry, parameters)), MAX_POWER + 1)
    if not coefficients:
        raise ValueError("the list is empty")
    return polynomial_formula(coefficients)
