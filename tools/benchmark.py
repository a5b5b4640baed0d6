"""Measures each shipped problem, or those named, and prints a Markdown table.

Each figure comes from a fresh process. This one imports nothing large, as a child's peak memory starts
from its parent's.
"""

import compileall
import json
import subprocess
import sys
from functools import partial
from pathlib import Path

from tools.measuring import POSVERIFY, measure

PROBLEMS = Path(__file__).parent.parent / "problems"
IMPORTS = "import numpy, scipy.linalg, scipy.sparse.linalg, flint, typer, rich.table"
WITH_AN_OPEN_SIGN = ("breuer_mckenna_plum",)  # so that `run` ends with status 1
STAGES = ("domain", "search", "solve", "residual", "inverse norm", "positivity", "count")


def main(names: list[str]) -> None:
    compileall.compile_dir(PROBLEMS.parent / "positivity_cli", quiet=1)  # as pip does for the libraries
    headings = ["problem", *STAGES, "run, s", "imports, s", "MiB", "ρ", "run ÷ imports", "proof ÷ solve"]
    print("| " + " | ".join(headings) + " |\n|---" + "|--:" * (len(headings) - 1) + "|")
    for path in [PROBLEMS / f"{name}.toml" for name in names] or sorted(PROBLEMS.rglob("*.toml")):
        # In turns, so that a slow spell of the machine hits both.
        commands = [*POSVERIFY, "run", str(path)], [sys.executable, "-c", IMPORTS]
        timed = partial(measure, worst_status=int(path.stem in WITH_AN_OPEN_SIGN))
        pairs = [tuple(map(timed, commands))]
        pairs += [tuple(map(timed, commands)) for _ in range(2 if pairs[0][0][0] < 4 else 0)]
        runs, imports = zip(*pairs, strict=True)
        (seconds, memory), (baseline, _) = min(runs), min(imports)
        inside = json.loads(subprocess.check_output([sys.executable, "-m", "tools.stage_times", str(path)]))
        cells = [path.stem, *(f"{inside['stages'].get(stage, 0):.2f}" for stage in STAGES)]
        cells += [f"{seconds:.2f}", f"{baseline:.2f}", f"{memory:.0f}", max(inside["rho"], key=float)]
        cells += [
            f"{seconds / baseline:.1f}",
            f"{inside['proof'] / inside['solve']:.0f}" if inside["solve"] else "",
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
