"""The tornado chart: what moves a result most."""

from __future__ import annotations

from collections.abc import Hashable

import pandas as pd
from matplotlib.axes import Axes

from fuzzybn.errors import InputError
from fuzzybn.report.parts.axes import first
from fuzzybn.report.parts.rows import Row, draw_rows
from fuzzybn.report.parts.spans import Span
from fuzzybn.report.results import by_change, event_of, rows_of_state

_SLATE = "#3d4f7c"  # no curve has this colour, so a plot beside the curves is not misread


def plot_tornado(
    table: pd.DataFrame,
    *,
    state: Hashable | None = None,
    top: int | None = 20,
    log: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot changes as bars from zero, the largest on top, each with its range.

    Parameters
    ----------
    table : DataFrame
        From `what_if`, for each scenario's change from the baseline; from `rank_causes`, for the
        ratios of variation; or from `rank_rows`, for how far each row narrows the answer's range.
    state : hashable, optional
        Of a `what_if` table with several states, the one to plot. By default the baseline's rarest.
    top : int or None, default 20
        The most bars.
    log : bool, optional
        Whether the axis is logarithmic. By default it is if most bars would be too short to see.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"expected a table from what_if, rank_causes or rank_rows: got a {type(table).__name__}"
        )
    dot = "most plausible"
    if "shrink" in table.columns:
        what, name, dot = "rows", "Narrowing of the range if the row were known", "estimate"
        bars = [(f"{r.node}: {r.row}".removesuffix(": "), _shrink(r)) for r in table.itertuples()]
    elif "ratio" in table.columns:
        what, name = "causes", "Ratio of variation: (posterior − prior) / prior"
        rated = table.dropna(subset="ratio").itertuples()
        bars = [(f"{row.variable} = {row.state}", Span.of(row.ratio)) for row in rated]
    else:
        rows = rows_of_state(table, state)
        what, name = "scenarios", f"Change in the probability of {event_of(rows)}"
        # A table may have been filtered, so the first row is the baseline only if it is unchanged.
        changed = by_change(rows[int(rows["change"].iloc[0] == 0) :]).dropna(subset="change")
        bars = [(row.scenario, Span.of(row.change)) for row in changed.itertuples()]
    bars, remark = first(sorted(bars, key=lambda bar: -abs(bar[1].mode)), top, what)
    lines = [
        Row(label, span, _SLATE, text=span.text(signed=what != "rows")) for label, span in bars
    ]
    return draw_rows(lines, ax, name, remark, log=log, signed=True, dot=dot)


def _shrink(row: tuple) -> Span:
    shrink, least, most, exact = (
        getattr(row, name) for name in ("shrink", "shrink_at_least", "shrink_at_most", "exact")
    )
    return Span.of(float(shrink)) if exact else Span(shrink, least, most, shrink, shrink, False)
