from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from flint import fmpq_poly

from positivity_cli import InputError, Status, check, write
from positivity_cli.certificate.encoding import to_json
from positivity_cli.guess.equation import Equation
from positivity_cli.proof.source.powers import Nonlinearity
from tests.certificate.samples import ABSENT, PROBLEMS, altered, at, document, proved

FIRST = "solutions[0]"
BOUNDS, HINTS, U = f"{FIRST}.bounds", f"{FIRST}.hints", f"{FIRST}.approximation"
PROVED, ASSUMED = ["box", "triangles"], ["conditional", "solid"]
EXISTENCE = {
    "inverse_norm": 0.8,
    "residual": 0.97,
    "lipschitz": 0.97,
    "alpha": 0.97,
    "beta": 0.97,
    "rho": 0.97,
    "pointwise": 0.9,
}
SIGN = {"support_volume": 0.97, "support_eigenvalue": 1.03, "c1": 0.8, "c2": 1.01}
STRONGER = [
    *((kind, *item) for kind in PROVED for item in {**EXISTENCE, "uniqueness_radius": 1.05, **SIGN}.items()),
    *((kind, *item) for kind in ASSUMED for item in {"rho": 0.97, **SIGN}.items()),
]


def times(factor):
    return lambda text: str(Decimal(text) * Decimal(str(factor)))


def failure(kind, changes):
    verdict = check(altered(kind, changes))
    assert bool(verdict) == verdict.ok == (verdict.reason is None)
    return verdict.failed_claim


def status(word):
    return {"status": word, f"{FIRST}.status": word}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_true_certificate_passes_as_an_object_as_json_and_as_a_file(kind, tmp_path):
    write(proved(kind), tmp_path / "c.json")
    verdict = check(document(kind))
    assert verdict == check(proved(kind)) == check(tmp_path / "c.json")
    assert verdict.ok
    assert verdict.status.is_success


@pytest.mark.parametrize("kind", PROVED)
def test_no_newton_iteration_runs(kind, monkeypatch):
    data = document(kind)
    monkeypatch.setattr(Equation, "__init__", lambda *_, **__: pytest.fail("an equation was set up"))
    monkeypatch.setattr(Equation, "newton", lambda *_, **__: pytest.fail("Newton's method ran"))
    assert check(data).ok


@pytest.mark.parametrize(("kind", "name", "factor"), STRONGER)
def test_a_stronger_bound_fails(kind, name, factor):
    assert failure(kind, {f"{BOUNDS}.{name}": times(factor)}) == f"{BOUNDS}.{name}"


@pytest.mark.parametrize(("kind", "name", "factor"), [c for c in STRONGER if c[1] != "rho" or c[0] in PROVED])
def test_a_weaker_bound_passes(kind, name, factor):
    assert failure(kind, {f"{BOUNDS}.{name}": times(3 if factor < 1 else 0.3)}) is None


@pytest.mark.parametrize("kind", PROVED)
@pytest.mark.parametrize("keep", [["m", "rho"], ["m", "rho", "inverse_norm", "lipschitz"]])
def test_claims_may_be_left_out(kind, keep):
    changes = {BOUNDS: lambda bounds: {key: bounds[key] for key in keep}, f"{FIRST}.morse_index": None}
    assert failure(kind, {**changes, f"{FIRST}.enclosures": {}}) is None


@pytest.mark.parametrize("kind", PROVED)
def test_the_lipschitz_bound_is_checked_on_the_claimed_ball(kind):
    assert failure(kind, {f"{BOUNDS}.lipschitz_radius": "2"}) == f"{BOUNDS}.lipschitz"
    assert failure(kind, {f"{BOUNDS}.lipschitz_radius": "0"}) is None


@pytest.mark.parametrize("kind", PROVED + ASSUMED)
@pytest.mark.parametrize("end", [0, 1])
def test_each_end_of_each_enclosure(kind, end):
    names = [f"{FIRST}.enclosures.{name}" for name in at(document(kind), f"{FIRST}.enclosures")]
    assert len(names) == (3 if kind in PROVED else 1)
    for name in names:
        lower, upper = map(Decimal, at(document(kind), name))
        inward = (upper - lower) / 5
        assert failure(kind, {f"{name}.{end}": str(upper - inward if end else lower + inward)}) == name
    for name in "domain.lambda1", "domain.volume":
        lower, upper = at(document(kind), name)
        beside = ["0", times("0.999999999999")(lower)] if end else [times("1.000000000001")(upper), "1e9"]
        assert failure(kind, {name: beside}) == name
    wider = {
        f"{name}.{end}": "1e9" if end else "-1e9" for name in [*names, "domain.lambda1", "domain.volume"]
    }
    assert failure(kind, wider) is None


