"""The manual's examples run as they are written, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A block after "<!-- file: NAME -->" is saved under that name.
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n+)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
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


def test_the_readme_shows_the_shipped_problem_and_its_output():
    shown = {kind: text for _, kind, text in reversed(blocks(ROOT / "README.md"))}
    path = ROOT / "problems" / "allen_cahn.toml"
    assert shown["toml"] == path.read_text(encoding="utf-8")
    environment = {**os.environ, "COLUMNS": "80", "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-m", "positivity_cli", "run", path]
    printed = subprocess.check_output(command, env=environment, encoding="utf-8")

    def words(text):
        """Later digits depend on the machine's rounding errors."""
        return re.sub(r"(\.\d)\d*|─+", r"\1", text).split()

    assert words(shown["text"]) == words(printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
