"""The shipped problems against the true values, and against their stored certificates."""

import json
from decimal import Decimal
from pathlib import Path

import jsonschema
import pytest

from positivity_cli import Status, check, prove, write
from positivity_cli.certificate.files import read
from positivity_cli.certificate.problem import to_json
from positivity_cli.proof.balls.scalars import rational
from positivity_cli.reading.toml.loading import load_all
from tests.reference import CLASSICAL, L_SHAPE_LAMBDA1, PROBLEMS, SOLUTIONS, holds, last_digit, overlap

STORED = sorted((Path(__file__).parent.parent / "stored").glob("*/*.json"))
SCHEMA = json.loads((PROBLEMS.parent / "docs" / "certificate.schema.json").read_text())
NAMES = sorted(path.stem for path in PROBLEMS.glob("*.toml"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_stored_certificate_still_checks(path):
    jsonschema.validate(json.loads(path.read_text()), SCHEMA)
    verdict = check(path)
    assert verdict.ok, verdict
    assert verdict.status is not Status.INCONCLUSIVE


def test_every_reference_problem_is_shipped():
    assert {*SOLUTIONS, *CLASSICAL} <= set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_a_shipped_problem_is_proved_as_well_as_before(name, tmp_path):
    stored = [read(path) for path in STORED if path.stem.startswith(name)]
    for problem in load_all(PROBLEMS / f"{name}.toml"):
        fresh = prove(problem)
        assert fresh.status in (Status.POSITIVE, Status.NO_POSITIVE_SOLUTION)
        for solution in fresh.solutions:
            reached = rational(solution.bounds.rho) / rational(solution.enclosures.h1_norm.lower)
            assert reached <= problem.basis.tolerance
            lower, upper = solution.enclosures.maximum
            assert problem.domain.dimension > 2 or upper - lower <= 10 * solution.bounds.rho
        earlier = [old for old in stored if to_json(old.problem) == to_json(problem)]
        assert earlier, "store a certificate for this problem"
        for old in earlier:
            assert_no_regression(fresh, old)
        if name in SOLUTIONS:
            assert_true_values(name, fresh)
        if name in CLASSICAL:
            assert_true_peaks(name, fresh)
        write(fresh, tmp_path / "fresh.json")
        jsonschema.validate(json.loads((tmp_path / "fresh.json").read_text()), SCHEMA)
        if name in SOLUTIONS and not name.startswith("cube"):
            most = 1_300_000 if name.startswith("l_shape") else 100_000
            assert (tmp_path / "fresh.json").stat().st_size < most


def assert_no_regression(fresh, old):
    assert fresh.status is old.status
    for new, before in zip(fresh.branches, old.branches, strict=True):
        assert all(overlap(a.parameter, b.parameter) for a, b in zip(new.folds, before.folds, strict=True))
    assert overlap(fresh.domain.lambda1, old.domain.lambda1)
    for new, before in zip(fresh.solutions, old.solutions, strict=True):
        assert (new.status, new.morse_index) == (before.status, before.morse_index)
        assert overlap(new.enclosures.h1_norm, before.enclosures.h1_norm)
        assert overlap(new.enclosures.energy, before.enclosures.energy)
        assert new.bounds.rho <= 10 * before.bounds.rho


def assert_true_values(name, certificate):
    allowance = Decimal({"l": "2", "cube": "1.5"}.get(name.split("_")[0], "1.2"))
    assert certificate.statements.distinct_solutions == len(SOLUTIONS[name])
    assert certificate.statements.at_most_one_positive == ("allen_cahn" in name)
    if name.startswith("l_shape"):
        assert holds(certificate.domain.lambda1, L_SHAPE_LAMBDA1)
    for solution, row in zip(certificate.solutions, SOLUTIONS[name], strict=True):
        assert solution.morse_index == row.index
        assert holds(solution.enclosures.h1_norm, row.norm)
        assert holds(solution.enclosures.energy, row.energy)
        true = Decimal(row.inverse_norm)
        assert true - last_digit(row.inverse_norm) <= solution.bounds.inverse_norm <= allowance * true


def assert_true_peaks(name, certificate):
    assert certificate.statements.distinct_solutions == len(CLASSICAL[name])
    for solution, row in zip(certificate.solutions, CLASSICAL[name], strict=True):
        assert solution.morse_index == row.index
        assert holds(solution.enclosures.h1_norm, row.norm)
        assert holds(solution.enclosures.maximum, row.maximum)
        assert Decimal(row.inverse_norm) - last_digit(row.inverse_norm) <= solution.bounds.inverse_norm


@pytest.mark.parametrize(("factor", "failed"), [(100, None), (10**12, "solutions[0].bounds.residual")])
def test_a_claim_outlasts_a_change_in_the_choice_of_rules(factor, failed):
    """A coarser hint stands for a release that takes fewer nodes."""
    data = json.loads(next(path for path in STORED if path.stem == "mems").read_text())
    hints = data["solutions"][0]["hints"]
    hints["accuracy"] = str(Decimal(hints["accuracy"]) * factor)
    assert check(data).failed_claim == failed
