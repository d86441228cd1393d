"""The page of ``fuzzy-fmea compare``."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fmea_adapters.fmea import Comparison, Worksheet
from fmea_adapters.report.failure_modes import SCORES, mode_names
from fmea_adapters.report.pages.worksheet import methods_words, worksheet_page
from fuzzybn.report.parts import (
    COLOURS,
    GREY,
    MARKERS,
    Page,
    Plot,
    Table,
    add_legend,
    counted,
    first,
    label_rows,
    listed,
    name_axis,
    quoted,
    value_axis,
)

_ROWS = 20
_DISAGREEMENT = (
    "Rank 1 is the most critical. The disagreement is the number of places between a mode's best "
    "and worst rank that no tie explains."
)
_CORRELATION = (
    "1 is the same order, 0 no relation and −1 the reverse. A blank means that one method ties "
    "every mode."
)
_BETAS = (
    "β is the part of an expert's share that comes from their weight. These ranges come from a "
    "search, which can miss a brief change."
)


def comparison_page(
    worksheet: Worksheet, result: Comparison, options: Mapping[str, Any], source: str
) -> Page:
    """Describe where the ranking methods agree and where they do not."""
    ranks, names = result.ranks, mode_names(result.ranks)
    methods = [name for name in ranks if name in SCORES]
    answer = _first_place(ranks[methods], names)
    if len(methods) > 1:
        answer.append(_widest(ranks, methods, names))
    tables = [
        Table.of("Rank by each method", _named(ranks), _DISAGREEMENT),
        Table.of("Rank correlations", result.correlations, _CORRELATION),
    ]
    if result.beta_ranges is not None and result.plain_average is not None:
        betas = result.beta_ranges.rename(columns=lambda name: name.replace("_", " "))
        tables.append(Table.of("Order over each range of β", betas, _BETAS))
        tables.append(
            Table.of("Ranks if the experts were simply averaged", _named(result.plain_average))
        )
    caption = "A short band means that the methods agree. The most critical are on the left."
    plot = Plot("Each method's ranks", caption, partial(_draw_ranks, ranks[methods], names))
    method = methods_words(methods, options)
    return worksheet_page(
        "Ranking methods compared", worksheet, source, answer, tables, [plot], method
    )


def _named(table: pd.DataFrame) -> pd.DataFrame:
    shown = table.assign(failure_mode=mode_names(table)).drop(columns="cause", errors="ignore")
    return shown.rename(columns={"failure_mode": "failure mode", "source_row": "sheet row"})


def _first_place(ranks: pd.DataFrame, names: list[str]) -> list[str]:
    def leaders(is_first: pd.Series) -> str:
        return listed([quoted(names[at]) for at in np.flatnonzero(is_first)])

    # A method that ties every mode puts each one first, and says nothing by that.
    silent = [str(method) for method in ranks if (ranks[method] == 1).all()]
    is_first = ranks.drop(columns=silent) == 1
    if is_first.empty:
        return ["No method tells the failure modes apart."]
    votes, count = is_first.sum(axis=1), is_first.shape[1]
    favourite = leaders(votes == votes.max())
    tie = ", alone or in a tie" * bool((is_first.sum() > 1).any())
    if votes.max() == count:
        few = {1: f"The method {is_first.columns[0]} puts", 2: "Both methods put"}
        who = few.get(count, f"All {count} methods put")
        words = [f"{who} {favourite} first{tie}."]
    else:
        camps: dict[str, list[str]] = {}
        for method in is_first:
            camps.setdefault(leaders(is_first[method]), []).append(str(method))
        words = [
            "The methods disagree on which failure mode is the most critical.",
            *(f"First by {listed(own)}: {modes}." for modes, own in camps.items()),
        ]
    return words + [f"Not counted, as every mode ties: {listed(silent)}."] * bool(silent)


def _widest(ranks: pd.DataFrame, methods: list[str], names: list[str]) -> str:
    if not (count := int((ranks["disagreement"] > 0).sum())):
        return "Apart from ties, they give every failure mode the same place."
    at = int(ranks["disagreement"].argmax())
    own = ranks[methods].iloc[at]
    return (
        f"They differ on the place of {count:,} of {counted(len(ranks), 'failure mode')}, and most "
        f"on {quoted(names[at])}: rank {own.min()} by {own.idxmin()}, and rank {own.max()} by "
        f"{own.idxmax()}."
    )


def _draw_ranks(ranks: pd.DataFrame, names: list[str], ax: Axes) -> None:
    shown, remark = first(ranks, _ROWS, "failure modes")
    label_rows(names[: len(shown)], ax, least_lines=2)
    rows = np.arange(len(shown))
    value_axis(ax, [1, max(shown.to_numpy().max(), 2)], log=False)
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    ax.hlines(rows, shown.min(axis=1), shown.max(axis=1), color=GREY, alpha=0.2, linewidth=15)
    key: list[tuple[Artist, str]] = []
    for at, method in enumerate(shown):
        # Each method keeps to its own height, so that equal ranks do not hide each other.
        heights = rows + 0.14 * (at - (shown.shape[1] - 1) / 2)
        (marks,) = ax.plot(shown[method], heights, MARKERS[at], color=COLOURS[at], markersize=4.5)
        key.append((marks, str(method)))
    name_axis(ax, "Rank", remark)
    add_legend(ax, key, columns=len(key))
