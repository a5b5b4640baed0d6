"""Fixtures that call the command as a user would, in an empty folder."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import positivity_cli
from positivity_cli.cli.main import app

PROBLEM = """title = "{title}"
[domain]
shape = "box"
sides = [1, 1]
[nonlinearity]
f = "lambda*(u - u^3)"
[parameters]
lambda = {strength}
[basis]
tolerance = 1e-5
{extra}
"""

# Makes the proof of a problem go wrong in the way that its title names.
MISHAPS = """
import os, signal, time
from positivity_cli.prover import pipeline

def prove(problem, *limit, real=pipeline.prove):
    if problem.title == "tells":
        raise RuntimeError(f"the limit is {limit}")
    if problem.title == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    if problem.title == "hangs":
        with open("hanging.tmp", "w") as file:
            file.write(str(os.getpid()))
        os.rename("hanging.tmp", "hanging")
        time.sleep(120)
    if problem.title == "raises":
        raise RuntimeError("[red]surprise")
    if problem.title == "chatters":
        os.write(1, b"noise")
    return real(problem, *limit)

pipeline.prove = prove
"""


@pytest.fixture
def uncounted(monkeypatch):
    """No upper count is tried, so that a search which finds nothing stays inconclusive."""
    monkeypatch.setattr("positivity_cli.prover.counts.tally.Tally.run", lambda _: None)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    return tmp_path


@pytest.fixture
def problem_file(folder):
    """Writes Allen–Cahn on the unit square, which has a positive solution just when λ > 2π²."""

    def write(name, strength=100, *, title="", extra=""):
        path = Path(name)
        path.parent.mkdir(exist_ok=True)
        path.write_text(PROBLEM.format(title=title, strength=strength, extra=extra), encoding="utf-8")
        return name

    return write


@pytest.fixture
def posverify(folder):
    """Runs the command in this process."""
    return lambda *arguments: CliRunner().invoke(app, list(arguments), catch_exceptions=False)


@pytest.fixture
def launch(folder):
    """Starts the command in a process group of its own."""
    started = []
    paths = [str(folder / "site"), str(Path(positivity_cli.__file__).parents[1])]

    def start(*arguments, preexec_fn=None, **variables):
        process = subprocess.Popen(
            [sys.executable, "-m", "positivity_cli", *arguments],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(paths), **variables},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
            preexec_fn=preexec_fn,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def mishaps(folder):
    """Puts MISHAPS into each process that `launch` starts, and returns its source."""
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text(MISHAPS)
    return MISHAPS


@pytest.fixture
def strengths():
    """The λ of each JSON line, in order."""
    return lambda text: [json.loads(line)["problem"]["parameters"]["lambda"] for line in text.splitlines()]
