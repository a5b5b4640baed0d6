"""f(x, 0) < 0, and solutions of any sign. The true values are from shooting and from closed forms."""

import json
from copy import deepcopy
from functools import cache
from pathlib import Path

import pytest

from positivity_cli import InputError, check, render, write
from positivity_cli.certificate.encoding import to_json
from tests.problems import box, polygon, problem, proved

ANY = '[solution]\nsign = "any"\n'
DISC, BALL = 'shape = "disc"', 'shape = "ball"\ndimension = 3'
POSITIVE, NEGATIVE, BOTH = "positive", "negative", "changes sign"


def sign_of(solution):
    return NEGATIVE if solution.negative else BOTH if solution.changes_sign else solution.status


@cache
def allen_cahn():
    return proved(box(1), "100*(u - u^3)", ANY)


@pytest.mark.parametrize(
    ("domain", "f", "rest", "rows"),
    [
        (box(1), "15*u - u^2 - 3", "", [(0.88383315, 0, 1, POSITIVE), (5.1531133, 0, 0, POSITIVE)]),
        (DISC, "10*u - u^2 - 2", "", [(0.97485425, 0, 1, POSITIVE), (4.8147131, 0, 0, POSITIVE)]),
        (BALL, "3*(u^2 - 1)", "", [(7.3780106, 0, 1, POSITIVE)]),
        (BALL, "3*(u^2 - 1)", ANY, [(0, -0.44459, 0, NEGATIVE), (7.3780106, 0, 1, POSITIVE)]),
        (BALL, "12*(u^2 - 1)", ANY, [(0, -0.901661, 0, NEGATIVE), (5.8774847, -0.230665, 4, BOTH)]),
        (box(1), "-1", ANY, [(0, -0.125, 0, NEGATIVE)]),
    ],
)
def test_each_solution_has_its_sign(domain, f, rest, rows):
    certificate = proved(domain, f, rest)
    found = [(s.morse_index, sign_of(s)) for s in certificate.solutions]
    assert found == [row[2:] for row in rows]
    for solution, (top, bottom, *_) in zip(certificate.solutions, rows, strict=True):
        assert float(solution.enclosures.maximum.upper) == pytest.approx(top, abs=2e-7)
        assert float(solution.enclosures.minimum.lower) == pytest.approx(bottom, abs=2e-6)
    assert certificate.has_signs
    assert check(certificate).ok


def test_the_nodal_domains_on_an_interval():
    found = sorted((s.morse_index, s.nodal_domains, sign_of(s)) for s in allen_cahn().solutions)
    changing = [(1, (2, 2), BOTH)] * 2 + [(2, (3, 3), BOTH)] * 2
    assert found == [(0, (1, 1), NEGATIVE), (0, (1, 1), POSITIVE), *changing]
    assert "exactly 3 nodal domains" in " ".join(render(allen_cahn(), "markdown").split())


@pytest.mark.parametrize(
    ("domain", "basis"),
    [(box(2, 1), {"tolerance": 1e-5}), (polygon([(0, 0), (2, 0), (2, 1), (0, 1)]), {"tolerance": 1e-3})],
)
def test_a_rectangle_has_two_solutions_with_a_nodal_line(domain, basis):
    """Its eigenvalues begin 12.3, 19.7, 32.1."""
    certificate = proved(domain, "28*(u - u^3)", ANY, **basis)
    found = sorted((sign_of(s), s.nodal_domains) for s in certificate.solutions)
    assert found == [(BOTH, (2, 2)), (BOTH, (2, 2)), (NEGATIVE, (1, 1)), (POSITIVE, (1, 1))]
    assert check(certificate).ok


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-12])
@pytest.mark.parametrize(("d", "is_positive"), [("0.002", False), ("1e-7", False), ("-0.002", True)])
def test_a_dip_at_the_wall_is_never_positive(tolerance, d, is_positive):
    """u = x(1 − x)(x − d) dips to about −d²/4."""
    certificate = proved(box(1), f"6*x - 2 - 2*({d})", tolerance=tolerance)
    assert (certificate.status == "positive") is is_positive
    assert check(certificate).ok


def test_negative_data_make_u_change_sign():
    (solution,) = proved(box(1), "10", "[boundary]\nleft = {dirichlet = -1e-6}", tolerance=1e-9).solutions
    assert solution.changes_sign
    assert float(solution.enclosures.minimum.lower) == pytest.approx(-1e-6, rel=0.01)


def test_the_second_checker_does_not_cover_a_harvest(posverify):
    write(proved(box(1), "15*u - u^2 - 3"), "c.json")
    result = posverify("check", "c.json", "--independent", "--json")
    assert (result.exit_code, json.loads(result.stdout)["independent"]["ok"]) == (0, None)


