"""Times a command in a process of its own."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence

POSVERIFY = (sys.executable, "-m", "positivity_cli")


def measure(command: Sequence[str], worst_status: int = 0) -> tuple[float, float]:
    """The wall time in seconds, and the peak resident memory in MiB. A worse exit status is an error."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if not 0 <= process.returncode <= worst_status:
        raise subprocess.CalledProcessError(process.returncode, command)
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
