"""Breaks the proof code one way at a time, and checks that the tests notice.

    python tools/mutate.py [LIST ...] [--match TEXT] [--workers {1,2}]

Each list is a file tools/mutants/LIST.toml of [[mutant]] tables with these keys:

    name        what goes wrong
    file        the source file, from the root of the repository
    old, new    the exact text, which must occur once, and what replaces it
    tests       the tests to run first; if they pass, so do the tests of the list's other mutants
    equivalent  optional: why no test can notice

All work is done in temporary copies. The exit status is 1 if a mutant survives without a reason.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
LISTS = ROOT / "tools" / "mutants"
COPIED = ("positivity_cli", "tests", "problems", "docs", "README.md", "pyproject.toml")
SECONDS = 600  # for one run of pytest
TESTS_FAILED = 1  # pytest's exit status; the higher ones mean that the tests could not run


class MutationError(Exception):
    """The run cannot tell whether a mutant is noticed."""


@dataclass(frozen=True)
class Mutant:
    name: str
    file: str
    old: str
    new: str
    tests: list[str]
    equivalent: str = ""

    def source(self, tree: Path) -> str:
        """The text of the file in that tree, with the mutation."""
        text = (tree / self.file).read_text(encoding="utf-8")
        if text.count(self.old) != 1:
            raise MutationError(
                f"{self.name}: its old text occurs {text.count(self.old)} times in {self.file}"
            )
        return text.replace(self.old, self.new)


def load(path: Path) -> list[Mutant]:
    return [Mutant(**table) for table in tomllib.loads(path.read_text(encoding="utf-8"))["mutant"]]


def copy_tree(source: Path, target: Path) -> None:
    for name in COPIED:
        if (source / name).is_dir():
            shutil.copytree(source / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
        elif (source / name).exists():
            shutil.copy(source / name, target / name)


def python(tree: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    """Runs Python so that it, and its children, find the tree before any installed package."""
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True, timeout=SECONDS)


def first_failure(tree: Path, tests: Sequence[str]) -> str | None:
    """The line in which pytest names the first test that fails, if one does."""
    result = python(tree, "-m", "pytest", "-x", "-q", "--tb=no", "--color=no", *tests)
    if result.returncode not in (0, TESTS_FAILED):
        raise MutationError(f"pytest could not run {' '.join(tests)}:\n{result.stdout}{result.stderr}")
    failures = (line for line in result.stdout.splitlines() if line.startswith(("FAILED", "ERROR")))
    return next(failures, result.stdout + result.stderr) if result.returncode else None


def verify_baseline(tree: Path, tests: Sequence[str]) -> None:
    """A failure counts only if the copy is what gets imported, and passes the tests unchanged."""
    imported = python(
        tree, "-P", "-c", "import positivity_cli; print(positivity_cli.__file__)"
    ).stdout.strip()
    if not Path(imported).resolve().is_relative_to(tree.resolve()):
        raise MutationError(f"the package is imported from {imported!r}, not from the copy")
    if failure := first_failure(tree, tests):
        raise MutationError(f"without any mutant: {failure}")


def survives(snapshot: Path, all_tests: Sequence[str], mutant: Mutant) -> bool:
    others = [] if mutant.equivalent else [test for test in all_tests if test not in mutant.tests]
    with TemporaryDirectory() as directory:
        tree = Path(directory)
        copy_tree(snapshot, tree)
        (tree / mutant.file).write_text(mutant.source(tree), encoding="utf-8")
        failure = first_failure(tree, mutant.tests) or (first_failure(tree, others) if others else None)
    print(f"killed    {mutant.name}: {failure}" if failure else f"SURVIVED  {mutant.name}", flush=True)
    return failure is None


def survivors_of(root: Path, lists: Sequence[Sequence[Mutant]], match: str, workers: int) -> list[Mutant]:
    survivors: list[Mutant] = []
    with TemporaryDirectory() as directory, ThreadPoolExecutor(workers) as pool:
        snapshot = Path(directory)
        copy_tree(root, snapshot)
        for mutants in lists:
            if chosen := [mutant for mutant in mutants if match in mutant.name]:
                for mutant in chosen:
                    compile(mutant.source(snapshot), mutant.name, "exec")
                tests = sorted({test for mutant in mutants for test in mutant.tests})
                verify_baseline(snapshot, tests)
                outcomes = pool.map(partial(survives, snapshot, tests), chosen)
                survivors += [mutant for mutant, alive in zip(chosen, outcomes, strict=True) if alive]
    return survivors


def main(arguments: Sequence[str] | None = None) -> int:
    known = sorted(path.stem for path in LISTS.glob("*.toml"))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lists", nargs="*", metavar="LIST", help=f"of {', '.join(known)}; all by default")
    parser.add_argument(
        "--match", default="", metavar="TEXT", help="only the mutants whose name has this text"
    )
    parser.add_argument("--workers", type=int, choices=(1, 2), default=2)
    options = parser.parse_args(arguments)
    if unknown := sorted(set(options.lists) - set(known)):
        parser.error(f"there is no list {unknown[0]!r}")
    lists = [load(LISTS / f"{name}.toml") for name in options.lists or known]
    count = sum(options.match in mutant.name for mutants in lists for mutant in mutants)
    if not count:
        parser.error("no mutant is chosen")
    try:
        survivors = survivors_of(ROOT, lists, options.match, options.workers)
    except (MutationError, SyntaxError, subprocess.TimeoutExpired) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"\n{count} mutants: {count - len(survivors)} killed, {len(survivors)} survived")
    for mutant in survivors:
        print(f"  {mutant.name} ({mutant.file}): {mutant.equivalent or 'A TEST IS MISSING'}")
    return 0 if all(mutant.equivalent for mutant in survivors) else 1


if __name__ == "__main__":
    sys.exit(main())
