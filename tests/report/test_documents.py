import re
import shutil
import subprocess

import pytest
from flint import fmpq

from positivity_cli.proof.source.powers import Nonlinearity, Term
from positivity_cli.reading.formula.nonlinearity import parse_f
from positivity_cli.report import documents, latex, markdown
from positivity_cli.report.latex_text import math

HOSTILE = "[x] 5% $a_b^c$ #1 & {~} \\input{x} a|b <b> --set Poincaré λ ≤ ‖∇û‖² 日本 🙂 \x1b[0m"
LONG = ("3." + "1234567890" * 20 + "1", "3." + "1234567890" * 20 + "3")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("‖∇(u₁ − û₁)‖ ≤ 5.6e-10", r"$\|\nabla (u_{1} - \hat{u}_{1})\| \le 5.6\times 10^{-10}$"),
        ("H¹₀(Ω)", r"$H^{1}_{0}(\Omega )$"),
        ("u|u|^1.5 + |u|^(4/3) + (2e9)u¹²", r"$u|u|^{1.5} + |u|^{4/3} + 2\times 10^{9}u^{12}$"),
        ("|{u<0}|", r"$|\{u<0\}|$"),
        ("C1 < C2", r"$\mathcal{C}_1 < \mathcal{C}_2$"),
    ],
)
def test_mathematics(formula, expected):
    assert math(formula) == expected


def test_the_part_to_paste_holds_the_theorem_and_the_table(certificate, solution):
    document = latex.render(certificate(solution(norm=LONG), notes=("zebra",)))
    pasted = "".join(document.split("BEGIN")[1].split("END")[0].replace(r"\allowbreak", "").split())
    for part in [r"\begin{theorem}", "f(u)=100u-100u^{3}", "$u>0$", r"$\le$&$7.89\times10^{-11}$", *LONG]:
        assert part in pasted
    assert "zebra" not in pasted


def test_the_definitions_stand_after_the_theorem(certificate, solution):
    inside, after = latex.render(certificate(solution())).split(r"\end{theorem}")
    assert "is the approximation" in after.split("END")[0]
    assert "is the approximation" not in inside


@pytest.mark.parametrize("render", [latex.render, markdown.render])
def test_documents_claim_no_more_than_the_status(certificate, solution, render):
    assert "positive" not in render(certificate(solution("nonnegative")))
    failed = render(certificate(solution("inconclusive", reason="zebra")))
    assert "zebra" in failed
    assert not re.search(r"begin\{theorem|\*\*Theorem|positive", failed)
    conditional = render(certificate(solution("conditional"), rho=fmpq(1)))
    assert conditional.index("Assume") < conditional.index("nonnegative")


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
@pytest.mark.parametrize(
    "statuses",
    [
        [],
        ["positive", "exists", "inconclusive"],
        ["positive", "nonnegative", "exists", "conditional", "inconclusive"],
    ],
)
def test_latex_compiles(certificate, solution, tmp_path, statuses):
    everything = " ".join(map(chr, [*range(0x500), *range(0x2000, 0x2300)]))
    document = latex.render(
        certificate(
            *(solution(status, norm=LONG, reason=HOSTILE) for status in statuses),
            status="inconclusive" if statuses else "no-positive-solution",
            f=Nonlinearity((Term(fmpq(2), fmpq(1, 3), fmpq(-1)),)),
            title=HOSTILE,
            parameters=((HOSTILE, fmpq(1, 10**20)),),
            swept=(HOSTILE,),
            notes=(everything,),
        )
    )
    assert document.isascii()
    assert r"\input" not in document
    (tmp_path / "proof.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "proof.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-2000:]
    assert "Overfull \\hbox" not in result.stdout
    assert "Missing character" not in (tmp_path / "proof.log").read_text()


def test_latex_writes_a_parameter_as_its_letter(certificate, solution):
    parameters = (("lambda", fmpq(100)), ("rho", fmpq(2)))
    f = parse_f("lambda*u - rho*u^3", dict(parameters), certificate(solution()).problem.domain)
    document = " ".join(
        latex.render(certificate(solution(), f=f, parameters=parameters, swept=("lambda",))).split()
    )
    assert r"with $\lambda = 100$ and $\rho = 2$" in document
    assert r"Here $\rho$ is not the parameter of $f$." in document
    assert r"this value of $\lambda$ only" in document


def test_markdown_keeps_text_and_columns(certificate, solution):
    document = markdown.render(certificate(solution(), solution(), title="*a* <b> [c](d) $e$ |\n# f"))
    assert document.splitlines()[0] == r"## \*a\* \<b\> \[c\](d) \$e\$ \| \# f"
    rows = [line for line in document.splitlines() if line.startswith("|")]
    assert {len(re.findall(r"(?<!\\)\|", row)) for row in rows} == {6}
    assert "| ρ | error ‖∇(u − û)‖ | ≤ | 7.89e-11 | 7.89e-11 |" in rows


def test_the_part_to_paste_defines_its_symbols_and_has_its_own_labels(certificate, solution):
    reports = [latex.render(certificate(*[solution()] * 3, title=title)) for title in ("Poincaré 1", "}")]
    pasted = " ".join(reports[0].split("BEGIN")[1].split("END")[0].split())
    for definition in ["$D(m)$ is the part", r"$\mathcal{C}_1$ is a number", r"$\mathcal{C}_2 = 1 -"]:
        assert pasted.count(definition) == 1
    labels = re.findall(r"\\label\{(.*)\}", "".join(reports))
    assert [label[:4] for label in labels] == ["thm:", "tab:", "tab:"] * 2
    assert len(set(labels)) == 6
    assert all(re.fullmatch(r"[a-z0-9:-]+", label) for label in labels)


@pytest.mark.parametrize("style", ["text", "latex", "markdown"])
def test_prose_from_a_file_is_marked_as_unchecked(certificate, solution, style):
    document = documents.render(certificate(solution(), notes=("zebra",)), style)
    assert document.index("zebra") < document.index("Not checked:")
    assert "Not checked" not in document.partition("END:")[0] or style != "latex"
