"""The keys `points`, `guess` and `sign` of the `[solution]` table."""

from collections.abc import Mapping
from dataclasses import replace

from flint import fmpq

from positivity_cli.proof.domain import Domain, Point
from positivity_cli.proof.problem import Problem
from positivity_cli.proof.triangles.planar import place
from positivity_cli.reading.formula.nonlinearity import parse_guess
from positivity_cli.reading.formula.numbers import exact_number, moderate
from positivity_cli.reading.toml.table import TomlTable, as_list, as_text, as_word

MAX_POINTS = 100
MAX_GUESSES = 32


def with_sign(problem: Problem, table: TomlTable, is_continued: bool) -> Problem:
    """Refuses what cannot go with solutions of any sign."""
    if table.require("sign", lambda value: as_word(value, ("positive", "any"))) == "positive":
        return problem
    with table.blame("sign"):
        if not problem.f.equals_source:
            raise ValueError(
                '"any" needs an f that is analytic across u = 0, without abs or a fractional power of u'
            )
        if problem.count is not None:
            raise ValueError('"any" does not go with [count], which counts positive solutions')
        if is_continued:
            raise ValueError('"any" does not go with [continuation]; list values under [sweep]')
    return replace(problem, sign="any")


def read_points(value: object, domain: Domain, parameters: Mapping[str, fmpq]) -> tuple[Point, ...]:
    """On an interval a point may be a bare number."""
    count = domain.dimension

    def point(entry: object) -> Point:
        listed = [entry] if count == 1 and not isinstance(entry, list) else entry
        if not isinstance(listed, list) or len(listed) != count:
            raise ValueError(f"expected a point of {count} coordinates, as in points = [{[0.5] * count}]")
        coordinates = tuple(moderate(exact_number(x, parameters)) for x in listed)
        if not domain.contains(coordinates):
            raise ValueError(f"{place(coordinates)} lies outside the domain")
        return coordinates

    return tuple(as_list(value, point, MAX_POINTS))


def read_guesses(value: object, domain: Domain, parameters: Mapping[str, fmpq]) -> tuple[str, ...]:
    def guess(entry: object) -> str:
        text = as_text(entry) if isinstance(entry, str | list | dict) else str(exact_number(entry))
        parse_guess(text, parameters, domain)
        return text

    return tuple(as_list(value, guess, MAX_GUESSES)) if isinstance(value, list) else (guess(value),)
