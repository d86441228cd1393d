"""The outranking graph of ELECTRE II."""

from __future__ import annotations

from typing import Any

import networkx as nx
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fmea_adapters.decision import Outranking
from fuzzybn import InputError
from fuzzybn.report.parts import BLUE, GREY, Diagram, first, width_of, wrapped

_WIDEST_LAYER = 5
_SIZE = 8.5
_STYLES: dict[Any, str] = {"-": "outranks strongly", "--": "outranks weakly"}


def plot_outranking(result: Outranking, *, top: int | None = 12, ax: Axes | None = None) -> Axes:
    """Plot who outranks whom, with the most critical on top.

    An arrow is left out where a chain of arrows, each at least as strong, joins the same pair.

    Parameters
    ----------
    result : Outranking
        From `electre` or `prioritize`.
    top : int or None, default 12
        The most alternatives.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(result, Outranking):
        raise InputError(
            f"expected the result of electre or prioritize: got a {type(result).__name__}"
        )
    ranked = [(name, rank) for rank, group in enumerate(result.ranking, 1) for name in group]
    shown, remark = first(ranked, top, "alternatives")
    layers: list[list[int]] = []
    for at, (_, rank) in enumerate(shown):
        if not at or rank != shown[at - 1][1] or len(layers[-1]) == _WIDEST_LAYER:
            layers.append([])
        layers[-1].append(at)
    letters = min(64 // max(map(len, layers)), 30)
    labels = [wrapped(name, letters, lines=3) for name, _ in shown]
    sizes = {
        at: (max(width_of(label) * _SIZE * 0.68, 44) + 12, 26 + _SIZE * 1.2 * label.count("\n"))
        for at, label in enumerate(labels)
    }
    edges = _edges(result, [name for name, _ in shown])
    key: list[tuple[Artist, str]] = [
        (Line2D([], [], color=GREY, linewidth=0.9, linestyle=style), text)
        for style, text in _STYLES.items()
        if style in edges.values()
    ]
    key += [(Line2D([], [], linestyle="none"), remark)] * bool(remark)
    diagram = Diagram(layers, sizes, edges, key, ax)
    for at, (_, rank) in enumerate(shown):
        colours = ("#e3f0f8", BLUE) if rank == 1 else ("white", GREY)
        left, y = diagram.box(at, facecolor=colours[0], edgecolor=colours[1])
        middle, (_, height) = left + sizes[at][0] / 2, sizes[at]
        diagram.text(middle, y + 9, labels[at], _SIZE, ha="center", fontweight="bold")
        diagram.text(middle, y + height - 7, f"rank {rank}", 7, ha="center")
    return diagram.ax


def _edges(result: Outranking, names: list) -> dict[tuple[int, int], str]:
    """Return the line style of each arrow that no chain of others stands for."""
    positions = {name: at for at, name in enumerate(result.matrix.index)}
    among = np.ix_(*[[positions[name] for name in names]] * 2)
    indices = (table.to_numpy()[among] for table in (result.concordance, result.discordance))
    strong, weak = result.thresholds.relations(*indices)
    graph = nx.DiGraph()
    for relation, style in (strong, "-"), (weak & ~strong, "--"):
        pairs = sorted(np.argwhere(relation).tolist(), key=lambda pair: -abs(pair[0] - pair[1]))
        graph.add_edges_from(pairs, style=style)
        # One at a time, because outranking can have cycles, which transitive_reduction refuses.
        for a, b in pairs:
            graph.remove_edge(a, b)
            if not nx.has_path(graph, a, b):
                graph.add_edge(a, b, style=style)
    return nx.get_edge_attributes(graph, "style")