@pytest.mark.parametrize("path", ["domain.lambda1.0", "domain.hints.lambda1"])
def test_a_lower_bound_above_lambda1_fails(path):
    assert failure("triangles", {path: "19.7393"}) == "domain.lambda1"


@pytest.mark.parametrize("kind", PROVED)
@pytest.mark.parametrize("index", [0, 2])
def test_another_morse_index(kind, index):
    assert failure(kind, {f"{FIRST}.morse_index": index}) == f"{FIRST}.morse_index"


@pytest.mark.parametrize("kind", PROVED)
@pytest.mark.parametrize("word", ["nonnegative", "exists", "inconclusive"])
def test_a_weaker_status_passes_but_does_not_support_a_stronger_one(kind, word):
    assert failure(kind, status(word)) is None
    assert failure(kind, {"status": word}) is None
    assert failure(kind, {f"{FIRST}.status": word}) == "status"


@pytest.mark.parametrize("kind", PROVED + ASSUMED)
def test_the_sign_needs_a_level(kind):
    without = {BOUNDS: lambda bounds: {k: v for k, v in bounds.items() if k != "m" and k not in SIGN}}
    assert failure(kind, without) == f"{FIRST}.status"
    assert failure(kind, {f"{BOUNDS}.m": ABSENT}) == f"{BOUNDS}.support_volume"
    assert failure(kind, {f"{BOUNDS}.m": "0"}) == failure(kind, {f"{BOUNDS}.m": "-1"}) == f"{BOUNDS}.m"


@pytest.mark.parametrize("kind", PROVED + ASSUMED)
@pytest.mark.parametrize("m", ["1e-12", "1000"])
def test_another_level(kind, m):
    assert failure(kind, {f"{BOUNDS}.m": m}) == f"{BOUNDS}.support_volume"


@pytest.mark.parametrize("kind", ASSUMED)
@pytest.mark.parametrize("word", ["positive", "nonnegative", "exists"])
def test_an_assumption_proves_no_existence(kind, word):
    assert failure(kind, status(word)) == f"{FIRST}.status"
    assert failure(kind, {"status": word}) == "status"


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *((f"{BOUNDS}.{name}", "1e9") for name in EXISTENCE if name != "rho"),
        (f"{BOUNDS}.uniqueness_radius", "1e-9"),
        (f"{FIRST}.morse_index", 0),
        (f"{FIRST}.enclosures.energy", ["-1e9", "1e9"]),
        ("statements.distinct_solutions", 1),
    ],
)
def test_an_assumption_proves_nothing_else(path, value):
    assert failure("conditional", {path: value}) == path


@pytest.mark.parametrize("kind", ASSUMED)
def test_a_larger_assumed_error_is_a_stronger_claim(kind):
    assert failure(kind, {"problem.approximation.rho": "0.02"}) == f"{BOUNDS}.rho"
    assert failure(kind, {f"{BOUNDS}.rho": ABSENT}) == f"{BOUNDS}.rho"
    assert failure(kind, {f"{BOUNDS}.rho": "0.02"}) in (f"{BOUNDS}.c1", f"{BOUNDS}.support_volume")
    assert failure(kind, {"problem.approximation.rho": "0.001"}) is None


def test_an_assumption_cannot_be_dropped():
    changes = {"problem.nonlinearity.f": "u^2", "problem.approximation.rho": ABSENT}
    assert failure("conditional", changes) == f"{BOUNDS}.rho"
    with pytest.raises(InputError):
        check(altered("solid", changes))


def test_a_proved_solution_is_not_conditional():
    assert failure("box", status("conditional")) == f"{FIRST}.status"


@pytest.mark.parametrize(
    ("kind", "f", "claim"),
    [
        *((kind, "5*u + u^3 + 0.1", f"{BOUNDS}.residual") for kind in PROVED),  # the same f′, so the same K
        *((kind, "5*u + 1.2*u^3", f"{BOUNDS}.inverse_norm") for kind in PROVED),
        *((kind, "5*u + u^3 + 9*(u^2 - u*abs(u))", None) for kind in PROVED),
        *((kind, "5*u + u^3 - 9*(u^2 - u*abs(u))", f"{BOUNDS}.c1") for kind in PROVED),
        *((kind, lambda f: f + " + u", f"{BOUNDS}.c2") for kind in ASSUMED),
        *((kind, lambda f: f + " + u*abs(u)^1.5", f"{BOUNDS}.c1") for kind in ASSUMED),
        ("none", "20*(u - u^3)", "status"),
    ],
)
def test_another_f(kind, f, claim):
    assert failure(kind, {"problem.nonlinearity.f": f}) == claim


