"""Measures time and memory on problems at the edge of what can be proved, or beyond it.

The exit status is 1 if one needs over 2 GiB, or proves nothing and takes over a minute.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.measuring import POSVERIFY, measure

_MOST_SECONDS, _MOST_MEBIBYTES = 60, 2048
DOMAINS = {
    "disc": 'shape = "disc"',
    "square": 'shape = "box"\nsides = [1, 1]',
    "cube": 'shape = "box"\nsides = [1, 1, 1]',
    "4-cube": 'shape = "box"\nsides = [1, 1, 1, 1]',
    "5-cube": 'shape = "box"\nsides = [1, 1, 1, 1, 1]',
    "L-shape": 'shape = "l-shape"',
    "strip": 'shape = "polygon"\nvertices = [[0, 0], [30, 0], [30, 1], [0, 1.01]]',
}
OPTIONS = {"": "", "Neumann": '[boundary]\nall = "neumann"', "any sign": '[solution]\nsign = "any"'}
CASES = [
    ("disc", "4*u + u^1.1", ""),
    ("square", "0.01*exp(u)", ""),
    ("square", "100000*(u - u^3)", ""),
    ("square", "u*exp(u^2)", ""),
    ("square", "u^3 - 5000*u", "Neumann"),
    ("cube", "u^7", ""),
    ("cube", "x*y*z*u^4", ""),
    ("cube", "u^3 - 1500*u", "Neumann"),
    ("cube", "300*(u - u^3)", "any sign"),
    ("4-cube", "u^1.5", ""),
    ("5-cube", "u^2", ""),
    ("L-shape", "u^1.2", ""),
    ("L-shape", "2000*u*(1 - u)*(u - 1/4)", ""),
    ("strip", "u^3", ""),
]


def main() -> int:
    print("| Domain | f | Status | Solutions | s | MiB |\n|---|---|---|--:|--:|--:|")
    has_missed = False
    for domain, f, option in CASES:
        with TemporaryDirectory() as folder:
            path = Path(folder, "hard.toml")
            path.write_text(f'[domain]\n{DOMAINS[domain]}\n[nonlinearity]\nf = "{f}"\n{OPTIONS[option]}\n')
            seconds, memory = measure([*POSVERIFY, "run", str(path), "--out", folder], worst_status=1)
            certificate = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
        proved = sum(solution["status"] != "inconclusive" for solution in certificate["solutions"])
        name = f"{domain}, {option}" if option else domain
        print(
            f"| {name} | `{f}` | {certificate['status']} | {proved} | {seconds:.0f} | {memory:.0f} |",
            flush=True,
        )
        has_missed |= memory > _MOST_MEBIBYTES or (seconds > _MOST_SECONDS and not proved)
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main())
