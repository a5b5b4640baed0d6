"""Times a command in a process of its own."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence

POSVERIFY = (sys.executable, "-m", "positivity_cli")


def measure(command: Sequence[str], repeats: int = 1) -> tuple[float, float]:
    """The least wall time in seconds, and the peak resident memory in MiB. The command must succeed."""
    seconds, memory = [], 0.0
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(time.perf_counter() - start)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        memory = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return min(seconds), memory
