"""A damaged certificate is refused, refuted, or still true."""

import random
from decimal import Decimal

import pytest

from positivity_cli import InputError, check
from positivity_cli.certificate.decoding import from_json
from positivity_cli.proof.wording.table import table
from positivity_cli.proof.wording.theorem import setting, theorem
from tests.certificate.samples import ABSENT, PROBLEMS, altered, at, document, paths

JUNK = [ABSENT, None, True, 0, -1, 10**30, 0.5, float("nan"), "", "x", "\ud800", [], [[]], {}, {"a": 1}]
NUMBERS = [
    "0",
    "-1",
    "1",
    "1e-9999",
    "1e9999",
    "1e-300",
    "1e300",
    "1e29",
    "1e-29",
    "1/3",
    "1.0000000001",
    "99",
]
INTEGERS = [0, 1, 2, 3, 7, -2000, -1070, -500, 300, 1000]
WORDS = ["0", "1", "-1", "2", "1/3", str(10**299), f"1/{10**200}", ""]
FORMULAS = [
    "0",
    "1",
    "-1",
    "u",
    "u^15",
    "-u^2",
    "1e29*u^3",
    "u*abs(u)",
    "1e-29*u^2",
    "u*abs(u)^0.5",
    "u^3 - 1",
]
STATUSES = ["positive", "nonnegative", "exists", "conditional", "inconclusive", "no-positive-solution"]


def damage(generator, path, value):
    if generator.random() < 0.15:
        return generator.choice(JUNK)
    if path.endswith("status"):
        return generator.choice(STATUSES)
    if path.endswith("nonlinearity.f"):
        return generator.choice(FORMULAS)
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return generator.choice([*INTEGERS, value + 1, value - 1])
    if isinstance(value, list):
        return generator.choice([value[1:], value[:-1], value[::-1], value + value[:1]])
    if not isinstance(value, str):
        return ABSENT
    words = value.split()
    if len(words) < 2:
        return generator.choice(NUMBERS)
    words[generator.randrange(len(words))] = generator.choice([*WORDS, generator.choice(words)])
    return " ".join(words)


def damaged(kind, seed):
    generator, data = random.Random(f"{kind} {seed}"), document(kind)
    for _ in range(generator.choice([1, 1, 2, 3])):
        places = list(paths(data))
        weights = [6 if "approximation." in path or path.endswith(".f") else 1 for path in places]
        (path,) = generator.choices(places, weights)
        data = altered(data, {path: damage(generator, path, at(data, path))})
    return data


def outcome(kind, data):
    try:
        verdict = check(data)
    except InputError:
        return "refused"
    certificate = from_json(data, "c")
    assert setting(certificate)
    assert len(table(certificate).statuses) == len(certificate.solutions)
    assert bool(theorem(certificate)) or not verdict.ok or certificate.status != "no-positive-solution"
    if not verdict.ok:
        return "refuted"
    original = document(kind)
    if data["problem"] == original["problem"] and "approximation" not in data["problem"]:
        norms = [list(map(Decimal, s["enclosures"]["h1_norm"])) for s in original["solutions"]]
        for norm in filter(None, (s.enclosures.h1_norm for s in certificate.solutions)):
            assert any(lower <= norm.upper and norm.lower <= upper for lower, upper in norms)
    return "passed"


@pytest.mark.parametrize("kind", PROBLEMS)
def test_damage_never_ends_in_a_traceback(kind):
    outcomes = {outcome(kind, damaged(kind, seed)) for seed in range(40)}
    assert {"refused", "refuted"} <= outcomes
