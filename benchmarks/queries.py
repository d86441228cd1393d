"""Speed and tightness on the 56 public queries, and on as many drawn anew the same way."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import data_folder, isolated, print_markdown, timed
from benchmarks.public_data import drawn_query, networks, records
from fuzzybn import FuzzyVariableElimination

SETTINGS: dict[str, dict[str, Any]] = {
    "default": {},
    '`effort="high"`, α = 0': {"effort": "high", "alphas": [0]},
    '`method="lr"`': {"method": "lr"},
}
SEED = 2


@dataclass(frozen=True)
class Case:
    """A query, and the range that its source says real tables reach."""

    network: str
    target: Any
    state: Any
    evidence: dict
    attained: tuple[float, float] | None = None


def published_cases(folder: Path) -> Iterator[Case]:
    """Yield the queries of the public list."""
    for record in records(folder / "networks" / "queries.jsonl"):
        yield Case(*(record[key] for key in ("network", "target", "state", "evidence", "attained")))


def drawn_cases(folder: Path, seed: int = SEED) -> Iterator[Case]:
    """Yield new queries on the same networks, with the same numbers of findings."""
    rng = np.random.default_rng(seed)
    for case in published_cases(folder):
        crisp = networks(folder, case.network)[0]
        target, evidence = drawn_query(crisp, len(case.evidence), rng)
        states = crisp.get_cpds(target).state_names[target]
        yield Case(case.network, target, states[rng.integers(len(states))], evidence)


def measure_case(
    folder: Path, case: Case, settings: dict | None
) -> tuple[float, float, float, bool]:
    """Return seconds, seconds over pgmpy's, the width ratio and whether the range is exact."""
    from pgmpy.inference import VariableElimination

    crisp, fuzzy = networks(folder, case.network)
    question = [case.target], case.evidence
    ready = VariableElimination(crisp)  # only our side pays for making its engine
    _, peer = timed(lambda: ready.query(*question, show_progress=False), 5)
    if settings is None:
        return peer, 1, np.nan, False
    repeats = 1 if "effort" in settings else 3
    answer, own = timed(
        lambda: FuzzyVariableElimination(fuzzy).query(*question, **settings), repeats
    )
    number = answer.fuzzy_value({case.target: case.state})
    low, high = number.cut(0)
    inner = case.attained or number.attained(0)
    if "method" not in settings and not (low <= inner[0] + 1e-8 and inner[1] - 1e-8 <= high):
        raise AssertionError(f"unsound on {case}: {low, high}")
    ratio = (high - low) / (inner[1] - inner[0]) if inner[1] > inner[0] else np.nan
    return own, own / peer, ratio, bool(np.allclose((low, high), number.attained(0), 1e-9, 0))


def measure(folder: Path, cases: list[Case], settings: dict | None) -> list[Any]:
    """Sum up one way of answering. Without settings, it is pgmpy's."""
    warnings.simplefilter("ignore")
    rows = []
    for case in cases:
        try:
            rows.append(measure_case(folder, case, settings))
        except ValueError:  # the L-R divisor reached zero
            if not settings or "method" not in settings:
                raise
    seconds, slowdown, ratio, exact = np.array(rows).T
    times = [len(rows), 1000 * np.median(seconds), seconds.max(), np.median(slowdown)]
    if settings is None:
        return [*times, "", "", "", ""]
    ratios = [f"{value:.3f}" for value in np.nanpercentile(ratio, [50, 90, 100])]
    return [*times, *ratios, int(exact.sum()) if "method" not in settings else ""]


def main(folder: Path) -> None:
    """Print both tables."""
    header = ["", "answered", "median ms", "worst s", "median over pgmpy"]
    header += ["width: median", "90th", "worst", "exact", "peak MB"]
    for title, cases, ways in [
        ("The public queries", published_cases(folder), {"crisp pgmpy": None, **SETTINGS}),
        ("Queries drawn anew", drawn_cases(folder), dict(list(SETTINGS.items())[:2])),
    ]:
        listed, rows = list(cases), []
        for name, settings in ways.items():
            figures, memory = isolated(measure, folder, listed, settings)
            rows.append([name, *figures, memory])
        print_markdown(title, header, rows)


if __name__ == "__main__":
    main(data_folder())
