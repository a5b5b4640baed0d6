"""What a problem file and a certificate share: all but the domain, the parameters and the user's data."""

import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Literal

from flint import fmpq

from positivity_cli.proof.limits import MAX_Q, MAX_TITLE
from positivity_cli.proof.problem import Continuation, CountRequest, Problem, UserApproximation
from positivity_cli.reading.formula.numbers import brief, exact_number, moderate, positive
from positivity_cli.reading.messages import printable
from positivity_cli.reading.toml.basis import read_basis
from positivity_cli.reading.toml.boundary import read_boundary
from positivity_cli.reading.toml.continuation import continued, with_placeholder
from positivity_cli.reading.toml.domains import Region
from positivity_cli.reading.toml.equation import read_equation
from positivity_cli.reading.toml.solution import read_guesses, read_points, with_sign
from positivity_cli.reading.toml.table import TomlTable, as_text, as_word

SHARED_KEYS = {
    "basis": ("kind", "size", "degree", "mesh_size", "tolerance", "sigma"),
    "solution": ("branch", "points", "guess", "sign"),
    "positivity": ("m", "q"),
    "count": ("up_to",),
}
Branch = Literal["all", "lower", "upper"]
_BRANCHES: tuple[Branch, ...] = ("all", "lower", "upper")


def assemble(
    document: TomlTable,
    region: Region,
    parameters: Mapping[str, fmpq],
    swept: tuple[str, ...],
    approximation: UserApproximation | None,
    continuation: Continuation | None = None,
) -> Problem:
    """The problem, with every hypothesis on f and q and every limit checked."""
    number = partial(exact_number, parameters=parameters)
    dimension = region.domain.dimension
    conditional = approximation is not None and approximation.rho is not None
    names = with_placeholder(parameters, continuation)
    region, boundary = read_boundary(document, region, names, continuation.name if continuation else None)
    if boundary and approximation is not None:
        raise ValueError("approximation: it needs u = 0 on the whole boundary")
    formula, f = read_equation(document.table("nonlinearity"), names, region.domain, conditional)
    basis, positivity = document.table("basis"), document.table("positivity")
    if conditional:
        basis.allow_only(("kind", "tolerance"), "[approximation] rho, which takes your data as they are")
    m = positivity.unless_auto("m", lambda value: positive(number(value)))
    if boundary and m is not None:
        raise ValueError("positivity.m: the test of sign on D(m) needs u = 0 on the whole boundary")
    q = positivity.unless_auto("q", lambda value: _lebesgue_exponent(number(value), dimension))
    solution = document.table("solution")
    if conditional:
        solution.allow_only(("branch",), "[approximation] rho, which proves no solution")
    branch: Branch = solution.require("branch", _branch) if "branch" in solution else "all"
    problem = Problem(
        domain=region.domain,
        f=f,
        basis=read_basis(basis, region.domain, f, number, boundary),
        boundary=boundary,
        title=document.get("title", as_label, ""),
        shape=region.shape,
        formula=formula,
        parameters=tuple(sorted(parameters.items())),
        swept=swept,
        branch=branch,
        m=m,
        q=fmpq(2) if q is None else q,
        approximation=approximation,
        notes=region.notes,
        points=solution.get("points", lambda value: read_points(value, region.domain, parameters), ()),
        guesses=solution.get("guess", lambda value: read_guesses(value, region.domain, names), ()),
        count=_read_count(document, number),
    )
    if "sign" in solution:
        problem = with_sign(problem, solution, continuation is not None)
    return problem if continuation is None else continued(problem, document, continuation)


def _read_count(document: TomlTable, number: Callable[[object], fmpq]) -> CountRequest | None:
    if "count" not in document:
        return None
    return CountRequest(document.table("count").get("up_to", lambda v: moderate(positive(number(v))), None))


def _branch(value: object) -> Branch:
    return as_word(value, _BRANCHES)


def as_label(value: object) -> str:
    """Text on one line, without control characters."""
    text = unicodedata.normalize("NFC", str(value) if type(value) in (int, Decimal) else as_text(value))
    if len(text) > MAX_TITLE:
        raise ValueError(f"longer than the limit of {MAX_TITLE} characters")
    return " ".join(printable(text).split())


def _lebesgue_exponent(q: fmpq, dimension: int) -> fmpq:
    if not 2 <= q <= MAX_Q:
        raise ValueError(f"must be from 2 to {MAX_Q}, not {brief(q)}")
    if q * (dimension - 2) >= 2 * dimension:
        raise ValueError(f"must be below 2N/(N - 2) = {fmpq(2 * dimension, dimension - 2)}, not {brief(q)}")
    return q
