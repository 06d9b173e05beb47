"""What the benchmarks share."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("HORIZONKIT_TEST_DATA", ROOT.parent / "shared" / "data"))
Rows = list[tuple[str, str]]
"""(what, measured)"""


def seconds(call: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def median_seconds(call: Callable[[Any], Any], cases: Iterable[Any]) -> float:
    return statistics.median(seconds(call, case) for case in cases)


def new_process(code: str) -> tuple[float, float]:
    """The seconds, and the peak memory in MB, of running this in a new Python."""
    code += "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    return time.perf_counter() - start, int(said.split()[-1]) / 1024


def stolen_seconds() -> float:
    """For how long a virtual machine has been kept waiting for its cores, since it started."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def show(rows: Rows) -> None:
    for row in rows:
        print(" | ".join(row))
