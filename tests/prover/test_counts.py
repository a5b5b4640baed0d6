"""Whole counts: none is too small, each is worded with its scope, and forgeries are refuted."""

import json
from functools import cache
from pathlib import Path

import jsonschema
import pytest
from typer.testing import CliRunner

from positivity_cli import InputError, check, prove
from positivity_cli.certificate.encoding import to_json
from positivity_cli.cli.main import app
from positivity_cli.guess.findings import Findings
from positivity_cli.guess.radial import guesser as radial
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.theorem import theorem
from positivity_cli.prover.counts import shooting
from positivity_cli.prover.counts.verdict import is_answered
from tests.problems import shipped
from tests.proof.counts.problems import DISC, INTERVAL, SQUARE, counted, over, problem_of

ROUGH = "[basis]\ntolerance = 1e-5\n"
PROBLEMS = {
    "two": (DISC, "60*u*(1 - u)*(u - 1/4)", ROUGH),
    "none": (DISC, "52*u*(1 - u)*(u - 1/4)", ""),
    "low": (INTERVAL, "exp(u)", ROUGH + counted(4)),  # the upper solution has max u = 4.0915
    "radial": (DISC, "6*r^2*exp(u)", ROUGH + counted(3)),
    "asymmetric": (INTERVAL, "150*(x - 1/2)^2*u^3", ROUGH + counted(6)),
    "fold": (DISC, "lambda*exp(u)", "[basis]\ntolerance = 1e-4\n" + over(1.9, 2.1) + counted(3)),
    "logistic": (INTERVAL, "lambda*u*(1 - u)", ROUGH + over(0, 100) + counted()),
    "empty": (SQUARE, "lambda*(u - u^3)", over(0, 15)),
    "beyond": (INTERVAL, "3.6*exp(u)", ""),
    "unique": (INTERVAL, "20*u*(1 - u)", ROUGH),
    "unique below a pole": (INTERVAL, "1 + 1/(u - 2)", ROUGH),
}


@cache
def proved(name):
    return prove(problem_of(*PROBLEMS[name]))


def document(name):
    return json.loads(json.dumps(to_json(proved(name), whole=True)))


def words(certificate):
    return " ".join(map(plain, theorem(certificate)))


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("two", "has exactly two positive solutions, namely u₁ and u₂."),
        ("none", "The problem has no positive solution."),
        ("low", "has exactly one positive solution with max u ≤ 4, namely u₁."),
        ("radial", "has exactly two radial positive solutions with max u ≤ 3,"),
        ("asymmetric", "has exactly three positive solutions with max u ≤ 6,"),
        ("fold", "has exactly two positive solutions with max u ≤ 3."),
        ("logistic", ", 100] the problem has exactly one bounded positive solution."),
        ("empty", "∈ [0, 15] the problem has no bounded positive solution."),
        ("beyond", "The problem has no bounded positive solution."),
    ],
)
def test_the_count_is_exact_and_checks(name, sentence):
    certificate = proved(name)
    assert sentence in words(certificate)
    assert is_answered(certificate)
    assert not any("incomplete" in note for note in certificate.notes)
    assert check(document(name)).ok
    schema = json.loads((Path(__file__).parents[2] / "docs/certificate.schema.json").read_text("utf-8"))
    jsonschema.validate(document(name), schema)


def test_lions_is_counted_unasked():
    assert "exactly two positive solutions" in words(shipped("lions"))


def test_ranges_reach_the_enclosure_of_the_fold_and_do_not_cross_it():
    (fold,), (before, after) = proved("fold").branches[0].folds, proved("fold").statements.at_most
    assert (before.solutions, after.solutions) == (2, 0)
    assert fold.parameter.lower <= before.parameter.upper <= 2 < after.parameter.lower <= fold.parameter.upper


