"""Breaks the proof code one way at a time, and checks that the tests notice.

A LIST is a file of tools/mutants/, or `sample`: mutants of all the trusted code, made by cosmic-ray.
A survivor of the sample needs a test, or a reason in tools/mutation/excused.toml.

All work is done in temporary copies. The exit status is 1 if a mutant survives without a reason, or
is killed in spite of one: that excuse is out of date, and is to be removed.
"""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.mutation import generated, listed
from tools.mutation.runner import MutationError, Runner
from tools.mutation.survey import Survey

ROOT = Path(__file__).resolve().parent.parent
LISTS = ROOT / "tools" / "mutants"
EXCUSED = ROOT / "tools" / "mutation" / "excused.toml"
SAMPLE = "sample"

Mutant = listed.Mutant | generated.Generated
Outcome = tuple[Mutant, str | None]  # with what killed it


def chosen(name: str, runner: Runner, options: argparse.Namespace) -> tuple[list[Mutant], Callable]:
    """The mutants of a list that match, and what finds the test that fails for one."""
    if name == SAMPLE:
        mutants = generated.sample(runner.snapshot, generated.excuses(EXCUSED), options.seed, options.size)
        failure_of = partial(generated.failure_of, runner, Survey(runner, options.survey), options.seconds)
    else:
        mutants = listed.load(LISTS / f"{name}.toml")
        failure_of = partial(listed.failure_of, runner, sorted({t for m in mutants for t in m.tests}))
    return [mutant for mutant in mutants if options.match in mutant.name], failure_of


def outcomes_of(name: str, runner: Runner, options: argparse.Namespace) -> list[Outcome]:
    mutants, failure_of = chosen(name, runner, options)
    outcomes, pool = [], ThreadPoolExecutor(options.workers)
    try:
        for mutant, failure in zip(mutants, pool.map(failure_of, mutants), strict=True):
            print(
                f"killed    {mutant.name}: {failure}" if failure else f"SURVIVED  {mutant.name}", flush=True
            )
            outcomes.append((mutant, failure))
    finally:
        pool.shutdown(cancel_futures=True)
    return outcomes


def report(outcomes: list[Outcome]) -> bool:
    """Prints the summary. True if the survivors are exactly the mutants that have an excuse."""
    survivors = [mutant for mutant, failure in outcomes if not failure]
    print(f"\n{len(outcomes)} mutants: {len(outcomes) - len(survivors)} killed, {len(survivors)} survived")
    for mutant in survivors:
        print(f"  {mutant.name}: {mutant.equivalent or 'A TEST IS MISSING'}")
    refuted = [(mutant, failure) for mutant, failure in outcomes if failure and mutant.equivalent]
    for mutant, failure in refuted:
        print(f"  {mutant.name}: EXCUSED, BUT KILLED by {failure}; remove the excuse")
    return not refuted and all(mutant.equivalent for mutant in survivors)


def parser_of(known: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("lists", nargs="*", metavar="LIST", help=f"of {', '.join(known)}; all by default")
    add("--match", default="", metavar="TEXT", help="only the mutants whose name has this text")
    add("--workers", type=int, choices=(1, 2), default=2)
    add = parser.add_argument_group("the sample").add_argument
    add("--seed", type=int, default=generated.SEED)
    add("--size", type=int, default=generated.SIZE)
    add("--seconds", type=float, default=math.inf, help="of tests for each mutant; no limit by default")
    add("--survey", type=Path, metavar="FILE", help="keeps which tests reach which lines, for the next run")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    known = [*sorted(path.stem for path in LISTS.glob("*.toml")), SAMPLE]
    parser = parser_of(known)
    options = parser.parse_args(arguments)
    if unknown := sorted(set(options.lists) - set(known)):
        parser.error(f"there is no list {unknown[0]!r}")
    try:
        with TemporaryDirectory() as directory:
            runner = Runner(ROOT, Path(directory), options.workers)
            outcomes = [
                each for name in options.lists or known for each in outcomes_of(name, runner, options)
            ]
    except (MutationError, SyntaxError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if not outcomes:
        parser.error("no mutant is chosen")
    return 0 if report(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
