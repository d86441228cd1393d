"""Queries with five findings on all the public networks, beside crisp pgmpy."""

import resource
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import data_folder, isolated, print_markdown, timed
from benchmarks.public_data import Query, drawn_query, networks
from fuzzybn import FuzzyVariableElimination

QUERIES, FINDINGS, SEED = 3, 5, 1
_PEER_ADDRESS_SPACE = 6 * 2**30  # keeps a query that pgmpy cannot answer from taking the machine


def drawn(folder: Path, name: str) -> list[Query]:
    """Draw the queries of one network; one with few nodes gets fewer findings."""
    rng, crisp = np.random.default_rng(SEED), networks(folder, name)[0]
    return [drawn_query(crisp, FINDINGS, rng) for _ in range(QUERIES)]


def crisp_answers(folder: Path, name: str) -> list[tuple[Any, float]]:
    """Return pgmpy's posterior and seconds for each query; no posterior if memory ran out."""
    from pgmpy.inference import VariableElimination

    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_AS, (_PEER_ADDRESS_SPACE, _PEER_ADDRESS_SPACE))
    engine, answers = VariableElimination(networks(folder, name)[0]), []
    for target, evidence in drawn(folder, name):
        try:
            answers.append(timed(lambda t=target, e=evidence: engine.query([t], e).values))
        except (MemoryError, ValueError):  # NumPy also refuses too many axes
            answers.append((None, np.nan))
    return answers


def fuzzy_answers(folder: Path, name: str) -> list[tuple[Any, float]]:
    """Return our widest cuts, as a frame, and seconds for each query."""
    engine = FuzzyVariableElimination(networks(folder, name)[1])
    return [
        timed(lambda t=target, e=evidence: engine.query([t], e).to_frame(0))
        for target, evidence in drawn(folder, name)
    ]


def measure(folder: Path, name: str) -> list[Any]:
    """Sum up one network, after checking the modes against pgmpy's."""
    peer, peer_memory = isolated(crisp_answers, folder, name)
    own, own_memory = isolated(fuzzy_answers, folder, name)
    ratios = []
    for (crisp, _), (found, _) in zip(peer, own, strict=True):
        if crisp is not None:
            np.testing.assert_allclose(found["mode"], crisp, atol=1e-9)
        attained = (found.attained_high - found.attained_low).sum()
        guaranteed = (found.high - found.low).sum()
        ratios.append(guaranteed / attained if attained else np.inf if guaranteed > 1e-9 else 1.0)
    worst_seconds = [np.max([seconds for _, seconds in side]) for side in (own, peer)]
    return [name, *worst_seconds, own_memory, peer_memory, np.median(ratios), max(ratios)]


def main(folder: Path) -> None:
    """Print a row for each network."""
    names = sorted(path.name.split(".")[0] for path in (folder / "networks").glob("*.bif.gz"))
    header = ["network", "worst s", "pgmpy s", "peak MB", "pgmpy MB", "width: median", "worst"]
    print_markdown("Five findings on each network", header, [measure(folder, n) for n in names])


if __name__ == "__main__":
    main(data_folder())
