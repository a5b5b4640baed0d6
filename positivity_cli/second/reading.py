"""A certificate becomes an exact problem, its approximations, and the claims to compare with."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from flint import arb, fmpq

from .ball import Ball
from .box import Box
from .errors import BadInputError, NotCoveredError, UnprovedError
from .formula import Formula, Parser, rational
from .theorem import Approximation

MOST_BYTES = 2**27
SPARE_BITS = 72  # Arb works with so many bits more than the longest coefficient of û has.

# Any other member may change the meaning of the problem or of û, so it is never passed over.
TABLES = {
    "nonlinearity": {"f"},
    "basis": {"kind", "tolerance", "size", "degree", "mesh_size"},
    "solution": {"branch", "points", "guess"},
    "positivity": {"m", "q"},
    "approximation": {"field", "digest"},
}
PROBLEM = {*TABLES, "title", "domain", "parameters", "swept", "count"}
SHAPES = {"box": {"sides"}, "ball": {"dimension", "radius"}}
KINDS = {"legendre": {"sizes", "strides"}, "radial": {"size"}}


@dataclass(frozen=True)
class Claim:
    """What a certificate says of one solution. Only `approximation` enters the proof."""

    approximation: Callable[[], Approximation]
    precision: int
    positive: bool
    not_positive: bool
    symmetric: bool
    morse_index: int | None
    enclosures: dict[str, list[fmpq]]


@dataclass(frozen=True)
class Certificate:
    equation: str
    f: Formula
    has_modulus: bool
    claims: list[Claim | None]  # None stands for a solution of which nothing is claimed.


def expect(holds: bool, otherwise: str) -> None:
    if not holds:
        raise BadInputError(otherwise)


def only(members: dict[str, Any], known: set[str], place: str) -> None:
    if unknown := sorted(members.keys() - known):
        raise NotCoveredError(f"{place} has the member {unknown[0]!a}")


def integer(value: Any, least: int, most: int, name: str) -> int:
    expect(type(value) is int and least <= value <= most, f"{name} must be an integer from {least} to {most}")
    return int(value)


def length(text: str) -> fmpq:
    expect(rational(text) > 0, "problem.domain: a length must be positive")
    return rational(text)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    expect(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def read(path: Path) -> Certificate:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        expect(len(data) <= MOST_BYTES, "the file is too large")
        return decode(json.loads(data, object_pairs_hook=without_repeats))
    except OSError as error:
        raise BadInputError(f"cannot read: {error.strerror}") from error
    except KeyError as error:
        raise BadInputError(f"the member {error} is missing") from error
    except (ValueError, TypeError, AttributeError, IndexError, OverflowError, RecursionError) as error:
        raise BadInputError(f"not a certificate: {error}") from error


def decode(document: Any) -> Certificate:
    integer(document["format"], 1, 3, "format")
    problem = document["problem"]
    only(problem, PROBLEM, "problem")
    for name, known in TABLES.items():
        only(problem.get(name, {}), known, f"problem.{name}")
    domain = problem["domain"]
    if domain["shape"] not in SHAPES:
        raise NotCoveredError(f"the domain has the shape {domain['shape']!a}")
    only(domain, {"shape", *SHAPES[domain["shape"]]}, "problem.domain")
    text = problem["nonlinearity"]["f"]
    parameters = {name: rational(value) for name, value in problem["parameters"].items()}
    parser = Parser(text, parameters)
    try:
        parser.formula(arb(0))
    except UnprovedError as error:
        raise NotCoveredError("f is not analytic at u = 0, as with a fractional power of u") from error
    claims = [read_claim(solution, domain, document["status"]) for solution in document["solutions"]]
    if not any(claims):
        raise NotCoveredError("the certificate claims no solution")
    values = "".join(f", {name} = {value}" for name, value in parameters.items() if name in parser.used)
    equation = f"-Laplace(u) = {text} in D, u = 0 on its boundary,\nwhere D is {describe(domain)}{values}"
    return Certificate(equation, parser.formula, parser.has_modulus, claims)


def describe(domain: dict[str, Any]) -> str:
    if domain["shape"] == "box":
        return " x ".join(f"(0, {side})" for side in domain["sides"])
    return f"the ball of radius {domain['radius']} in dimension {domain['dimension']}"


def read_claim(solution: dict[str, Any], domain: dict[str, Any], overall: str) -> Claim | None:
    statuses = {solution["status"], overall}
    if statuses == {"inconclusive"}:
        return None
    stored = solution["approximation"]
    if stored["kind"] not in KINDS:
        raise NotCoveredError(f"an approximation is of the kind {stored['kind']!a}")
    only(stored, {"kind", "exponent", "coefficients", *KINDS[stored["kind"]]}, "an approximation")
    integers = [int(word) for word in stored["coefficients"].split()]
    unit = fmpq(2) ** integer(stored["exponent"], -2000, 1000, "exponent")
    symmetric = "symmetric" in solution and solution.get("morse_index") is None
    index = (solution["symmetric"] if symmetric else solution).get("morse_index")
    enclosures = {name: solution["enclosures"].get(name) for name in ("h1_norm", "maximum")}
    return Claim(
        approximation=read_approximation(stored, domain, [value * unit for value in integers], symmetric),
        precision=max(56, *(value.bit_length() for value in integers)) + SPARE_BITS,
        positive=bool(statuses & {"positive", "nonnegative"}),
        not_positive=bool(solution.get("changes_sign") or solution.get("negative"))
        or "no-positive-solution" in statuses,
        symmetric=symmetric,
        morse_index=None if index is None else integer(index, 0, 10**9, "morse_index"),
        enclosures={
            name: [rational(ends[0]), rational(ends[1])] for name, ends in enclosures.items() if ends
        },
    )


def read_approximation(
    stored: dict[str, Any], domain: dict[str, Any], values: list[fmpq], symmetric: bool
) -> Callable[[], Approximation]:
    miscounted = "an approximation has the wrong number of coefficients"
    if stored["kind"] == "radial":
        expect(len(values) == integer(stored["size"], 1, 600, "size"), miscounted)
        dimension = integer(domain["dimension"], 2, 5, "dimension")
        return partial(Ball, dimension, length(domain["radius"]), values, symmetric)
    sides = [length(side) for side in domain["sides"]]
    strides = [integer(stride, 1, 2, "a stride") for stride in stored["strides"]]
    sizes = [integer(size, 1, 400, "a size") for size in stored["sizes"]]
    expect(1 <= len(sides) == len(sizes) == len(strides) <= 5, "sides, sizes and strides do not fit")
    shape = [len(range(0, size, stride)) for size, stride in zip(sizes, strides, strict=True)]
    expect(len(values) == math.prod(shape), miscounted)
    return partial(Box, sides, strides, np.array(values).reshape(shape), symmetric)
