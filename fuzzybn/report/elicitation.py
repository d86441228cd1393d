"""Plots of what experts work with: a linguistic scale, and an interview's histogram."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fuzzybn.elicit import Bisection, Interview
from fuzzybn.errors import InputError
from fuzzybn.numbers import Scale
from fuzzybn.report.parts.axes import (
    BLUE,
    COLOURS,
    FONT,
    GREY,
    LEVELS,
    RED,
    add_legend,
    axes_for,
    name_axis,
    value_axis,
)
from fuzzybn.report.parts.labels import literal, width_of, wrapped
from fuzzybn.report.parts.layout import spread
from fuzzybn.report.parts.spans import Span

_LETTERS_ACROSS = 90


def plot_scale(
    scale: Scale | str | Mapping[str, Any], *, log: bool | None = None, ax: Axes | None = None
) -> Axes:
    """Plot the fuzzy number that each term of a linguistic scale stands for.

    Parameters
    ----------
    scale : Scale, str or mapping
        A scale, the name of a built-in one, or terms with their numbers.
    log : bool, optional
        Whether the axis is logarithmic. By default it is if the terms differ widely in size.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    scale = Scale.of(scale)
    terms = sorted(scale.items(), key=lambda term: term[1].mode)
    ax = axes_for(ax, 3.0)
    if log is None:
        peaks = [number.mode for _, number in terms if number.mode > 0]
        log = bool(peaks) and peaks[-1] > 200 * peaks[0]
    kind = value_axis(ax, [*scale.range, *(x for _, own in terms for x in own.vertices)], log)
    colours = [COLOURS[at % 3] for at in range(len(terms))]
    heights = np.append(LEVELS, LEVELS[::-1])
    for (_, number), colour in zip(terms, colours, strict=True):
        lower, upper = number.cuts(LEVELS)
        outline = np.append(lower, upper[::-1])
        ax.plot(outline, heights, color=colour, gid="term")
        ax.fill(outline, heights, color=colour, alpha=0.1, linewidth=0)
    ax.set_ylim(0, 1.02)
    ax.set_yticks([0, 0.5, 1])
    ax.set_ylabel("Plausibility", fontsize=FONT)
    _name_points(ax, [term for term, _ in terms], [own.mode for _, own in terms], colours)
    name_axis(ax, f"Value on the {scale.name} scale", kind)
    return ax


def plot_interview(interview: Interview | Bisection, *, ax: Axes | None = None) -> Axes:
    """Plot the histogram that an expert's answers give, and its median.

    The area of a bar is the share of the expert's belief that lies between its edges.

    Parameters
    ----------
    interview : Interview or Bisection
        Finished or not.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(interview, Interview | Bisection):
        raise InputError(f"expected an Interview or a Bisection: got a {type(interview).__name__}")
    bins, median = interview.histogram(), Span.of(interview.median())
    names = [bins[0].lower, *(own.upper for own in bins)]
    is_linguistic = isinstance(interview, Interview)
    edges = [interview.scale[t].mode for t in names] if isinstance(interview, Interview) else names
    widths = np.diff(edges)
    heights = np.array([own.mass for own in bins]) / widths
    ax = axes_for(ax, 3.6 if is_linguistic else 3.2)
    value_axis(ax, [*edges, median.low, median.high], log=False)
    bars = ax.bar(edges[:-1], heights, widths, align="edge", color="#a8cfe6", edgecolor=BLUE)
    # A label on a sliver of a bar would lie over its neighbours'.
    shares = [
        f"{b.mass * 100:.3g}%" * bool(w > widths.sum() / 20)
        for b, w in zip(bins, widths, strict=True)
    ]
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for label in ax.bar_label(
        bars, shares, padding=3, fontsize=FONT - 0.5, color="black", bbox=backing
    ):
        literal(label)
    line = ax.axvline(median.mode, color=RED, gid="median")
    key: list[tuple[Artist, str]] = [(line, f"median: {median.mode_text()}")]
    if not median.is_crisp:
        ends, height = [median.low, median.high], [heights.max() * 1.17] * 2
        (band,) = ax.plot(ends, height, color=RED, alpha=0.45, linewidth=6, solid_capstyle="butt")
        key.append((band, f"its range: {median.range_text()}"))
    ax.set_ylim(0, heights.max() * 1.24)
    ax.set_yticks([])
    ax.set_ylabel("Belief (the area of a bar)", fontsize=FONT)
    if is_linguistic:
        _name_points(ax, names, edges, [GREY] * len(names))
    name_axis(ax, "Value", "" if interview.is_complete else "the interview is not finished")
    add_legend(ax, key, columns=2)
    return ax


def _name_points(
    ax: Axes, names: Sequence[str], values: Sequence[float], colours: Sequence[str]
) -> None:
    """Write names above the plot, moved apart as needed, each with a line to its value."""
    scale = ax.xaxis.get_transform()
    left, right = scale.transform(ax.get_xlim())
    wanted = (scale.transform(values) - left) / (right - left)
    longest_word = max(width_of(word) for name in names for word in name.split() or [""])
    letters = min(_LETTERS_ACROSS // len(names), 20)
    is_level = longest_word <= letters and max(map(width_of, names)) <= 2 * letters
    labels = [wrapped(n, letters, 3) if is_level else wrapped(n, 26, 1) for n in names]
    half = [width_of(label) / _LETTERS_ACROSS / 2 + 0.005 if is_level else 0.02 for label in labels]
    gaps = np.minimum(np.add(half[1:], half[:-1]), 1 / max(len(names) - 1, 1))
    tight = np.append(0.0, np.cumsum(gaps))
    places = spread(wanted, gaps).clip(tight, tight + 1 - tight[-1])
    style: dict[str, Any] = (
        {"ha": "center"} if is_level else {"rotation": 45, "rotation_mode": "anchor"}
    )
    size = (FONT - 0.5) * min(30 / len(names), 1)
    for label, point, place, colour in zip(labels, wanted, places, colours, strict=True):
        frame: dict[str, Any] = {"transform": ax.transAxes, "color": colour, "clip_on": False}
        ax.plot([point, place], [0.99, 1.05], linewidth=0.6, **frame)
        literal(ax.text(place, 1.06, label, va="bottom", fontsize=size, **frame, **style))
