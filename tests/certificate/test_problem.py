import copy
import json
import random
from pathlib import Path

import jsonschema
import pytest

from positivity_cli.certificate.problem import from_json, to_json
from positivity_cli.proof.errors import InputError
from positivity_cli.reading.toml.loading import loads

SCHEMA_FILE = Path(__file__).parents[2] / "docs" / "certificate.schema.json"
SCHEMA = json.loads(SCHEMA_FILE.read_text())["$defs"]["problem"]
REST = """
nonlinearity.f = "λ(u - a*u|u|)"
parameters = {lambda = 1e20, a = "1/3"}
sweep.a = [0.00001]
solution.branch = "upper"
positivity = {m = "2^-4", q = 2.5}
"""
DOMAINS = [
    'title = "[red]λ$"\ndomain = {shape = "box", sides = [1, "1/3", 2]}\nbasis.size = 7',
    'domain.shape = "l-shape"\nbasis = {degree = 2, mesh_size = 0.25, tolerance = 1e-200}',
    'domain = {shape = "polygon", vertices = [[-1, 0], ["9 + 3^-400", 0], [0, 9]], '
    "holes = [[[1, 1], [2, 1], [1, 2]]]}",
]
SOLID = to_json(loads(DOMAINS[1] + REST)) | {
    "domain": {
        "shape": "mesh",
        "points": [["0", "0", "0"], ["1", "0", "0"], ["0", "1", "0"], ["0", "0", "0.1"]],
        "tetrahedra": [[0, 1, 2, 3]],
    },
    "basis": {"kind": "triangles", "tolerance": "1e-6"},
    "approximation": {"field": "u", "rho": "0.001", "digest": "0" * 64},
}
STORED = [*(to_json(loads(domain + REST)) for domain in DOMAINS), SOLID]


@pytest.mark.parametrize("domain", DOMAINS)
def test_round_trip(domain):
    problem = loads(domain + REST)
    assert from_json(json.loads(json.dumps(to_json(problem), sort_keys=True)), "c.json") == problem


@pytest.mark.parametrize("data", STORED)
def test_the_schema_holds(data):
    jsonschema.Draft202012Validator(SCHEMA).validate(data)
    assert to_json(from_json(data, "c.json")) == data


def test_the_form_is_fixed():
    assert STORED[0] == {
        "title": "[red]λ$",
        "domain": {"shape": "box", "sides": ["1", "1/3", "2"]},
        "nonlinearity": {"f": "lambda*(u - a*u*abs(u))"},
        "parameters": {"a": "1e-5", "lambda": "1e20"},
        "swept": ["a"],
        "basis": {"kind": "legendre", "tolerance": "1e-6", "size": [7, 7, 7]},
        "solution": {"branch": "upper"},
        "positivity": {"m": "0.0625", "q": "2.5"},
    }


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"extra": 1}, "unknown key"),
        ({"domain": {"shape": "mesh", "file": "a.msh"}}, "unknown key"),
        ({"domain": {"shape": "l-shape", "rings": []}}, "does not go"),
        ({"domain": {"shape": "box", "sides": [0.1, 1]}}, "exact number"),
        ({"domain": {"shape": "polygon", "rings": [[[0, 0], [0, 1], [1, 0]]]}}, "wrongly oriented"),
        ({"domain": SOLID["domain"]}, "with rho"),
        ({"domain": SOLID["domain"] | {"tetrahedra": [[0, 1, 2, -1]]}}, "from 0 to 3"),
        ({"approximation": SOLID["approximation"]}, "mesh"),
        (SOLID | {"nonlinearity": {"f": "u^5"}}, "critical"),
        ({"nonlinearity": {"f": "sqrt(u)"}}, "not Lipschitz"),
        ({"positivity": {"q": "6"}}, "below"),
        ({"swept": ["b"]}, "names of parameters"),
    ],
)
def test_refusal(change, cause):
    with pytest.raises(InputError, match=rf"^c\.json: problem: .*{cause}"):
        from_json(STORED[0] | change, "c.json")


JUNK = [None, True, 0, -1, 3, 10**5000, 0.5, float("nan"), "", "0", "-1", "auto", "1e999", "u", "\ud800"]
JUNK += [[], {}, [[]], [[[]]], ["1", "1"], {"f": "u"}, {1: 2}, "box", "mesh", "legendre", "a", "1e30"]


def damaged(generator, value):
    if not isinstance(value, dict | list) or not value or generator.random() < 0.1:
        return generator.choice(JUNK)
    value = copy.copy(value)
    key = generator.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if generator.random() < 0.15:
        del value[key]
    else:
        value[key] = damaged(generator, value[key])
    return value


def test_fuzzed_data_are_read_or_refused():
    generator = random.Random(5)
    for _ in range(3000):
        try:
            problem = from_json(damaged(generator, generator.choice(STORED)), "c.json")
        except InputError:
            continue
        assert from_json(to_json(problem), "c.json") == problem