def test_another_domain():
    assert failure("box", {"problem.domain.sides": ["1", "1.01"]}) == "domain.volume"
    stretched = {"problem.domain.sides": ["1.1", "10/11"]}
    assert failure("box", stretched) == "domain.lambda1"
    assert failure("box", {**stretched, "domain.lambda1": ["1", "99"]}) in (
        f"{BOUNDS}.residual",
        f"{BOUNDS}.inverse_norm",
    )
    for kind in "triangles", "conditional":
        assert failure(kind, {"problem.domain.rings.0.2": ["1.01", "1.02"]}) == "domain.lambda1"
    assert failure("solid", {"problem.domain.points": lambda ps: [[f"2*{x}" for x in p] for p in ps]}) == (
        "domain.volume"
    )


def test_the_basis_of_the_problem_must_be_that_of_the_function():
    assert failure("box", {"problem.basis": {"kind": "triangles"}}) == U


def scaled(factor):
    return lambda text: " ".join(str(int(int(word) * Fraction(factor))) for word in text.split())


@pytest.mark.parametrize("kind", PROVED)
def test_another_function(kind):
    looser = {f"{part}.inverse_norm": times(1.2) for part in (BOUNDS, HINTS)}
    assert failure(kind, {**looser, f"{U}.coefficients": scaled("1.002")}) == f"{BOUNDS}.residual"


@pytest.mark.parametrize("kind", PROVED + ASSUMED)
def test_the_negative_solution_is_not_positive(kind):
    """The f of these samples is odd, so −û has the same bounds of existence."""
    changes = {f"{U}.coefficients": scaled("-1"), **{f"{BOUNDS}.{name}": ABSENT for name in SIGN}}
    if kind in PROVED:
        changes |= {f"{BOUNDS}.pointwise": ABSENT, f"{FIRST}.enclosures.maximum": ABSENT}
    else:
        changes[f"{U}.exponent"] = lambda exponent: exponent + 6
        changes[f"{FIRST}.enclosures"] = {}
    assert failure(kind, changes) == f"{FIRST}.status"
    assert failure(kind, {**changes, **status("exists" if kind in PROVED else "inconclusive")}) is None


def test_zero_is_nonnegative_but_not_positive():
    changes = {
        "problem.nonlinearity.f": "u^2",
        f"{U}.coefficients": lambda text: " ".join("1" for _ in text.split()),
        f"{U}.exponent": -40,
        BOUNDS: {"m": "1", "inverse_norm": "2", "rho": "1e-6"},
        f"{FIRST}.enclosures": {},
        f"{FIRST}.morse_index": 0,
    }
    assert failure("box", changes) == f"{FIRST}.status"
    assert failure("box", {**changes, **status("nonnegative")}) is None


def mesh_json(points, cells):
    return {"points": points, "cells": " ".join(str(n) for cell in cells for n in cell)}


CORNERS = "0 0 1 0 1 1 0 1"
BROKEN = {
    "too small": mesh_json("0 0 1 0 1 1", [[0, 1, 2]]),
    "hanging node": mesh_json(f"{CORNERS} 1/2 1/2", [[0, 1, 2], [2, 3, 4], [3, 0, 4]]),
    "doubled vertex": mesh_json(f"{CORNERS} 0 0", [[0, 1, 2], [4, 2, 3]]),
    "overlap": mesh_json(f"{CORNERS} {CORNERS}", [[0, 1, 2], [0, 2, 3], [4, 5, 7], [5, 6, 7]]),
    "clockwise": mesh_json(CORNERS, [[0, 2, 1], [0, 3, 2]]),
}


@pytest.mark.parametrize("kind", ["triangles", "conditional"])
@pytest.mark.parametrize("mesh", BROKEN.values(), ids=BROKEN)
def test_a_mesh_that_is_no_tiling(kind, mesh):
    function = {"kind": "triangles", "degree": 1, "mesh": mesh, "exponent": 0, "coefficients": ""}
    for changes, claim in ({U: function}, U), ({"domain.hints.mesh": mesh}, "domain.lambda1"):
        verdict = check(altered(kind, changes))
        assert verdict.failed_claim == claim
        assert "mesh" in verdict.reason


@pytest.mark.parametrize("exponent", [20, 100, 200, 280])
def test_a_sliver_in_a_true_tiling_is_refuted_without_a_traceback(exponent):
    mesh = mesh_json(f"{CORNERS} 1/2 1/{10**exponent}", [[4, 0, 1], [4, 1, 2], [4, 2, 3], [4, 3, 0]])
    function = {"kind": "triangles", "degree": 1, "mesh": mesh, "exponent": 0, "coefficients": "1"}
    assert failure("triangles", {U: function}) in (U, f"{BOUNDS}.inverse_norm")
    assert (
        failure("triangles", {"domain.hints.mesh": mesh, "domain.hints.refinements": []}) == "domain.lambda1"
    )


