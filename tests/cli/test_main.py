import os
import re
from pathlib import Path

import pytest

from positivity_cli import __version__

COMMANDS = ["run", "check", "show", "plot", "bundle", "constants", "init"]


def imported(process):
    _, log = process.communicate()
    assert process.returncode == 0
    return set(re.findall(r"\|\s+([\w.]+)$", log, re.MULTILINE))


def test_version(posverify):
    assert posverify("--version").stdout == f"posverify {__version__}\n"


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_is_ascii_and_has_an_example(posverify, command):
    result = posverify(*command.split(), "--help")
    assert result.exit_code == 0
    assert result.stdout.isascii()
    assert f"    posverify {command}" in result.stdout


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_imports_no_numerical_library(launch, option):
    modules = imported(launch(option, PYTHONPROFILEIMPORTTIME="1"))
    assert "typer" in modules
    assert not modules & {"numpy", "scipy", "flint"}


def test_a_single_run_imports_only_what_it_needs(launch, problem_file):
    modules = imported(launch("run", problem_file("a.toml"), PYTHONPROFILEIMPORTTIME="1"))
    assert "flint" in modules
    assert not modules & {"dask", "distributed", "multiprocessing", "matplotlib", "meshio", "rich.progress"}


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_terminal_that_is_not_utf8(launch, problem_file, encoding):
    files = problem_file("λ.toml", title="Ω 日本"), "missing_ρ.toml"
    process = launch("run", *files, PYTHONIOENCODING=encoding)
    output, errors = process.communicate()
    assert process.returncode == 2
    assert "2 problems: 1 positive, 1 bad input." in output
    assert errors.startswith("error: missing_")
    assert errors.count("\n") == 1


def test_a_closed_pipe_is_quiet(launch, problem_file):
    process = launch("run", problem_file("a.toml"))
    process.stdout.close()
    assert process.stderr.read() == ""
    assert process.wait() == 141


def limited_to(mebibytes):
    resource = pytest.importorskip("resource")
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20, mebibytes << 20))


def test_too_little_address_space_is_refused(launch, problem_file):
    process = launch("run", problem_file("a.toml"), preexec_fn=limited_to(150))
    _, errors = process.communicate()
    assert process.returncode == 2
    assert errors.startswith("error: not enough memory: ulimit -v allows 150 MiB")


def test_a_proof_fits_in_a_gibibyte_of_address_space(launch, problem_file):
    process = launch("run", problem_file("a.toml"), preexec_fn=limited_to(1024))
    assert process.communicate()[1] == ""
    assert process.returncode == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "arguments", ["--help", "--version", "constants --dimension 2", "run a.toml --out o"]
)
def test_a_full_disk_on_stdout(launch, problem_file, arguments):
    problem_file("a.toml")
    process = launch(*arguments.split(), preexec_fn=lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 1))
    assert re.fullmatch("error: cannot write.*: No space left on device\n", process.communicate()[1])
    assert process.returncode == 2
    assert Path("o/a.json").exists() == arguments.startswith("run")
