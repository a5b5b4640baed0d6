"""The LaTeX of f means f, to a reader for whom a product without a dot binds before a stroke."""

import cmath
import random
import re
import shutil
import subprocess

import pytest
from flint import fmpq

from positivity_cli.proof.box.domain import Box
from positivity_cli.proof.wording.phrases import phrase
from positivity_cli.proof.wording.written import in_print
from positivity_cli.reading.formula.parser import parse
from positivity_cli.reading.formula.scope import Scope
from positivity_cli.report import latex
from positivity_cli.report.latex_displays import with_displays
from positivity_cli.report.latex_math import Style, typeset
from positivity_cli.report.latex_text import inline

SCOPE = Scope(dict.fromkeys(["a", "K_m", "Da", "lambda"], fmpq(1)), Box((fmpq(1), fmpq(1))))
LETTERS = {"u": 0.7, "x": 0.3, "a": 1.3, "K_m": 0.9, "Da": 1.7, "lambda": 0.6, "e": cmath.e, "pi": cmath.pi}
FUNCTIONS = {"exp": cmath.exp, "cos": cmath.cos, "sqrt": cmath.sqrt, "abs": abs}
FORMS = "{}+{} {}-{} {}*{} {}*{} {}/{} ({})*({}) ({})/({}) ({})^2 abs({})^({}) 2^({}) (-{}) abs({})".split()  # noqa: SIM905
FORMS += ["exp({})", "cos({})", "sqrt(abs({}))"]
TOKEN = re.compile(r"\\mathit\{\w+\}|K_\{m\}|\\[a-z]+|[\d.]+|\S")


class Reader:
    def __init__(self, source):
        source = re.sub(r"\\(left|right|allowbreak|,)|\\\\|\\(begin|end)\{.*?\}|\$", " ", source)
        self.tokens = TOKEN.findall(source.partition("=")[2])[::-1]

    def takes(self, *tokens):
        return self.tokens.pop() if self.tokens and self.tokens[-1] in tokens else None

    def sum(self, end):
        value = -self.term(end) if self.takes("-") else self.term(end)
        while sign := self.takes("+", "-"):
            value += self.term(end) * (1 if sign == "+" else -1)
        assert self.takes(end) or not (end or self.tokens)
        return value

    def term(self, end):
        value = self.side_by_side(end)
        while sign := self.takes("/", r"\cdot", r"\times"):
            value *= self.side_by_side(end) ** (-1 if sign == "/" else 1)
        return value

    def side_by_side(self, end):
        value = self.factor()
        while self.tokens and self.tokens[-1] not in (end, "+", "-", "/", r"\cdot", r"\times"):
            assert not re.match(r"\d|\\tfrac", self.tokens[-1])
            value *= self.factor()
        return value

    def factor(self):
        value = self.base()
        return value ** self.base() if self.takes("^") else value

    def base(self):
        token = self.tokens.pop()
        name = re.sub(r"\\mathit|[\\{}]", "", token)
        if token in "({|":
            return (abs if token == "|" else complex)(self.sum({"(": ")", "{": "}", "|": "|"}[token]))
        if name.endswith("frac"):
            return self.base() / self.base()
        return FUNCTIONS[name](self.base()) if name in FUNCTIONS else LETTERS.get(name) or float(name)


def random_formulas(count):
    """Each with its value."""
    generator = random.Random(3)

    def text(depth):
        if depth == 0:
            return generator.choice([*LETTERS, "2", "3", "0.25", "1e-9", "3e-8"])
        return generator.choice(FORMS).format(*(text(generator.randrange(depth)) for _ in range(2)))

    while count:
        formula = text(5)
        try:
            words = phrase("$f(u) = $") + in_print(parse(formula, SCOPE)[0])
            value = eval(formula.replace("^", "**").replace("lambda", "0.6"), LETTERS | FUNCTIONS)
        except (ValueError, ArithmeticError):
            continue
        count -= 1
        yield words, value


def test_the_meaning_is_kept():
    for words, value in random_formulas(1000):
        for source in inline(words), with_displays(words):
            assert Reader(source).sum(None) == pytest.approx(value, rel=1e-5), source


@pytest.mark.parametrize(
    ("formula", "source"),
    [
        ("a·u²/(1 + u/5)", r"\frac{a u^{2}}{1 + u/5}"),
        ("exp(−a/u)", r"\exp\left(-\frac{a}{u}\right)"),
        ("(1/3)·u·2·(1/2)", r"\tfrac{1}{3} u\cdot 2\cdot \tfrac{1}{2}"),
        ("|1 + u|/2", r"\frac{|1 + u|}{2}"),
        ("u(1/2)", r"u(\tfrac{1}{2})"),
        ("u·(−2)", r"u\cdot (-2)"),
        ("∂u/∂n", r"\partial u/\partial n"),
        ("∫_S βv² − ∫G", r"\int_S \beta v^{2} - \int_\Omega G"),
        ("λ* < λ₁", r"\lambda ^{*} < \lambda _{1}"),
    ],
)
def test_fractions_and_dots(formula, source):
    assert typeset(formula, {}, Style.DISPLAY) == source


def test_enclosures_are_displayed_with_their_full_stop():
    words = phrase(
        "It has $‖∇u‖ ∈ [3.080985312, 3.080985595]$ and $u(0.5, 1) ∈ [1.31511621, 1.31511678]$. So."
    )
    assert with_displays(words).split("\n") == [
        "It has",
        r"\begin{align*}",
        r"\|\nabla u\| &\in [3.080985312, 3.080985595], \\",
        r"u(0.5, 1) &\in [1.31511621, 1.31511678].",
        r"\end{align*}",
        "So.",
    ]


def test_numbered_paragraphs_make_a_list():
    source = latex._statement([phrase(text) for text in ("Then:", "(i) One.", "(ii) Two.", "End.")])
    items = "\\item[\\textup{(i)}] One.\n\\item[\\textup{(ii)}] Two."
    assert source == f"Then:\n\n\\begin{{enumerate}}\n{items}\n\\end{{enumerate}}\n\nEnd."


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_displays_compile_and_fit(tmp_path):
    long = phrase(f"So $J(u) ∈ [{'1' * 40}, {'2' * 40}]$ and $u ∈ [1, 2]$, and $f(u) = {'u²/3 − ' * 30}1$.")
    body = latex._statement([long, *(words for words, _ in random_formulas(150))])
    (tmp_path / "f.tex").write_text(f"{latex._PREAMBLE}\n{latex._LINE_BREAKS}{body}\n\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "f.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-800:]
    assert "Overfull \\hbox" not in result.stdout
