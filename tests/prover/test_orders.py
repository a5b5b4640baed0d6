"""A certificate records its orders of quadrature, and `check` takes them as they are."""

import json
from copy import deepcopy
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest

from positivity_cli import InputError, check
from positivity_cli.certificate.encoding import to_json
from positivity_cli.guess.orders import Chooser
from tests.problems import box, polygon, proved

STORED = Path(__file__).parents[1] / "stored" / "format2"
U = "solutions[0].approximation"
PROBLEMS = {
    "box": (box(1), "exp(u)", {}),
    "ball": ('shape = "disc"', "exp(u)", {}),
    "cubic": ('shape = "disc"', "u^3", {}),
    "triangles": (polygon([(0, 0), (1, 0), (0, 1)]), "exp(u)", {"degree": 3, "mesh_size": 0.4}),
}


@cache
def _document(kind):
    domain, f, basis = PROBLEMS[kind]
    return to_json(proved(domain, f, '[solution]\nbranch = "lower"', **basis), whole=True)


def edited(kind, prefix, change):
    data = deepcopy(_document(kind))
    orders = data["solutions"][0]["hints"]["orders"]
    names = [name for name in orders if name == prefix or name.startswith(f"{prefix} of")]
    assert names
    for name in names:
        orders[name] = " ".join(map(str, change([int(n) for n in orders[name].split()])))
    return data


@pytest.mark.parametrize("kind", PROBLEMS)
def test_check_chooses_no_order(kind, monkeypatch):
    data = _document(kind)
    monkeypatch.setattr(Chooser, "get", lambda *_: pytest.fail("an order was chosen"))
    assert data["status"] == "positive"
    assert check(data).ok


@pytest.mark.parametrize(
    ("kind", "name", "change", "words"),
    [
        ("box", "residual", lambda n: [], "at least"),
        ("box", "residual", lambda n: n[:2], "highest degree"),
        ("box", "residual", lambda n: [n[0], 20_000, n[2]], "nodes"),
        ("box", "moments", lambda n: [1], "at least"),
        ("box", "moments", lambda n: n + n, "at least"),
        ("ball", "residual", lambda n: [1, *n[1:]], "at least"),
        ("ball", "residual", lambda n: [n[0], 1], "make up the radius"),
        ("ball", "residual", lambda n: [n[0], 0, 1], "make up the radius"),
        ("ball", "residual", lambda n: [n[0], 19_000], "too short"),
        ("ball", "energy", lambda n: n[:2], "outside the limits"),
        ("ball", "slope", lambda n: [19_000, 0], "outside the limits"),
        ("cubic", "residual", lambda n: [n[0] - 1, *n[1:]], "at least"),
        ("triangles", "residual", lambda n: [], "no rule is exact"),
        ("triangles", "residual", lambda n: [1, *n[1:]], "degrees of the rules"),
        ("triangles", "residual", lambda n: [*n[:-1], 5000], "degrees of the rules"),
        ("triangles", "residual at depth 0", lambda n: n[1:], "each triangle"),
        ("triangles", "residual at depth 0", lambda n: [99, *n[1:]], "each triangle"),
    ],
)
def test_orders_that_a_lemma_cannot_use_are_refused(kind, name, change, words):
    verdict = check(edited(kind, name, change))
    assert not verdict.ok
    assert words in verdict.reason


def test_the_interpolant_on_a_box_needs_the_degree_of_the_approximation():
    size = _document("box")["solutions"][0]["approximation"]["sizes"][0]
    verdicts = [
        check(edited("box", "residual", lambda n, k=k: [n[0], k, n[2]])) for k in (size - 1, size + 1)
    ]
    assert [verdict.failed_claim == U for verdict in verdicts] == [True, False]


def test_missing_orders_prove_nothing():
    data = deepcopy(_document("box"))
    data["solutions"][0]["hints"]["orders"] = {}
    assert "records no orders" in check(data).reason


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("orders", {"residual": "-1"}),
        ("orders", {"residual": "20001"}),
        ("orders", {"residual": [1]}),
        ("accuracy", "0"),
        ("accuracy", "-1e-9"),
        ("inverse_norm", "1"),
        ("layer_eigenvalue", "-2"),
        ("window", ["1", "-1"]),
        ("modes", 401),
    ],
)
def test_a_hint_out_of_range_is_bad_input(key, value):
    data = deepcopy(_document("ball"))
    data["solutions"][0]["hints"][key] = value
    with pytest.raises(InputError, match=rf"hints\.{key}"):
        check(data)


@pytest.mark.parametrize("factor", [1, 10**4])
@pytest.mark.parametrize("key", ["rho", "pointwise"])
def test_a_released_certificate_is_refused_for_the_claim_that_was_forged(key, factor):
    """With the coarser aim, the first rules that are tried do not even prove δ."""
    data = json.loads((STORED / "mems.json").read_text())
    solution = data["solutions"][0]
    solution["hints"]["accuracy"] = str(Decimal(solution["hints"]["accuracy"]) * factor)
    solution["bounds"][key] = str(Decimal(solution["bounds"][key]) / 1000)
    assert check(data).failed_claim == f"solutions[0].bounds.{key}"
