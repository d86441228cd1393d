"""Picking from a table of `what_if` what a plot or a page shows."""

from collections.abc import Hashable

import pandas as pd

from fuzzybn.errors import InputError

_NEEDED = ("scenario", "variable", "state", "mode", "change_mode", "probability", "change")


def rows_of_state(table: pd.DataFrame, state: Hashable | None = None) -> pd.DataFrame:
    """Return one state's rows, the baseline first. By default it is the baseline's rarest."""
    if "scenario" in table.index.names and "scenario" not in table.columns:
        table = table.reset_index()
    if missing := [name for name in _NEEDED if name not in table.columns]:
        raise InputError(f"expected a table from what_if, but it has no column {missing[0]!r}")
    if table.empty:
        raise InputError("there are no scenarios to plot")
    if state is None:
        baseline = table[table["scenario"].map(repr) == repr(table["scenario"].tolist()[0])]
        state = baseline.sort_values("mode", kind="stable")["state"].iloc[0]
    rows = table[[own == state for own in table["state"]]]
    if rows.empty:
        states = ", ".join(dict.fromkeys(map(str, table["state"])))
        raise InputError(f"the table has no state {state!r}; it has {states}")
    return rows


def by_change(rows: pd.DataFrame) -> pd.DataFrame:
    """Put the largest most plausible change first, whether it is up or down."""
    return rows.sort_values("change_mode", key=abs, ascending=False, kind="stable")


def event_of(rows: pd.DataFrame) -> str:
    """Name the event that some rows are about."""
    return f"{rows['variable'].iloc[0]} = {rows['state'].iloc[0]}"
