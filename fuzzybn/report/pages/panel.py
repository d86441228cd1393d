"""The page of ``fuzzybn aggregate``."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fuzzybn.elicit import PanelAggregation, onisawa
from fuzzybn.report.elicitation import plot_scale
from fuzzybn.report.membership import plot_membership
from fuzzybn.report.parts import (
    Page,
    Plot,
    Row,
    Span,
    Table,
    counted,
    draw_rows,
    estimate,
    figure,
    first,
    listed,
    panel_method,
    panel_tables,
    probability_estimate,
    quoted,
)

_ROWS, _GROUPS, _CURVES = 20, 4, 7
_SCORES = {
    "centroid": "its centre of area",
    "bisector": "the point that halves its area",
    "mom": "its most plausible value",
}


def panel_page(
    result: PanelAggregation,
    source: str,
    *,
    defuzzifier: str,
    as_probabilities: bool,
    sweep: pd.DataFrame | None,
) -> Page:
    """Describe an aggregation, and perhaps how it depends on β."""
    panel, frame = result.panel, result.to_frame(defuzzifier, onisawa=as_probabilities)
    within = panel.ranked_within
    items = pd.DataFrame(
        {
            "item": list(map(_name, panel.items)),
            "name": [_name(item, panel.item_columns, within) for item in panel.items],
            "group": frame[within].map(str) if within else "",
            "span": [None if np.isnan(own[0]) else Span.of(own) for own in result.vertices],
            "rank": frame["rank"],
            "score": result.crisp(defuzzifier),
            "agreement": result.agreement,
            "experts": (~np.isnan(panel.vertices[..., 0])).sum(axis=1),
        }
    )
    groups = [
        own.sort_values("rank", kind="stable") for _, own in items.groupby("group", sort=False)
    ]
    rated = [own.dropna(subset="span") for own in groups if own["span"].notna().any()]
    answer = [_highest(own, as_probabilities) for own in rated[:_GROUPS]]
    plots = [_ranges(own) for own in rated[:_GROUPS]]
    if items["agreement"].notna().any():
        at = int(np.nanargmin(result.agreement))
        answer.append(_agreement(items["item"][at], result.agreement[at], len(items)))
        plots.append(_opinions(result, panel.items[at]))
    tables = [_results(pd.concat(groups), as_probabilities)]
    if sweep is not None:
        ranks = sweep["rank"].to_numpy(int, na_value=0).reshape(-1, len(items))
        answer.append(_dependence(ranks, result.beta))
        by_beta = {
            f"{beta:g}": own for beta, own in zip(sweep["beta"].unique(), ranks, strict=True)
        }
        swept = items[["item"]].assign(**by_beta)[ranks[0] > 0]
        tables.append(Table.of("The ranks at each β", swept))
    method = [
        panel_method(result),
        f"Items are ranked by a score, which for each combined opinion is {_SCORES[defuzzifier]}. "
        "A range is a weighted mean of the experts' own. It does not widen when they disagree, so "
        "read it together with their agreement.",
    ]
    if as_probabilities:
        method.append(
            "Onisawa's formula turns a score s into the probability 10 to the power "
            "−2.301 ((1 − s) / s)^(1/3). It is a convention, and is not calibrated to your data."
        )
    if panel.scale is not None:
        caption = "The values that each word stands for."
        plots.append(Plot("The scale", caption, partial(plot_scale, panel.scale)))
    counts = f"{counted(len(panel.experts), 'expert')} on {counted(len(items), 'item')}"
    inputs = f"{quoted(Path(source).name)} holds the opinions of {counts}."
    return Page(
        "Experts' opinions combined",
        Path(source).name,
        answer or ["No expert gave an opinion."],
        tables,
        plots,
        [inputs, *panel_tables(result)],
        method,
    )


def _name(item: Hashable, columns: tuple[str, ...] = (), without: str | None = None) -> str:
    """Name an item by its parts, or by all but the one under the heading `without`."""
    if not isinstance(item, tuple):
        return str(item)
    skipped = columns.index(without) if without in columns else None
    return ", ".join(str(part) for at, part in enumerate(item) if at != skipped)


def _highest(items: pd.DataFrame, as_probabilities: bool) -> str:
    top = items[items["rank"] == 1]
    names, best = listed(list(map(quoted, top["name"]))), top.iloc[0]
    opening = f"For {best['group']}, the" if best["group"] else "The"
    if len(top) > 1:
        return (
            f"{opening} experts rate {names} highest, each with a score of {figure(best['score'])}."
        )
    words = f"{opening} experts rate {names} highest of {len(items):,}. " * (len(items) > 1)
    subject = "Their combined opinion of it" if words else f"The combined opinion of {names}"
    words += f"{subject} is {estimate(best['span'])}."
    if as_probabilities:
        chance = Span.of(onisawa(best["score"]))
        words += f" Its score stands for a probability of {probability_estimate(chance)}."
    return words


def _agreement(item: str, agreement: float, count: int) -> str:
    subject = f"They agree least on {quoted(item)}:" if count > 1 else "Their agreement is"
    return f"{subject} {figure(agreement)}, where 0 is not at all and 1 is fully."


def _dependence(ranks: np.ndarray, beta: float) -> str:
    moving = int((ranks != ranks[0]).any(axis=0).sum())
    change = f"the rank changes for {counted(moving, 'item')}" if moving else "no rank changes"
    return f"These figures are for β = {beta:g}. Over β = 0, 0.1, …, 1, {change}."


def _results(items: pd.DataFrame, as_probabilities: bool) -> Table:
    records = []
    for row in items.itertuples():
        record = {"rank": row.rank, "item": row.item, "score": row.score} | Table.cells(row.span)
        if as_probabilities and row.span:
            score, low, high = onisawa(np.array([row.score, row.span.low, row.span.high])).tolist()
            record |= Table.cells(Span(score, low, high, low, high), "probability", "its range")
        records.append(record | {"agreement": row.agreement, "experts": row.experts})
    return Table.of("Combined opinions", records)


def _ranges(items: pd.DataFrame) -> Plot:
    shown, remark = first(items, _ROWS, "items")
    rows = [Row(row.name, row.span._replace(mode=row.score)) for row in shown.itertuples()]
    draw = partial(draw_rows, rows, name="Combined opinion", remark=remark, dot="score")
    group = items["group"].iloc[0]
    caption = "Where ranges overlap, the opinions do not settle the order."
    return Plot(f"The items in order{group and ': '}{group}", caption, draw)


def _opinions(result: PanelAggregation, item: Hashable) -> Plot:
    curves = {"(combined)": result[item].value, **result[item].opinions}
    draw = partial(plot_membership, curves, top=_CURVES, label="Opinion")
    caption = f"Each expert's opinion of {quoted(_name(item))}, and the result."
    return Plot("Where they agree least" if len(result) > 1 else "The opinions", caption, draw)
