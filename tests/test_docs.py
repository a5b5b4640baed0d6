"""The manual's examples run as they are written, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
import unicodedata
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# A block after "<!-- file: NAME -->" is saved under that name.
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n+)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RESULT = re.compile(r"<!-- problem: (\S+) -->\n```toml\n(.*?)```\n+```text\n(.*?)```", re.DOTALL)
RESULTS = [found for page in PAGES for found in RESULT.findall(page.read_text(encoding="utf-8"))]
TABLE = "<!-- table of the last command -->"
ROW = re.compile(r"^(\S.*?) +([=≤≥∈])  ", re.MULTILINE)
RUNNERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind in RUNNERS for _, kind, _ in blocks(page))],
    ids=lambda p: p.name,
)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "problems", tmp_path / "problems")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for name, kind, text in blocks(page):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif kind in RUNNERS:
            done = subprocess.run(
                [*RUNNERS[kind], text], cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{text}\n{done.stdout}\n{done.stderr}"
        elif f"{TABLE}\n```text\n{text}" in page.read_text(encoding="utf-8"):
            assert_same_table(text, done.stdout)


def assert_same_table(quoted, output):
    """Bounds depend on the machine. The rows do not, and two enclosures of one number must meet."""
    assert ROW.findall(quoted) == ROW.findall(output) != []
    for (a, b), (c, d) in zip(enclosures(quoted), enclosures(output), strict=True):
        assert max(a, c) <= min(b, d)


def enclosures(table):
    """Each takes two lines."""
    ends = [re.findall(r"-?[\d.]+(?:e-?\d+)?", row) for row in re.findall(r"  ∈  (.*\n.*)", table)]
    assert ends
    return [(float(a), float(b)) for row in ends for a, b in zip(row, row[len(row) // 2 :], strict=False)]


@pytest.mark.parametrize(("name", "problem", "quoted"), RESULTS, ids=[name for name, *_ in RESULTS])
def test_a_quoted_theorem_is_that_of_a_shipped_problem(name, problem, quoted, posverify):
    """`test_shipped` proves each of these problems afresh, and checks its stored certificate."""
    assert problem == (ROOT / "problems" / f"{name}.toml").read_text(encoding="utf-8")
    first = min((ROOT / "tests" / "stored").glob(f"*/{name}.json"))
    shown = " ".join(posverify("show", str(first)).stdout.split())
    assert [part for part in quoted.split("\n\n") if " ".join(part.split()) not in shown] == []


def test_the_readme_and_the_classical_results_quote_theorems():
    assert len(RESULTS) == 6


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them of the headings. A repeated one gets a number."""
    found = []
    for heading in re.findall(r"(?m)^#{1,6} +(.*)", prose(page)):
        words = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        kept = (c for c in words if c in " -_" or unicodedata.category(c)[0] in "LM" or c.isdecimal())
        found.append("".join(kept).replace(" ", "-"))
    return {f"{name}-{n}" if (n := found[:k].count(name)) else name for k, name in enumerate(found)}


def dead_links(page):
    dead = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            dead.append(link)
    return dead


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_the_links_lead_to_files_and_headings(page):
    assert dead_links(page) == []


def test_a_dead_link_is_found(tmp_path):
    page = tmp_path / "a.md"
    links = "[a](#your-û) [b](a.md#your-û-1) [c](#comment) [d](a.md#your) [e](b.md)"
    page.write_text(f"# Your `û`?\n## Your û\n```sh\n# comment\n```\n{links}", encoding="utf-8")
    assert dead_links(page) == ["#comment", "a.md#your", "b.md"]
