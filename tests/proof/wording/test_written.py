import random
import re
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.radial.domain import BallDomain
from positivity_cli.proof.source.expansion import NoSumError, expand
from positivity_cli.proof.source.formula import Formula
from positivity_cli.proof.source.powers import Nonlinearity
from positivity_cli.proof.wording.formula import defined, used_parameters, written
from positivity_cli.proof.wording.phrases import plain
from positivity_cli.proof.wording.reading import reading
from positivity_cli.proof.wording.written import in_print
from positivity_cli.reading.formula.nonlinearity import parse_f
from positivity_cli.reading.formula.parser import parse
from positivity_cli.reading.formula.scope import Scope
from positivity_cli.report.latex_text import inline, math
from positivity_cli.report.text import safe

SQUARE = Box((fmpq(1), fmpq(1)))
PARAMETERS = {"lambda": fmpq(100), "p": fmpq(3, 2), "a_1": fmpq(1, 3), "unused": fmpq(7), "b1e5": fmpq(2)}


def read(text, domain=SQUARE):
    return parse_f(text, PARAMETERS, domain)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("λ(u - u^3)", "f(u) = 100u − 100u³ = lambda·(u − u³) with lambda = 100"),
        ("100*u - 100*u^3", "f(u) = 100u − 100u³"),
        ("u(1 - u)", "f(u) = u − u² = u·(1 − u)"),
        ("lambda*exp(u)", "f(u) = lambda·exp(u) with lambda = 100"),
        ("lambda*u^p + a_1", "f(u) = lambda·u^p + a_1 with a_1 = 1/3, lambda = 100 and p = 1.5"),
        ("1/2*e^(2u)", "f(u) = (1/2)·e^(2u)"),
        ("y*u^1.5", "f(y, u) = y·u^1.5, where y is the second coordinate"),
        (
            "sin(pi*x1)*y",
            "f(x₁, y, u) = sin(π·x₁)·y, where x₁ is the first coordinate and y is the second coordinate",
        ),
    ],
)
def test_defined(text, words):
    assert plain(defined(read(text))) == words


def test_the_radius_is_explained():
    assert plain(defined(read("r^2*u^3", BallDomain(2, fmpq(1))))).endswith(
        "r is the distance from the origin"
    )


def test_a_free_parameter_has_no_value():
    f = read("lambda*(u - a_1*u^3)")
    assert plain(written(f, free="lambda")) == "f(u) = lambda·(u − a_1·u³) with a_1 = 1/3"
    assert used_parameters(f) == ("a_1", "lambda")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exp(u)", ""),
        ("abs(x)*u^3", ""),
        ("u^1.5", "$f(u)$ is read as $0$ for $u < 0$"),
        ("u*abs(u)", "$f(u)$ is read as $u²$ for $u < 0$"),
        ("(1 + u^1.5)^2", "$f(u)$ is read as $1 + u³$ for $u < 0$"),
        ("y*exp(-abs(u)/2)", "$f(y, u)$ is read as $exp(−0.5u)·y$ for $u < 0$"),
    ],
)
def test_reading(text, words):
    assert reading(read(text)) == words


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("lambda*exp(u)", r"$\lambda \exp(u)$"),
        ("u^p*a_1", r"$u^{p} a_{1}$"),
        ("e^(u/(1 + u))*sqrt(1 + (1 + u)^1.5)", r"$e^{u/(1 + u)} \sqrt{1 + (1 + u)^{1.5}}$"),
        ("b1e5^x1*1e-9*2^pi", r"$\mathit{b1e5}^{x_{1}} (10^{-9})\cdot 2^{\pi }$"),
    ],
)
def test_latex(text, latex):
    assert inline(in_print(read(text).tree)) == latex


def unchecked(text, parameters):
    """Whatever its sign and its poles."""
    tree, _ = parse(text, Scope(parameters, SQUARE))
    try:
        return Nonlinearity(expand(tree), tree)
    except NoSumError:
        f = Formula(tree, SQUARE.extent)
        hash(f)  # refuses what is not admitted
        return f


def test_operators_are_upright():
    assert math("max u ≤ 1, x ↦ ∞") == r"$\max u \le 1, x \mapsto \infty$"


def random_formulas(seed, count):
    generator = random.Random(seed)
    leaves = ["u", "u", "x", "x2", "pi", "e", "p", "a_1", "b1e5", "lambda", "2", "0.25", "1e-9", "12"]
    forms = [
        "{}+{}",
        "{} - {}",
        "{}*{}",
        "{}/{}",
        "({})*({})",
        "{}^{}",
        "({})^2",
        "({})^-1",
        "(-{})",
        "|({})|",
    ]
    forms += [
        "(2+{})^1.5",
        "(2)^({})",
        "exp({})",
        "sqrt(1+{})",
        "ln(2+{})",
        "cos({})",
        "tanh({})",
        "({})/({})",
    ]

    def text(depth):
        if depth == 0:
            return generator.choice(leaves)
        return generator.choice(forms).format(*(text(generator.randrange(depth)) for _ in range(2)))

    while count:
        try:
            f = unchecked(text(4), PARAMETERS)
        except ValueError:
            continue
        count -= 1
        yield f


def test_the_printed_f_is_the_one_that_was_checked():
    for f in random_formulas(1, 300):
        words = plain(defined(f))
        forms, _, values = words.partition(", where")[0].partition(" with ")
        given = {
            name: fmpq(value) if "/" in value else fmpq(int(float(value) * 2), 2)
            for name, value in re.findall(r"(\w+) = ([\d./]+)", values)
        }
        for form in forms.split(" = ")[1:]:
            assert unchecked(form, given) == f, words
        assert unchecked(safe(form, SimpleNamespace(encoding="ascii")), given) == f, words


def test_small_numbers_read_back_beside_a_parameter_named_e():
    f = parse_f("e*exp(0.000000001*u)", {"e": fmpq(3)}, SQUARE)
    assert parse_f(plain(in_print(f.tree)), {"e": fmpq(3)}, SQUARE) == f


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    body = "\n\n".join(inline(defined(f)) for f in random_formulas(2, 60))
    (tmp_path / "f.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "f.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
        check=False,
    )
    assert run.returncode == 0, run.stdout[-800:]
