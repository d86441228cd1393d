"""Aggregating a panel of 20 experts, beside a plain implementation of the same method.

Run as ``python -m benchmarks.aggregation``. The peer loops over items and pairs of experts, and
integrates on a grid as most published code does. It gets the first 50 items, and its time is
scaled up to the whole panel.
"""

import csv
import subprocess
import sys
import tempfile
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import isolated, print_markdown, timed
from fuzzybn.elicit import aggregate, aggregate_panel

Floats = NDArray[np.float64]

EXPERTS, BETA, PEER_ITEMS = 20, 0.4, 50
SIZES = (1_000, 10_000)
SIMILARITIES = ("area", "probabilistic", "distance")
WEIGHTS = np.arange(1.0, EXPERTS + 1)
GRID = np.linspace(0, 1, 1001)


def triangles(items: int) -> Floats:
    """Return seeded opinions, nearly all different, so that no cache can help."""
    draws = np.random.default_rng(0).random((items, EXPERTS, 3))
    mode = 0.25 + 0.5 * draws[..., 0]
    low, high = mode - 0.05 - 0.2 * draws[..., 1], mode + 0.05 + 0.2 * draws[..., 2]
    return np.stack([low, mode, high], axis=2).round(6)


def peer(opinions: Floats, similarity: str) -> Floats:
    """Aggregate one item, pair by pair."""
    curves = [np.interp(GRID, opinion, [0, 1, 0]) for opinion in opinions]
    masses = [curve / curve.sum() for curve in curves]
    below = [np.cumsum(mass) - mass / 2 for mass in masses]
    degrees = np.zeros(EXPERTS)
    for i, j in combinations(range(EXPERTS), 2):
        if similarity == "area":
            alike = np.minimum(curves[i], curves[j]).sum() / np.maximum(curves[i], curves[j]).sum()
        elif similarity == "probabilistic":
            chance = below[i] @ masses[j]
            alike = min(chance, 1 - chance) / max(chance, 1 - chance)
        else:
            alike = 1 - np.abs(opinions[i] - opinions[j]) @ (0.25, 0.5, 0.25)
        degrees[i] += alike
        degrees[j] += alike
    return (BETA * WEIGHTS / WEIGHTS.sum() + (1 - BETA) * degrees / degrees.sum()) @ opinions


def batch(opinions: list, similarity: str) -> Floats:
    """Go from Python lists to the ranked table."""
    table = aggregate_panel(opinions, WEIGHTS, BETA, similarity).to_frame()
    return table[["low", "mode", "high"]].to_numpy()


def one_by_one(opinions: list, similarity: str) -> list:
    """Call `aggregate` once for each item."""
    return [aggregate(item, WEIGHTS, BETA, similarity).value for item in opinions]


def in_python(items: int, similarity: str) -> list[float]:
    """Time both public calls and the peer, and compare their answers."""
    opinions = triangles(items)
    listed = opinions.tolist()
    ours, batch_time = timed(partial(batch, listed, similarity), repeats=3)
    _, loop_time = timed(partial(one_by_one, listed, similarity))
    theirs, peer_time = timed(lambda: [peer(item, similarity) for item in opinions[:PEER_ITEMS]], 3)
    peer_time *= items / PEER_ITEMS
    difference = float(np.abs(ours[:PEER_ITEMS] - theirs).max())
    return [batch_time, loop_time, peer_time, peer_time / batch_time, difference]


def command_time(path: Path, similarity: str) -> float:
    """Time the whole command, from starting Python to the last line of CSV."""
    call = [sys.executable, "-m", "fuzzybn", "aggregate", str(path), "--format", "csv"]
    call += ["--similarity", similarity]
    return timed(partial(subprocess.run, call, check=True, capture_output=True))[1]


def write_long_panel(path: Path, items: int) -> None:
    """Write one row for each item and expert."""
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Item", "Expert", "Min", "Mode", "Max"])
        for item, opinions in enumerate(triangles(items).tolist()):
            writer.writerows([f"I{item}", f"E{at}", *row] for at, row in enumerate(opinions))


def main() -> None:
    """Print the table."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for items in SIZES:
            path = Path(folder) / f"{items}.csv"
            write_long_panel(path, items)
            for similarity in SIMILARITIES:
                figures, memory = isolated(in_python, items, similarity)
                rows.append(
                    [f"{items:,}", similarity, *figures, memory, command_time(path, similarity)]
                )
    header = ["items", "similarity", "aggregate_panel (s)", "aggregate in a loop (s)"]
    header += ["peer, scaled (s)", "peer / panel", "largest difference", "peak MB", "command (s)"]
    print_markdown(f"Aggregation of {EXPERTS} experts", header, rows)


if __name__ == "__main__":
    main()
