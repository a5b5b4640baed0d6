"""What a problem file and a certificate share: all but the domain, the parameters and the user's data."""

import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Literal

from flint import fmpq

from positivity_cli.limits import MAX_POWER, MAX_Q, MAX_TITLE
from positivity_cli.problem.basis import read_basis
from positivity_cli.problem.domains import Region
from positivity_cli.problem.formula import parse_nonlinearity, plain_formula, polynomial_formula
from positivity_cli.problem.messages import printable
from positivity_cli.problem.model import Problem, UserApproximation
from positivity_cli.problem.numbers import brief, exact_number, moderate, positive
from positivity_cli.problem.table import Table, as_list, as_text, as_word
from positivity_cli.theory.nonlinearity import Nonlinearity

SHARED_KEYS = {
    "basis": ("kind", "size", "degree", "mesh_size", "tolerance"),
    "solution": ("branch",),
    "positivity": ("m", "q"),
}
Branch = Literal["all", "lower", "upper"]
_BRANCHES: tuple[Branch, ...] = ("all", "lower", "upper")


def assemble(
    document: Table,
    region: Region,
    parameters: Mapping[str, fmpq],
    swept: tuple[str, ...],
    approximation: UserApproximation | None,
) -> Problem:
    """The problem, with every hypothesis on f and q and every limit checked."""
    number = partial(exact_number, parameters=parameters)
    dimension = region.domain.dimension
    conditional = approximation is not None and approximation.rho is not None
    formula, f = _read_equation(document.table("nonlinearity"), parameters, dimension, conditional)
    basis, positivity = document.table("basis"), document.table("positivity")
    if conditional:
        basis.allow_only(("kind", "tolerance"), "[approximation] rho, which takes your data as they are")
    q = positivity.unless_auto("q", lambda value: _lebesgue_exponent(number(value), dimension))
    solution = document.table("solution")
    branch: Branch = solution.require("branch", _branch) if "branch" in solution else "all"
    return Problem(
        domain=region.domain,
        f=f,
        basis=read_basis(basis, region.domain, f, number),
        title=document.get("title", as_label, ""),
        shape=region.shape,
        formula=formula,
        parameters=tuple(sorted(parameters.items())),
        swept=swept,
        branch=branch,
        m=positivity.unless_auto("m", lambda value: positive(number(value))),
        q=fmpq(2) if q is None else q,
        approximation=approximation,
        notes=region.notes,
    )


def _branch(value: object) -> Branch:
    return as_word(value, _BRANCHES)


def as_label(value: object) -> str:
    """Text on one line, without control characters."""
    text = unicodedata.normalize("NFC", str(value) if type(value) in (int, Decimal) else as_text(value))
    if len(text) > MAX_TITLE:
        raise ValueError(f"longer than the limit of {MAX_TITLE} characters")
    return " ".join(printable(text).split())


def _read_equation(
    table: Table, parameters: Mapping[str, fmpq], dimension: int, conditional: bool
) -> tuple[str, Nonlinearity]:
    key = "coefficients" if "coefficients" in table else "f"
    table.allow_only((key,), "coefficients; give one of the two")
    formula = table.require(key, lambda value: _formula(key, value, parameters))
    with table.blame(key):
        f = parse_nonlinearity(formula, parameters)
        if not f.is_subcritical(dimension):
            raise ValueError(
                f"the power {brief(f.terms[-1].power)} is critical or supercritical: in {dimension} "
                f"dimensions it must be below (N + 2)/(N - 2) = {fmpq(dimension + 2, dimension - 2)}"
            )
        if not f.has_whole_powers and not conditional:
            raise ValueError(
                "f is no polynomial in u and abs(u): a fractional power needs your own "
                "enclosure, as [approximation] with rho"
            )
    return formula, f


def _formula(key: str, value: object, parameters: Mapping[str, fmpq]) -> str:
    if key == "f":
        text = value if isinstance(value, str) else polynomial_formula([exact_number(value)])
        return plain_formula(text, parameters)
    coefficients = as_list(value, lambda entry: moderate(exact_number(entry, parameters)), MAX_POWER + 1)
    if not coefficients:
        raise ValueError("the list is empty")
    return polynomial_formula(coefficients)


def _lebesgue_exponent(q: fmpq, dimension: int) -> fmpq:
    if not 2 <= q <= MAX_Q:
        raise ValueError(f"must be from 2 to {MAX_Q}, not {brief(q)}")
    if q * (dimension - 2) >= 2 * dimension:
        raise ValueError(f"must be below 2N/(N - 2) = {fmpq(2 * dimension, dimension - 2)}, not {brief(q)}")
    return q