@pytest.mark.parametrize(
    ("domain", "f", "extra", "count"),
    [
        (INTERVAL, "9.8696*u + u^2", counted(), 1),  # max u = 5e-6
        (DISC, "1.9999999*exp(u)", counted(3), 2),  # just before the fold
        (INTERVAL, "1 + u^2/10^5", ROUGH + counted(), 2),  # the upper one has max u above 10⁶
        (INTERVAL, "exp(u)", counted(5) + '[solution]\nbranch = "lower"\n', 2),
        (INTERVAL, "exp(u)", counted(5) + "[basis]\nsize = 2\n", 2),
    ],
)
def test_no_count_is_too_small(domain, f, extra, count):
    certificate = prove(problem_of(domain, f, extra))
    assert certificate.statements.at_most_positive == count
    assert ("exactly" in words(certificate)) == (0 < count == certificate.statements.distinct_solutions)


def test_a_solution_that_the_guesser_hides_is_counted(monkeypatch):
    real = radial.candidates
    monkeypatch.setattr(radial, "candidates", lambda task: list(real(task))[:1])
    certificate = prove(problem_of(DISC, "exp(u)", ROUGH + counted(5)))
    assert "at most two positive solutions with max u ≤ 5" in words(certificate)
    assert not is_answered(certificate)
    assert "at most 2 can exist" in certificate.reason


def test_a_solution_that_the_search_misses_is_found(monkeypatch):
    monkeypatch.setattr("positivity_cli.guess.box.starts.find_solutions", lambda *_: [])
    monkeypatch.setattr(Findings, "widen", lambda *_, **__: None)
    certificate = prove(problem_of(INTERVAL, "exp(u)", ROUGH + counted(5)))
    assert "exactly two" in words(certificate)


def test_a_count_that_is_given_up_names_a_height_that_works(monkeypatch):
    monkeypatch.setattr(shooting, "_MOST_WORK", 1500)
    certificate = prove(problem_of(INTERVAL, "exp(u)", ROUGH + counted(200)))
    assert certificate.statements.distinct_solutions == 2
    assert certificate.statements.at_most_positive is None
    height = certificate.reason.split("up_to = ")[1].split()[0]
    monkeypatch.undo()
    assert is_answered(prove(problem_of(INTERVAL, "exp(u)", ROUGH + counted(height))))


@pytest.mark.parametrize(("extra", "status"), [("", 0), (counted(), 1), (counted(5), 0)])
def test_exit_status(tmp_path, extra, status):
    path = tmp_path / "p.toml"
    path.write_text(f'[domain]\n{INTERVAL}\n[nonlinearity]\nf = "exp(u)"\n{ROUGH}{extra}')
    result = CliRunner().invoke(app, ["run", str(path), "--json"])
    assert result.exit_code == status
    assert ("needs `up_to`" in json.loads(result.stdout).get("reason", "")) == bool(status)


def claim(**changes):
    return lambda data: data["statements"].update(changes)


def without(key):
    return lambda data: data["statements"].pop(key)


def argument(change):
    return lambda data: change(data["count"]["arguments"][-1])


def cells(change):
    def forge(own):
        part = own["shooting"]["slices"][0]
        part["cells"] = " ".join(change(part["cells"].split()))

    return argument(forge)


def shots(change):
    return argument(lambda own: [shot.update(change(shot)) for shot in own["shooting"]["shots"]])


def in_range(name, n, **changes):
    return lambda data: data["statements"][name][n].update(changes)


def with_f(f):
    return lambda data: data["problem"]["nonlinearity"].update(f=f)


def as_none(data):
    data.update(status="no-positive-solution", solutions=[])
    data["statements"] = {"distinct_solutions": 0, "at_most_one_positive": False}


def one_rising_shot(own):
    shot = {"starts": "2 2", "parameter": "0 0", "degree": 1, "order": 8, "steps": "24"}
    own["shooting"].update(shots=[shot], slices=[{"parameter": "0 0", "cells": "0 0"}])


def lower_height(data):
    """The solution with max u = 1.84 or more is then above the height."""
    data["statements"]["counted_up_to"] = "1.5"


