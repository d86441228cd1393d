"""Placing a graph's boxes in layers, after Sugiyama, Tagawa and Toda (1981).

An edge that skips layers gets a thin stand-in on each, so that it passes between the boxes. Sweeps
down and up then order each layer by where its neighbours are, and move it towards them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import combinations, count, pairwise

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

_SWEEPS = 8
_BOX_GAP, _LINE_GAP = 14.0, 7.0

Edge = tuple[int, int]


def layers_of(graph: nx.DiGraph, widest: int) -> list[list[Hashable]]:
    """Put parents above their children, on short edges, with at most `widest` nodes in a layer."""
    order = [node for generation in nx.topological_generations(graph) for node in generation]
    heights: dict[Hashable, int] = {}
    counts: Counter[int] = Counter()
    for node in reversed(order):
        lowest = max((heights[child] + 1 for child in graph.successors(node)), default=0)
        heights[node] = next(height for height in count(lowest) if counts[height] < widest)
        counts[heights[node]] += 1
    # Everything now lies as low as it can. A node with more parents than children goes back up.
    for node in order:
        if graph.in_degree(node) > graph.out_degree(node):
            counts[heights[node]] -= 1
            highest = min(heights[parent] for parent in graph.predecessors(node)) - 1
            heights[node] = next(height for height in count(highest, -1) if counts[height] < widest)
            counts[heights[node]] += 1
    used = sorted(set(heights.values()), reverse=True)
    return [[node for node in graph if heights[node] == height] for height in used]


def spread(wanted: ArrayLike, gaps: ArrayLike) -> NDArray[np.float64]:
    """Move points as little as possible so that each is a gap after the one before.

    Examples
    --------
    >>> spread([0, 0, 9], [2, 2]).tolist()
    [-1.0, 1.0, 9.0]
    """
    from scipy.optimize import isotonic_regression

    offsets = np.append(0.0, np.cumsum(gaps))
    return isotonic_regression(np.asarray(wanted, dtype=float) - offsets).x + offsets


def arrange(
    layers: Sequence[Sequence[int]], widths: Sequence[float], edges: Sequence[Edge]
) -> tuple[list[float], list[list[float]]]:
    """Return the middle of each box, and where each edge passes the layers that it skips."""
    level = {box: at for at, layer in enumerate(layers) for box in layer}
    rows, sizes = [list(layer) for layer in layers], list(widths)
    links: list[list[Edge]] = [[] for _ in rows]  # from each row to the next
    routes = []
    for edge in edges:
        upper, lower = sorted(edge, key=level.__getitem__)
        stand_ins = []
        for at in range(level[upper] + 1, level[lower]):
            stand_ins.append(len(sizes))
            rows[at].append(len(sizes))
            sizes.append(0.0)
        if level[upper] != level[lower]:
            for at, link in enumerate(pairwise([upper, *stand_ins, lower]), level[upper]):
                links[at].append(link)
        routes.append(stand_ins if edge[0] == upper else stand_ins[::-1])
    x = _placed(_ordered(rows, links), links, sizes)
    return x[: len(widths)], [[x[point] for point in route] for route in routes]


def _ordered(rows: list[list[int]], links: list[list[Edge]]) -> list[list[int]]:
    """Keep the order with the fewest crossings that sorting by neighbours comes upon."""
    place = {item: (at + 0.5) / len(row) for row in rows for at, item in enumerate(row)}
    tried = []
    for sweep in range(_SWEEPS):
        for at in range(len(rows)) if sweep % 2 else reversed(range(len(rows))):
            pulls = _pulls(rows[at], links[at - 1] if sweep % 2 else links[at], place)
            rows[at] = sorted(rows[at], key=pulls.__getitem__)
            place |= {item: (n + 0.5) / len(rows[at]) for n, item in enumerate(rows[at])}
        crossings = sum(
            (place[a] - place[c]) * (place[b] - place[d]) < 0
            for own in links
            for (a, b), (c, d) in combinations(own, 2)
        )
        tried.append((crossings, list(rows)))
    return min(tried)[1]


def _placed(rows: list[list[int]], links: list[list[Edge]], sizes: list[float]) -> list[float]:
    """Move each row towards its neighbours, without making the whole wider than its widest row."""

    def gap(a: int, b: int) -> float:
        return (sizes[a] + sizes[b]) / 2 + (_BOX_GAP if sizes[a] and sizes[b] else _LINE_GAP)

    gaps = [[gap(a, b) for a, b in pairwise(row)] for row in rows]
    spans = [sum(g) + (sizes[r[0]] + sizes[r[-1]]) / 2 for r, g in zip(rows, gaps, strict=True)]
    x = dict.fromkeys(range(len(sizes)), 0.0)
    for _ in range(_SWEEPS):
        for at, row in enumerate(rows):
            pulls = _pulls(row, links[at - 1] + links[at], x)
            tight = np.append(0.0, np.cumsum(gaps[at])) + (sizes[row[0]] - max(spans)) / 2
            moved = spread([pulls[item] for item in row], gaps[at])
            x |= zip(row, moved.clip(tight, tight + max(spans) - spans[at]).tolist(), strict=True)
    return list(x.values())


def _pulls(row: list[int], links: list[Edge], place: dict[int, float]) -> dict[int, float]:
    """Return the mean place of each item's neighbours; one without any stays where it is."""
    around: dict[int, list[float]] = {item: [] for item in row}
    for link in links:
        for item, other in link, link[::-1]:
            if item in around:
                around[item].append(place[other])
    return {item: sum(own) / len(own) if own else place[item] for item, own in around.items()}
