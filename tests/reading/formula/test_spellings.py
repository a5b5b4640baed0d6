"""A formula is never silently misread."""

import re

import pytest
from flint import fmpq

from positivity_cli.certificate import problem as stored
from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.errors import InputError
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.reading.formula.nonlinearity import plain_formula
from positivity_cli.reading.toml.loading import loads

ONE = fmpq(1)
INTERVAL, SQUARE, DISC = Box((ONE,)), Box((ONE, ONE)), BallDomain(2, ONE)
PARAMETERS = dict.fromkeys(["lambda", "a", "d", "delta", "mu12"], fmpq(2))
FILE = '[domain]\nshape = "box"\nsides = [1, 1]\n[nonlinearity]\nf = "{}"\n[solution]\nguess = "{}"\n'
REFUSED = {
    "write x, y for the coordinates": ["(1 + x[0])*u^3", "x(1)", "-x(2)^2", "2x [1]", "x{1}", "x[a - 1]"],
    "the coordinates are written x, y": ["x0*u", "x_0", "x_{1}"],
    "write u for": ["u(0)", "u(1/2)", "-u(x)", "u[0]", "u(-x)", "u(x/2)", "u(a)", "u(x, y)^3", "u(u)"],
    "write a*(…)": ["a(x)*u^3", "a(u)", "a[0]", "a(abs(x))"],
    "write exp(…)": ["e(u)"],
    "sqrt(x^2 + y^2)": ["|x|^2*u^3", "||x||", "∣𝑥∣", "|x - a|", "‖x‖", "np.linalg.norm(x)", "𝐱²"],
    "write ^(3/2)": ["u³⁄₂", "u³/₂", "u³ᐟ²", "u³/²", "u³⁄2", "u^3⁄2"],
    "write ^(1/2)": ["(1 + u)^1/2", "(1 + u)**-1/2"],
    "write ^(1.5)": ["u¹·⁵", "u¹˙⁵"],
    "u/(3/2)": ["u/3⁄2"],
    "write ^u": ["λeᵘ"],
    "write ^(-2u)": ["e⁻²ᵘ"],
    "write (1/2)": ["½u", "u^½"],
    "on the line": ["2₁*u", "u/₂", "2e₁", "u^2₁"],
    "write sqrt(u)": ["√u", "u√u"],
    "write sqrt(1 + u)": ["√(1 + u)"],
    "write (u)^(1/3)": ["∛u"],
    "write u^3": ["pow(u,3)", "np.power(u, 3)", "Power[u, 3]", "std::pow(u, 3)"],
    "write (1 + u)^(3/2)": ["pow(1 + u, 3/2)"],
    "write ^ without the dot": ["u.^3", "(1 + u) .^ 2", "x1.^2"],
    "write * without the dot": ["u.*u"],
    "write exp,": ["np.exp(u)", "Math.exp(u)", "std::exp(u)", "jax.numpy.exp(u)"],
    "write pi": ["math.pi*u", "M_PI*u", "%pi*u"],
    "as in 1e-3": ["1d-3*u", "2.5D+1"],
    "log(…)/log(10)": ["log10(1 + u)", "log₁₀(1 + u)"],
    "positive part": ["u⁺", "(u^+)^3", "u_+^3", "u₊³"],
    "only the f of": ["Δu + u^3", "-Δu = u^3", "∆u + u", "∇²u + u", "Δ(u) + u", "u_xx + u"],
}


@pytest.mark.parametrize(
    ("text", "advice"), [(t, advice) for advice, texts in REFUSED.items() for t in texts]
)
def test_the_refusal_gives_the_spelling_to_use(text, advice):
    with pytest.raises(ValueError, match=re.escape(advice)):
        plain_formula(text, PARAMETERS, SQUARE)


def test_a_capital_r_is_not_taken_for_the_coordinate():
    with pytest.raises(ValueError, match="write r for"):
        plain_formula("R^2*u^3", {}, DISC)
    assert plain_formula("R^2*u^3", {"R": ONE}, DISC) == "R^2*u^3"


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("x(1 - x)", "x*(1 - x)"),
        ("x[1 - x]u(1 - a)", "x*(1 - x)*u*(1 - a)"),
        ("lambda(u^3)", "lambda*(u^3)"),
        ("a|u|u", "a*abs(u)*u"),
        ("|x + y|abs(x)|x1|", "abs(x + y)*abs(x)*abs(x1)"),
        ("u³/2 + u^11/2 + 1⁄2", "u^3/2 + u^11/2 + 1/2"),
        ("x₁μ₁₂ + μ₁₂", "x1*mu12 + mu12"),
        ("2.*u + 2.^u + 1.e3", "2.*u + 2.^u + 1.e3"),
        ("2d-1 + δu + u^+2 + u⁺²", "2*d - 1 + delta*u + u^+2 + u^+2"),
    ],
)
def test_what_is_plain_stays(text, plain):
    assert plain_formula(text, PARAMETERS, SQUARE) == plain


def test_on_an_interval_bars_have_one_meaning():
    assert plain_formula("|x|u", {}, INTERVAL) == "abs(x)*u"


@pytest.mark.parametrize(("f", "guess"), [("(1 + x[0])*u^3", "x"), ("u^1/2 + u^3", "x"), ("u^3", "|x|y(1)")])
def test_a_certificate_keeps_the_meaning_that_was_proved(f, guess):
    with pytest.raises(InputError, match="ambiguous"):
        loads(FILE.format(f, guess))
    data = stored.to_json(loads(FILE.format("u^3", "x")))
    data["nonlinearity"]["f"], data["solution"]["guess"] = f, [guess]
    problem = stored.from_json(data, "a.json")
    assert (problem.formula, problem.guesses) == (f.replace("[0]", "*(0)"), (guess,))
