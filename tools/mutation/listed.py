"""Mutants that are written out, as the [[mutant]] tables of a file tools/mutants/LIST.toml.

name        what goes wrong
file        the source file, from the root of the repository
old, new    the exact text, which must occur once, and what replaces it
tests       the tests to run first; if they pass, so do the tests of the list's other mutants
equivalent  optional: why no test can notice
"""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tools.mutation.runner import MutationError, Runner
from tools.mutation.session import Job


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


def failure_of(runner: Runner, all_tests: Sequence[str], mutant: Mutant) -> str | None:
    changes = {mutant.file: mutant.source(runner.snapshot)}
    others = [test for test in all_tests if test not in mutant.tests]
    return runner.first_failure((Job(tests) for tests in (mutant.tests, others) if tests), changes)
