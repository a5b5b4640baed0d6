"""What "none" and "at most one" are about, in the words and in the JSON."""

import re
from pathlib import Path

import pytest

from positivity_cli import InputError, check, prove, render
from positivity_cli.certificate.decoding import from_json
from positivity_cli.certificate.encoding import to_json
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.theorem import setting, theorem
from tests.problems import problem

INTERVAL = 'shape = "interval"'
# By shooting, this has a positive solution with max u = 4.8115.
WITH_A_CUT = "u^3 - u*((1 - u)^2)^(pi/4)*(2 + sin(u))^(pi/4)"


def words(certificate):
    return " ".join(render(certificate, "markdown").replace("$", "").split())


@pytest.fixture(scope="module", params=[WITH_A_CUT, "sqrt(1 - u)"])
def scoped(request):
    return to_json(prove(problem(INTERVAL, request.param)), whole=True)


def edited(data, **statements):
    kept = {key: value for key, value in (data["statements"] | statements).items() if value is not None}
    return data | {"statements": kept}


def test_the_scope_is_a_number(scoped):
    assert scoped["statements"]["supremum_below"] == "1"
    assert "whose supremum is below 1" in words(from_json(scoped, "c"))
    assert check(scoped).ok
    assert check(edited(scoped, supremum_below="0.5")).ok


@pytest.mark.parametrize("end", [None, "1.0001", "5"])
def test_a_wider_scope_is_refuted(scoped, end):
    assert check(edited(scoped, supremum_below=end)).failed_claim == "statements.supremum_below"


@pytest.mark.parametrize("end", ["0", "-1"])
def test_an_empty_scope_is_no_certificate(scoped, end):
    with pytest.raises(InputError, match="supremum_below"):
        check(edited(scoped, supremum_below=end))


def test_a_released_certificate_gets_the_number(scoped):
    released = edited(scoped, supremum_below=None) | {"format": 2}
    assert check(released).ok
    assert "whose supremum is below 1" in words(from_json(released, "c"))


def test_the_scope_stands_wherever_the_status_does(posverify):
    Path("p.toml").write_text(
        f'[domain]\n{INTERVAL}\n[nonlinearity]\nf = "a*({WITH_A_CUT})"\n[sweep]\na = [1, 2]'
    )
    summary = posverify("run", "p.toml", "--out", "o", "--summary").output
    assert " ".join(summary.split()).count("no-positive-solution with sup u < 1") == 2
    assert all("sup u < 1" in check(path).caveat for path in Path("o").glob("*.json"))


def test_a_modulus_keeps_its_sign_only_up_to_a_cut_that_cancels():
    """This is 1 up to u = 2, and grows beyond. By shooting it has a second solution, with max u = 2.797."""
    certificate = prove(problem(INTERVAL, "abs(1 - ((1 - u)^2)^pi) + ((1 - u)^2)^pi"))
    assert certificate.statements.supremum_below == 1


def test_a_polynomial_with_a_cancelled_pole_needs_its_sign_only_up_to_there():
    certificate = prove(problem(INTERVAL, "u^3 + 0*u/(1 - u)"))
    assert (certificate.status, certificate.statements.supremum_below) == ("no-positive-solution", 1)


def test_a_divisor_that_never_vanishes_leaves_all_bounded_solutions():
    certificate = prove(problem(INTERVAL, "u - sqrt(u^3) - u/(2 + sin(u))"))
    assert (certificate.status, certificate.statements.supremum_below) == ("no-positive-solution", None)
    assert "that is bounded" in words(certificate)


def test_a_term_that_is_zero_everywhere_hides_no_solution():
    certificate = prove(problem(INTERVAL, "1 + u^2 + 0*((1 - u)^2)^pi/(2 + sin(u))"))
    maxima = [float(s.enclosures.maximum.lower) for s in certificate.solutions]
    assert maxima == pytest.approx([0.1265, 11.6583], abs=1e-4)
    assert not certificate.statements.at_most_one_positive


@pytest.mark.parametrize("name", ["v", "J", "G", "f", "Omega", "Delta", "x", "H", "L"])
def test_a_parameter_is_not_printed_like_a_symbol_of_the_theorem(name):
    certificate = prove(problem('shape = "disc"', f"{name}*(1 - u^2)", f"[parameters]\n{name} = 1"))
    spans = [span for part in (setting(certificate), *theorem(certificate)) for span in part]
    assert {span.text for span in spans if span.is_parameter} == {f"c_{name}"}
    assert f"“{name}”" in words(certificate)


def test_a_parameter_r_is_not_the_radius():
    text = plain(setting(prove(problem('shape = "disc"', "r*(1 - u^2)", "[parameters]\nr = 1"))))
    assert re.findall(r"\br = [^ ]+", text) == ["r = 1."]