@pytest.mark.parametrize(
    ("kind", "path", "value", "claim"),
    [
        *((kind, f"{HINTS}.inverse_norm", k, f"{BOUNDS}.inverse_norm") for kind in PROVED for k in ("1.01",)),
        *((kind, f"{HINTS}.inverse_norm", k, None) for kind in PROVED for k in ("1e9", ABSENT)),
        ("box", f"{HINTS}.modes", 0, f"{BOUNDS}.inverse_norm"),
        ("box", f"{HINTS}.modes", 1, f"{BOUNDS}.inverse_norm"),
        ("box", f"{HINTS}.range_level", 8, f"{BOUNDS}.m"),
        ("triangles", f"{HINTS}.refinements", [], f"{BOUNDS}.inverse_norm"),
        ("triangles", f"{HINTS}.refinements", [{"cells": 1, "marked": "80"}], f"{BOUNDS}.inverse_norm"),
        ("triangles", "domain.hints.refinements", [], "domain.lambda1"),
        ("triangles", "domain.hints.lambda1", "1e-9", None),
        ("triangles", "domain.hints", ABSENT, "domain.lambda1"),
    ],
)
def test_hints_claim_nothing(kind, path, value, claim):
    assert failure(kind, {path: value}) == claim


def test_lambda1_needs_a_positive_lower_bound():
    with pytest.raises(InputError, match="above 0"):
        failure("triangles", {"domain.hints.lambda1": "0", "domain.lambda1.0": "0"})


@pytest.mark.parametrize("kind", PROVED + ASSUMED)
def test_a_missing_solution_or_function(kind):
    assert failure(kind, {"solutions": []}) == ("domain.lambda1" if kind == "solid" else "status")
    claims = {"solid": "domain.lambda1", "conditional": f"{BOUNDS}.rho"}
    assert failure(kind, {U: ABSENT}) == claims.get(kind, f"{BOUNDS}.inverse_norm")


def test_the_claims_alone_are_no_certificate():
    assert "run --out" in check(to_json(proved("box"), whole=False)).reason


def test_distinct_solutions():
    claim = "statements.distinct_solutions"
    assert at(document("two"), claim) == 2
    assert failure("two", {claim: 3}) == claim
    assert failure("two", {"solutions": lambda both: both[1:]}) == claim
    assert failure("two", {"solutions": lambda both: both[:1] * 2}) == claim
    uncounted = {claim: 1, "statements.at_most_positive": None}
    assert failure("two", {"solutions": lambda both: both[1:], **uncounted}) is None


def test_every_solution_is_checked():
    assert failure("two", {"solutions[1].bounds.rho": times(0.9)}) == "solutions[1].bounds.rho"
    assert failure("two", {"solutions[1].status": "exists"}) == "status"


@pytest.mark.parametrize("kind", PROVED + ASSUMED)
def test_statements_about_all_solutions(kind):
    assert failure(kind, {"statements.at_most_one_positive": True}) == "statements.at_most_one_positive"
    above_lambda1 = kind == "conditional"  # its f has f(t) > 25t > λ₁t
    assert failure(kind, {"status": "no-positive-solution"}) == (None if above_lambda1 else "status")


def test_uniqueness_and_connectedness_need_not_be_claimed():
    assert at(document("unique"), "statements.at_most_one_positive")
    assert failure("unique", {"statements.at_most_one_positive": False, "domain.connected": False}) is None


def test_a_solid_is_not_proved_connected():
    assert failure("solid", {"domain.connected": True}) == "domain.connected"


def test_nonexistence_rests_on_the_proved_lambda1_and_not_on_the_claimed_one():
    assert failure("none", {"domain.lambda1": ["-5", "1e9"]}) is None
    assert failure("none", {"status": "positive"}) == "status"


def test_an_object_is_as_untrusted_as_a_file():
    certificate = proved("box")
    solution = certificate.solutions[0]
    with pytest.raises(InputError, match="rho"):
        check(
            replace(
                certificate,
                solutions=(replace(solution, bounds=replace(solution.bounds, rho=Decimal("NaN"))),),
            )
        )
    other = replace(certificate.problem, f=Nonlinearity.from_polynomial(fmpq_poly([0, 0, 1])))
    with pytest.raises(InputError, match="formula"):
        check(replace(certificate, problem=other))
    assert check(replace(certificate, status=Status.NO_POSITIVE_SOLUTION)).failed_claim == "status"