def test_on_a_square_the_sign_is_left_open_with_the_reason():
    (solution,) = proved(box(1, 1), "60*u - u^2 - 1/100", '[solution]\nbranch = "upper"', size=16).solutions
    assert (solution.status, solution.negative) == ("exists", False)
    assert solution.changes_sign or solution.bounds.support_volume < 0.1
    assert solution.changes_sign or "no maximum principle" in solution.reason


@pytest.mark.parametrize(
    ("true", "change", "claim"),
    [
        (BOTH, {"status": "positive"}, "status"),
        (BOTH, {"negative": True}, "negative"),
        (BOTH, {"nodal_domains": [4, 9]}, "nodal_domains"),
        (BOTH, {"nodal_domains": [1, 1]}, "nodal_domains"),
        (POSITIVE, {"negative": True}, "negative"),
        (POSITIVE, {"changes_sign": True}, "changes_sign"),
        (POSITIVE, {"nodal_domains": [2, 2]}, "nodal_domains"),
        (NEGATIVE, {"status": "nonnegative"}, "status"),
        (NEGATIVE, {"changes_sign": True}, "changes_sign"),
    ],
)
def test_a_forged_sign_is_refuted(true, change, claim):
    data = to_json(allen_cahn(), whole=True)
    n = [sign_of(solution) for solution in allen_cahn().solutions].index(true)
    data["solutions"][n] |= change
    assert check(data).failed_claim == f"solutions[{n}].{claim}"


def test_the_height_must_reach_the_pointwise_bound():
    data = deepcopy(to_json(allen_cahn(), whole=True))
    data["solutions"][0]["hints"]["signs"]["height"] = "1e-99"
    assert check(data).failed_claim == "solutions[0].bounds.pointwise"


@pytest.mark.parametrize(
    ("f", "rest", "words"),
    [
        ("u*abs(u)", "", "abs or a fractional power"),
        ("u^1.5", "", "abs or a fractional power"),
        ("u^3", "[count]", "count"),
        ("a*u - u^3", "[continuation]\na = {from = 1, to = 2}", "continuation"),
    ],
)
def test_what_does_not_go_with_any_sign(f, rest, words):
    with pytest.raises(InputError, match=rf"solution\.sign: .*{words}"):
        problem(box(1), f, ANY + rest)


@pytest.mark.parametrize(("rest", "status"), [(ANY, 0), ("", 1)])
def test_the_exit_status_follows_the_sign_that_was_asked_for(posverify, rest, status):
    Path("p.toml").write_text(f'[domain]\n{BALL}\n[nonlinearity]\nf = "12*(u^2 - 1)"\n{rest}')
    result = posverify("run", "p.toml", "--json")
    assert result.exit_code == status
    assert json.loads(result.stdout)["solutions"][-1]["changes_sign"]


@pytest.mark.parametrize("guess", ["sin(2*pi*x)", "0.4*sin(3*pi*x)", "-sin(pi*x)"])
def test_a_guess_that_leads_to_another_sign_gets_a_note(guess):
    certificate = proved(box(1), "100*(u - u^3)", f'[solution]\nguess = "{guess}"')
    assert any('sign = "any"' in note for note in certificate.notes)


@pytest.mark.parametrize(
    ("domain", "f", "fold"), [(box(1), "15*u - u^2 - a", 6.076967442), (DISC, "10*u - u^2 - a", 3.805099554)]
)
def test_the_fold_of_harvesting(domain, f, fold):
    certificate = proved(domain, f, "[continuation]\na = {from = 1, to = 7}")
    ((lower, upper),) = (turn.parameter for branch in certificate.branches for turn in branch.folds)
    assert float(lower) == pytest.approx(fold, abs=1e-9)
    assert upper - lower < lower / 10**10
    assert any(n == 2 and a == 1 and b > fold - 1e-8 for (a, b), n in certificate.statements.at_least)
    assert check(certificate).ok


def test_a_branch_ends_where_positivity_is_lost():
    """u = x(1 − x)(x − a) is positive exactly for a ≤ 0."""
    certificate = proved(box(1), "6*x - 2 - 2*a", "[continuation]\na = {from = -1, to = 0.5}")
    ((lower, upper),) = (branch.parameter for branch in certificate.branches)
    assert lower == -1
    assert -0.02 < upper <= 0
    assert any("positive" in gap.cause for gap in certificate.gaps)
    data = to_json(certificate, whole=True)
    assert check(data).ok
    data["problem"]["nonlinearity"]["f"] = "6*x - 2 - 2*a - 0.1"
    assert not check(data).ok
