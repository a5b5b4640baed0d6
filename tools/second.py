"""Runs the second checker on stored certificates, and prints its ρ and its time as a table of the manual."""

import json
import sys
import time
from pathlib import Path

from positivity_cli.second.main import verify

STORED = Path(__file__).parent.parent / "tests" / "stored"
PAPER = ["allen_cahn", "allen_cahn_400", "allen_cahn_1600", "nagumo", "lions"]
PAPER += ["l_shape_lane_emden", "l_shape_allen_cahn", "l_shape_nagumo", "l_shape_lions"]
OTHERS = ["gelfand", "gelfand_disc", "cube_allen_cahn", "cube_lane_emden_3", "cube_gelfand"]


def main(names: list[str]) -> int:
    print("| Certificate | Confirmed | Its ρ over the certificate's | Seconds |\n|---|---|---|--:|")
    failures = 0
    for name in names:
        path = max(STORED.glob(f"*/{name}.json"))
        start = time.process_time()
        result = verify(path)
        seconds = time.process_time() - start
        pairs = zip(result.solutions, json.loads(path.read_bytes())["solutions"], strict=False)
        ratios = [f"{float(ours.rho) / float(theirs['bounds']['rho']):.1f}" for ours, theirs in pairs if ours]
        print(f"| `{name}` | {result.reason or 'yes'} | {', '.join(ratios)} | {seconds:.1f} |", flush=True)
        failures += not result.ok
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or PAPER + OTHERS))
