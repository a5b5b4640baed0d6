"""The commands on Gelfand's diagram for the disc, whose fold is at λ = 2, where max u = log 4."""

import json
import math
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from typer.testing import CliRunner

from positivity_cli import figure, read, render
from positivity_cli.batch.processes import Processes
from positivity_cli.cli.main import app

PROBLEM = """
domain.shape = "disc"
nonlinearity.f = "lambda*exp(u)"
continuation.lambda = {from = 1.9, to = 2.1}
"""


def maxima(strength):
    """Of the two solutions log(8b/λ) − 2·log(1 + b·r²), where λ(1 + b)² = 8b."""
    roots = np.sort(np.roots([strength, 2 * strength - 8, strength]))
    return 2 * np.log1p(roots)


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    """The path of the certificate, the summary, and the calls that went to workers."""
    folder, called = tmp_path_factory.mktemp("diagram"), []
    (folder / "g.toml").write_text(PROBLEM)

    def results(self, calls, *rest, real=Processes.results):
        calls = list(calls)
        called.extend(calls)
        return real(self, calls, *rest)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Processes, "results", results)
        result = CliRunner().invoke(
            app, ["run", str(folder / "g.toml"), "-j", "2", "--summary", "--out", str(folder)]
        )
    assert result.exit_code == 0, result.output
    return str(folder / "g.json"), result.stdout, called


def test_the_workers_get_pieces_and_the_summary_gives_the_counts(proved):
    path, summary, called = proved
    assert len(called) >= len(read(path).branches[0].pieces) > 1
    assert "at least two positive solutions" in " ".join(summary.split())


def test_workers_check_the_pieces_and_refute_a_false_one(posverify, proved):
    forged = json.loads(Path(proved[0]).read_text())
    forged["branches"][0]["pieces"][-1]["bounds"]["rho"] = "1e-60"
    Path("forged.json").write_text(json.dumps(forged))
    result = posverify("check", proved[0], "forged.json", "--jobs", "2", "--json")
    true, false = map(json.loads, result.stdout.splitlines())
    assert (result.exit_code, true["proved"], false["ok"]) == (1, True, False)
    assert false["failed_claim"].endswith("bounds.rho")


def test_the_solutions_at_a_value(posverify, proved):
    solutions = json.loads(posverify("show", proved[0], "--at", "39/20", "--json").stdout)["solutions"]
    assert [solution["morse_index"] for solution in solutions] == [0, 1]
    for solution, maximum in zip(solutions, maxima(1.95), strict=True):
        lower, upper = map(float, solution["enclosures"]["maximum"])
        assert lower < maximum < upper
    assert posverify("plot", proved[0], "--at", "1.95", "-o", "u.vtu").exit_code == 0
    assert meshio.read("u_2.vtu").point_data["u"].max() == pytest.approx(maxima(1.95)[1], rel=1e-3)


@pytest.mark.parametrize("style", ["text", "latex", "markdown"])
def test_each_format_has_the_table_or_one_value(proved, style):
    certificate = read(proved[0])
    assert "fold (maximum)" in render(certificate, style)
    beyond = " ".join(render(certificate, style, at="2.05").split())
    assert "no bounded positive solution" in beyond
    assert "fold" not in beyond
    assert "Status" not in beyond


def test_the_empty_range_reaches_beyond_the_range_of_the_file(posverify, proved):
    result = posverify("show", proved[0], "--at", "5")
    assert result.exit_code == 0
    assert "no bounded positive solution" in " ".join(result.stdout.split())


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
@pytest.mark.parametrize("at", [None, "1.95"])
def test_latex_compiles(proved, tmp_path, at):
    document = render(read(proved[0]), "latex", at=at)
    assert document.isascii()
    (tmp_path / "g.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "g.tex"]
    log = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "Overfull \\hbox" not in log


def test_the_picture_follows_the_closed_form(proved):
    certificate = read(proved[0])
    (axes,) = figure(certificate).axes
    lines = {line.get_label(): line for line in axes.lines}
    for index, dashes in enumerate(["-", "--"]):
        line = lines[f"positive, Morse index {index}"]
        values, heights = line.get_xydata()[np.isfinite(line.get_xdata())].T
        assert line.get_linestyle() == dashes
        assert heights == pytest.approx([maxima(value)[index] for value in values], rel=1e-2)
    assert lines["fold"].get_xydata()[0] == pytest.approx([2, math.log(4)], rel=1e-3)
    (empty,) = axes.patches
    assert (empty.get_x(), empty.get_label()) == (pytest.approx(2), "proved: no bounded positive solution")
    unproved = replace(certificate, statements=replace(certificate.statements, no_solution_above=None))
    assert not figure(unproved, against="norm").axes[0].patches


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["show", "--at", "1"], "outside the range"),
        (["show", "--at", "pi"], "give an exact rational number"),
        (["show", "--json", "--format", "latex"], "not both"),
        (["plot", "-o", "u.vtu"], "plot --at VALUE"),
        (["plot", "-o", "u.png", "--at", "2.05"], "nothing to draw"),
        (["check", "-j", "2", "--scheduler", "unused"], "not both"),
    ],
)
def test_refusals(posverify, proved, arguments, message):
    result = posverify(*arguments, proved[0])
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("value", "status"), [("1.95", "positive"), ("2", "inconclusive"), ("2.05", "no-positive-solution")]
)
def test_none_is_told_from_not_known(posverify, proved, value, status):
    assert json.loads(posverify("show", proved[0], "--at", value, "--json").stdout)["status"] == status


def test_a_gap_is_in_the_status_line_and_at_its_values(posverify, proved):
    data = json.loads(Path(proved[0]).read_text())
    data["gaps"] = [{"parameter": ["1.9", "1.96"], "cause": "of $x$"}]
    Path("gap.json").write_text(json.dumps(data))
    text = " ".join(posverify("show", "gap.json").stdout.split())
    assert "Status: positive, with gaps Gap: a branch is not proved for λ ∈ [1.9, 1.96]: of $x$." in text
    found = [json.loads(posverify("show", "gap.json", "--at", x, "--json").stdout) for x in ("1.95", "1.97")]
    assert [section.get("gaps") for section in found] == [data["gaps"], None]


@pytest.mark.parametrize("name", ["H", "L", "u1", "Gamma"])
def test_a_parameter_named_like_a_symbol_is_renamed_everywhere(proved, tmp_path, name):
    data = json.loads(
        Path(proved[0]).read_text().replace("lambda*", f"{name}*").replace('"lambda":', f'"{name}":')
    )
    data["gaps"] = [{"parameter": ["1.9", "1.96"], "cause": "why"}]
    (tmp_path / "c.json").write_text(json.dumps(data))
    whole, part = (render(read(tmp_path / "c.json"), at=at) for at in (None, "1.95"))
    assert f"Positive solutions c_{name} " in " ".join(whole.split())
    assert f"not proved for c_{name} " in whole
    assert f"For c_{name} = 1.95" in part
