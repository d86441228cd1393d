"""Boxes in layers with arrows between them. Lengths are in points, and y runs down the page."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from fuzzybn.report.parts.axes import GREY, add_legend, axes_for, is_own, room
from fuzzybn.report.parts.labels import literal
from fuzzybn.report.parts.layout import arrange

_Point = tuple[float, float]

_LAYER_GAP = 32.0
_MARGIN = 4.0
_LEAST_WIDTH = 150.0
_KEY_LINE = 14.0


class Diagram:
    """A layered graph on some Axes. Its text shrinks with it where the Axes are small.

    Parameters
    ----------
    layers : sequence of sequences
        The nodes of each layer, from the top down.
    sizes : mapping
        The width and the height of each node's box.
    edges : mapping
        Each ``(from, to)`` with its line style.
    key : sequence of (Artist, str)
        The legend.
    ax : Axes or None
        Where to draw.
    """

    def __init__(
        self,
        layers: Sequence[Sequence[Hashable]],
        sizes: Mapping[Any, tuple[float, float]],
        edges: Mapping[tuple[Any, Any], str],
        key: Sequence[tuple[Artist, str]],
        ax: Axes | None,
    ) -> None:
        self._sizes = sizes
        self._level = {node: at for at, layer in enumerate(layers) for node in layer}
        number = {node: at for at, node in enumerate(self._level)}
        middles, routes = arrange(
            [[number[node] for node in layer] for layer in layers],
            [sizes[node][0] for node in number],
            [(number[u], number[v]) for u, v in edges],
        )
        self._x = dict(zip(number, middles, strict=True))
        self._heights = [max(sizes[node][1] for node in layer) for layer in layers]
        self._tops = [0.0, *accumulate(height + _LAYER_GAP for height in self._heights)]
        has_arcs = any(self._level[u] == self._level[v] == len(layers) - 1 for u, v in edges)
        self._frame(ax, [x for route in routes for x in route], has_arcs, key)
        ports = self._ports(list(edges), routes)
        for at, ((edge, style), route) in enumerate(zip(edges.items(), routes, strict=True)):
            levels = self._level[edge[0]], self._level[edge[1]]
            self._arrow(*levels, ports[at, 0], ports[at, 1], route, style)

    def box(self, node: Hashable, **style: Any) -> tuple[float, float]:
        """Draw a node's box, and return its upper left corner."""
        (width, height), top = self._sizes[node], self._tops[self._level[node]]
        corner = self._x[node] - width / 2, top
        shape = "round,pad=0,rounding_size=4"
        self.ax.add_patch(FancyBboxPatch(corner, width, height, shape, zorder=2, **style))
        return corner

    def text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        """Write users' text; each further line goes under the first."""
        style.update(va="center", color="black", fontsize=size * self.scale)
        for at, line in enumerate(text.split("\n")):
            literal(self.ax.text(x, y + at * size * 1.2, line, **style)).set_in_layout(False)

    def _frame(
        self, ax: Axes | None, bends: list[float], has_arcs: bool, key: Sequence[tuple[Artist, str]]
    ) -> None:
        sides = [x + way * self._sizes[n][0] / 2 for n, x in self._x.items() for way in (-1, 1)]
        left, right = min(sides + bends), max(sides + bends)
        width = max(right - left + 2 * _MARGIN, _LEAST_WIDTH)
        height = self._tops[-1] - _LAYER_GAP * (not has_arcs) + 2 * _MARGIN
        columns = max(min(int(width // 150), len(key)), 1)
        below = _KEY_LINE * (-(-len(key) // columns) + 1) if key else 0
        fits = is_own(ax)
        self.ax = ax = axes_for(ax, (height + below + 8) / 72, (width + 8) / 72)
        self.scale = 1.0 if fits else float(min(np.divide(room(ax), (width, height))))
        ax.set_xlim((left + right - width) / 2, (left + right + width) / 2)
        ax.set_ylim(height - _MARGIN, -_MARGIN)
        ax.set_aspect("auto" if fits else "equal")
        ax.set_axis_off()
        add_legend(ax, key, columns, drop=0)

    def _arrow(
        self, first: int, last: int, leave: _Point, arrive: _Point, route: list[float], style: str
    ) -> None:
        step = 1 if last >= first else -1
        # Each pair of stops is a straight stretch through a layer; curves join the stretches.
        stops = [leave, (leave[0], self._edge_of(first, step > 0))]
        for x, level in zip(route, range(first + step, last, step), strict=True):
            stops += [(x, self._edge_of(level, step < 0)), (x, self._edge_of(level, step > 0))]
        away = 1 if last <= first else -1
        stops += [(arrive[0], self._edge_of(last, last <= first) + 6 * away), arrive]
        points, codes = stops[:2], [Path.MOVETO, Path.LINETO]
        for (x0, y0), (x1, y1), stop in zip(stops[1::2], stops[2::2], stops[3::2], strict=False):
            middle = (y0 + y1) / 2 if first != last else y0 + _LAYER_GAP * 0.7
            points += [(x0, middle), (x1, middle), (x1, y1), stop]
            codes += [Path.CURVE4] * 3 + [Path.LINETO]
        shared: dict[str, Any] = {"color": GREY, "linewidth": 0.9 * min(self.scale, 1), "zorder": 1}
        line = FancyArrowPatch(path=Path(points, codes), arrowstyle="-", linestyle=style, **shared)
        line.set_gid("edge")
        head = Path(stops[-2:], codes[:2])
        self.ax.add_patch(line)
        self.ax.add_patch(
            FancyArrowPatch(path=head, arrowstyle="-|>", mutation_scale=10 * self.scale, **shared)
        )

    def _ports(
        self, edges: list[tuple[Any, Any]], routes: list[list[float]]
    ) -> dict[tuple[int, int], _Point]:
        """Return where both ends of each edge meet their boxes, in the order of where they go."""
        sides: dict[tuple[Hashable, bool], list[tuple[float, int, int]]] = {}
        for at, ((u, v), route) in enumerate(zip(edges, routes, strict=True)):
            path = [self._x[u], *route, self._x[v]]
            for end, node, other, towards in (0, u, v, path[1]), (1, v, u, path[-2]):
                at_bottom = self._level[other] >= self._level[node]
                sides.setdefault((node, at_bottom), []).append((towards, at, end))
        ports = {}
        for (node, at_bottom), ends in sides.items():
            (width, height), x = self._sizes[node], self._x[node]
            y = self._tops[self._level[node]] + height * at_bottom
            for place, (_, at, end) in enumerate(sorted(ends), 1):
                ports[at, end] = x + width * (place / (len(ends) + 1) - 0.5), y
        return ports

    def _edge_of(self, level: int, at_bottom: bool) -> float:
        return self._tops[level] + self._heights[level] * at_bottom