FORGERIES = {
    "the count lowered": ("two", claim(at_most_positive=1)),
    "no argument": ("two", lambda data: data.pop("count")),
    "M lowered": ("two", argument(lambda own: own["height"].update(bound="1/2"))),
    "M raised above the cover": ("none", argument(lambda own: own["height"].update(bound="2"))),
    "M dropped": ("two", argument(lambda own: own.pop("height"))),
    "the interval of α shrunk": ("none", argument(lambda own: own["shooting"].update(top="1/2"))),
    "the last cell dropped": ("none", cells(lambda words: words[:-2])),
    "a cell given another shot": ("none", cells(lambda words: [*words[:-1], words[1]])),
    "a cell given no shot": ("none", cells(lambda words: [*words[:-1], "-1"])),
    "shots cut short": ("none", shots(lambda shot: {"steps": shot["steps"].split()[0]})),
    "one rising shot for every cell": ("none", argument(one_rising_shot)),
    "no slice": ("none", argument(lambda own: own["shooting"].update(slices=[]))),
    "the cover of another f": ("none", with_f("60*u*(1 - u)*(u - 1/4)")),
    "none among radial ones only": ("none", claim(counted_among="radial")),
    "none below a height only": ("none", claim(counted_up_to="1")),
    "none where there are two": ("two", as_none),
    "the height raised": ("low", claim(counted_up_to="5")),
    "the height dropped": ("low", without("counted_up_to")),
    "a symmetry that f lacks": ("radial", without("counted_among")),
    "a range across the fold": ("fold", in_range("at_most", 1, parameter=["1.9999", "2.1"])),
    "a range beyond the problem's": ("fold", in_range("at_most", 1, parameter=["2.05", "2.2"])),
    "an argument for a shorter range": ("fold", argument(lambda own: own.update(parameter="2 21/10"))),
    "the count of a range lowered": ("fold", in_range("at_most", 0, solutions=1)),
    "exactly too few": ("fold", in_range("exactly", 0, solutions=1)),
    "exactly too many": ("fold", in_range("exactly", 0, solutions=3)),
    "exactly, with one too high": ("fold", lower_height),
    "exactly one before the start": ("logistic", in_range("exactly", 1, parameter=["9.8696", "100"])),
    "a test that fails": ("empty", argument(lambda own: own.update(test="above"))),
    "none on a part of the range": (
        "empty",
        lambda data: data["problem"]["continuation"]["lambda"].update(to="30"),
    ),
    "a fold moved": ("beyond", argument(lambda own: own["fold"].update(beyond="0.9"))),
    "a fold above 1": ("beyond", argument(lambda own: own["fold"].update(beyond="1.1"))),
    "one implies none": ("unique", claim(at_most_positive=0)),
    "a count beyond a pole": ("unique below a pole", claim(at_most_positive=1)),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_refuted(name):
    kind, forge = FORGERIES[name]
    forge(data := document(kind))
    verdict = check(data)
    assert not verdict.ok
    assert verdict.failed_claim.startswith(("count", "statements", "status"))


@pytest.mark.parametrize(
    "forge",
    [
        claim(counted_up_to="0"),
        claim(counted_among="even"),
        claim(at_most=[]),
        argument(lambda own: own.update(test="slope")),
        argument(lambda own: own.update(parameter="0")),
        cells(lambda words: words[1:]),
        shots(lambda _: {"order": 1000}),
    ],
)
def test_a_malformed_count_is_bad_input(forge):
    forge(data := document("none"))
    with pytest.raises(InputError):
        check(data)


def test_weaker_claims_pass():
    data = document("two")
    data["statements"].update(at_most_positive=3, counted_up_to="7", counted_among="radial")
    assert check(data).ok


def test_the_count_changes_where_a_branch_rises_through_the_height():
    """On the disc, max u = log 9 at λ = 16/9; and log 9 = 2.1972245…"""
    extra = "[basis]\ntolerance = 1e-8\n" + over(1.7, 1.85) + counted(2.1972245)
    certificate = prove(problem_of(DISC, "lambda*exp(u)", extra))
    one, two = certificate.statements.exactly
    assert (one.solutions, two.solutions) == (1, 2)
    assert one.parameter.upper < 1.777778 < two.parameter.lower
    assert is_answered(certificate)
    assert check(certificate).ok
