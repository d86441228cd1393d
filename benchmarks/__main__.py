"""Run every benchmark on one thread: `python -m benchmarks DATA`."""

import os
import subprocess
import sys

from benchmarks.measure import data_folder

TOPICS = (
    "queries",
    "monte_carlo",
    "crepo",
    "scale",
    "growth",
    "scenarios",
    "aggregation",
    "worksheets",
    "fault_trees",
    "startup",
)

if __name__ == "__main__":
    folder, one_thread = str(data_folder()), {**os.environ, "OMP_NUM_THREADS": "1"}
    failed = [
        topic
        for topic in TOPICS
        if subprocess.call([sys.executable, "-m", f"benchmarks.{topic}", folder], env=one_thread)
    ]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
