"""The theorem that `check` prints is the theorem that it proved."""

import json
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from flint import fmpq

from positivity_cli import InputError, Status, check, write
from positivity_cli.certificate import problem as stored
from positivity_cli.certificate.encoding import to_json
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.theorem import setting
from tests.certificate.samples import ABSENT, altered, document, proved
from tests.problems import box, problem

FORGED = Path(__file__).with_name("forged")


def words(result):
    return " ".join(result.output.split())


def test_a_ring_through_one_vertex_twice_is_refused(posverify):
    result = posverify("check", str(FORGED / "figure_eight.json"))
    assert result.exit_code == 2
    assert "occurs twice" in words(result)


def test_a_status_needs_its_rho(posverify):
    result = posverify("check", str(FORGED / "exists_without_rho.json"), "--json")
    verdict = json.loads(result.stdout)
    assert (result.exit_code, verdict["ok"], verdict["failed_claim"]) == (1, False, "solutions[0].bounds.rho")


@pytest.mark.parametrize("kind", ["box", "triangles"])
@pytest.mark.parametrize("word", ["positive", "nonnegative", "exists"])
def test_every_status_of_existence_needs_rho(kind, word):
    changes = {"status": word, "solutions[0].status": word, "solutions[0].bounds.rho": ABSENT}
    assert check(altered(kind, changes)).failed_claim == "solutions[0].bounds.rho"


def test_a_parameter_that_f_does_not_use_is_not_named(posverify):
    path = str(FORGED / "unused_parameter.json")
    theorem = words(posverify("check", path)).partition("Theorem.")[2].partition("Not checked")[0]
    assert "100u" in theorem
    assert "lambda" not in theorem
    assert "problem.parameters.lambda" in check(path).unchecked


def test_the_verdict_says_where_p_stands_for_f(posverify):
    data = altered("box", {"problem.nonlinearity.f": "5*u + abs(u)^3", "status": "exists"})
    data["solutions"][0]["status"] = "exists"
    Path("c.json").write_text(json.dumps(data))
    assert "in place of f" in json.loads(posverify("check", "c.json", "--json").stdout)["caveat"]
    assert "in place of f" in words(posverify("check", "c.json")).partition("Theorem.")[0]
    assert check(document("box")).caveat is None


def test_the_json_of_a_result_says_so_too():
    certificate = proved("box")
    other = replace(certificate, problem=problem(box(1, 1), "5*u + abs(u)^3"))
    assert "reading" not in to_json(other, whole=False)
    assert to_json(replace(other, status=Status.EXISTS), whole=False)["reading"] == "P"


def test_what_is_not_checked_is_listed():
    verdict = check(altered("conditional", {"problem.approximation.digest": "0" * 64, "notes": ["u = 7"]}))
    assert {"problem.approximation.digest", "notes"} <= set(verdict.unchecked)
    assert "assumed" in verdict.caveat


def test_what_is_proved_of_an_inconclusive_result_is_printed(posverify):
    certificate = proved("two")
    first, second = certificate.solutions
    solutions = first, replace(second, status=Status.INCONCLUSIVE)
    write(replace(certificate, status=Status.INCONCLUSIVE, solutions=solutions), "c.json")
    result = posverify("check", "c.json")
    assert result.exit_code == 1
    assert "positive weak solution u₁" in words(result)
    assert "u₂" not in words(result)


def test_a_stored_polygon_passes_the_tests_of_a_problem_file():
    outline, touching = [[0, 0], [4, 0], [4, 4], [0, 4]], [[0, 0], [1, 2], [2, 1]]
    for rings in [outline, touching], [outline, [[5, 0], [6, 0], [6, 1]]]:
        data = {"domain": {"shape": "mesh", "rings": rings}, "nonlinearity": {"f": "u^2"}}
        assert len(stored.from_json(data, "c").domain.rings) == 2
        with pytest.raises(InputError):
            stored.from_json({**data, "domain": {"shape": "polygon", "rings": rings}}, "c")


def inside(rings, point):
    """By the parity of crossings, for a point that lies on no line through two vertices."""
    x, y = point
    sides = [(ring[i - 1], ring[i]) for ring in rings for i in range(len(ring))]
    return (
        sum((b > y) != (d > y) and x < a + (y - b) * (c - a) / (d - b) for (a, b), (c, d) in sides) % 2 == 1
    )


def test_the_printed_polygon_is_the_one_that_is_checked():
    """Random rings on a small grid touch, cross and repeat vertices in every way."""
    rng, printed = random.Random(1), 0
    for _ in range(1500):
        rings = [[[0, 0], [4, 0], [0, 4]]] * rng.randint(0, 1)
        rings += [[[rng.randint(-1, 2), rng.randint(-1, 2)] for _ in range(rng.randint(3, 6))]]
        try:
            checked = stored.from_json(
                {"domain": {"shape": "mesh", "rings": rings}, "nonlinearity": {"f": "u"}}, "c"
            )
        except InputError:
            continue
        text = plain(setting(replace(proved("none"), problem=checked))).partition(", and let")[0]
        parts = text.split("without the closed polygon")
        outline, *holes = (
            [tuple(map(int, p)) for p in re.findall(r"\((-?\d+), (-?\d+)\)", part)] for part in parts
        )
        if not outline:
            continue
        printed += 1
        if not holes:
            again = problem(f'shape = "polygon"\nvertices = {[list(p) for p in outline]}', "u")
            assert again.domain.volume == checked.domain.volume
        for _ in range(20):
            point = tuple(fmpq(rng.randint(-150, 450), prime) for prime in (101, 103))
            in_words = inside([outline], point) and not any(inside([hole], point) for hole in holes)
            if all(x.q > 1 for x in point):
                assert in_words == checked.domain.contains(point)
    assert printed > 50
