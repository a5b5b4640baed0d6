"""Times the proof of Gelfand's diagram on the square against an unverified script. It needs scikit-fem."""

import sys
from pathlib import Path

from tools.measuring import POSVERIFY, measure

_PROBLEM = Path(__file__).parent.parent / "problems" / "long" / "square_gelfand_diagram.toml"
_TURNS = 3  # so that a slow spell of the machine hits both


def main() -> None:
    commands = [*POSVERIFY, "run", str(_PROBLEM)], [sys.executable, "-m", "tools.unverified_gelfand"]
    times = [[measure(command)[0] for command in commands] for _ in range(_TURNS)]
    proof, script = map(min, zip(*times, strict=True))
    print(f"posverify {proof:.2f} s, scikit-fem {script:.2f} s: {proof / script:.1f} times as long")


if __name__ == "__main__":
    main()
