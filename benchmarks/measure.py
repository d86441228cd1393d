"""Timing, peak memory and printing, shared by the benchmarks."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """Return the result of `work` and its least wall-clock time in seconds."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return result, best


def isolated(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Run a module-level function in a new process; return its result and peak memory in MB."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def _with_peak_memory(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result = work(*arguments)
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss would start from the parent's peak
        return result, int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def data_folder() -> Path:
    """Return the folder of public data that the command line names."""
    if len(sys.argv) < 2 or not Path(sys.argv[1]).is_dir():
        sys.exit("give the folder that holds networks/, credal/ and fault-trees/")
    return Path(sys.argv[1])


def print_markdown(title: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Print a table, with floats to three significant digits."""

    def line(cells: Sequence[Any]) -> str:
        return "| " + " | ".join(_shown(cell) for cell in cells) + " |"

    print(f"\n### {title}\n", line(header), "|---" * len(header) + "|", sep="\n")
    print(*map(line, rows), sep="\n", flush=True)


def _shown(cell: Any) -> str:
    if not isinstance(cell, float):
        return str(cell)
    return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
