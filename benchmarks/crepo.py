"""Exactness on the CREPO queries, whose true intervals are known."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import data_folder, isolated, print_markdown, timed
from benchmarks.public_data import interval_network, records
from fuzzybn import FuzzyVariableElimination

CLOSE = 1e-4


def measure_case(case: dict, effort: str) -> tuple[float, float, float]:
    """Return seconds, the guaranteed ends' worst error and the attained ends' RMSE."""
    model, question = interval_network(case["nodes"]), ([case["target"]], case["evidence"])
    answer, seconds = timed(
        lambda: FuzzyVariableElimination(model).query(*question, alphas=[0], effort=effort)
    )
    found, true = answer.to_frame(0), np.array([case["exact_lower"], case["exact_upper"]])
    slack = (np.array([found.low, found.high]) - true) * [[-1], [1]]
    if slack.min() < -1e-6:
        raise AssertionError(f"unsound on {case['name']}")
    misses = np.array([found.attained_low, found.attained_high]) - true
    return seconds, slack.max(), np.sqrt(np.mean(misses**2))


def measure(folder: Path, effort: str) -> list[Any]:
    """Sum up one effort."""
    warnings.simplefilter("ignore")
    cases = records(folder / "credal" / "crepo_interval.jsonl")
    seconds, slack, rmse = np.array([measure_case(case, effort) for case in cases]).T
    close = f"{np.mean(slack <= CLOSE):.1%}"
    return [len(cases), close, f"{rmse.mean():.1e}", np.median(seconds), seconds.max()]


def main(folder: Path) -> None:
    """Print the table."""
    rows = []
    for effort in "default", "high":
        figures, memory = isolated(measure, folder, effort)
        rows.append([effort, *figures, memory])
    header = ["effort", "queries", "guaranteed ends all within 1e-4", "attained: mean RMSE"]
    print_markdown("CREPO", [*header, "median s", "worst s", "peak MB"], rows)


if __name__ == "__main__":
    main(data_folder())
