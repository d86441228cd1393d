"""Laying a panel's results out as tables."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzybn.elicit.panel import Panel
from fuzzybn.numbers.arithmetic import Floats

if TYPE_CHECKING:
    from pandas import DataFrame

_TIE = 1e-12


def item_keys(panel: Panel) -> dict[str, list[Any]]:
    """Return the columns that name the items."""
    names = panel.item_columns
    keys = [panel.items] if len(names) == 1 else zip(*panel.items, strict=True)
    return dict(zip(names, map(list, keys), strict=True))


def beside(keys: dict[str, list[Any]], columns: dict[str, Any]) -> DataFrame:
    """Put the user's columns before the computed ones, renaming any whose heading clashes."""
    import pandas as pd

    taken = {*columns, "beta", "mode", "core_low", "core_high"}
    named = {f"{name} (item)" if name in taken else name: key for name, key in keys.items()}
    return pd.DataFrame(named | columns)


def ranks(values: Floats, groups: Iterable[Hashable] | None) -> Floats:
    """Rank from the highest, within each group; values equal but for rounding tie."""
    members: dict[Hashable, list[int]] = {}
    for position, group in enumerate([None] * len(values) if groups is None else groups):
        if not np.isnan(values[position]):
            members.setdefault(group, []).append(position)
    places = np.full(len(values), np.nan)
    for positions in members.values():
        rivals = values[positions]
        not_above = np.searchsorted(np.sort(rivals), rivals + _TIE * np.abs(rivals), side="right")
        places[positions] = len(rivals) - not_above + 1
    return places


def with_one_shape(frame: DataFrame) -> DataFrame:
    """Give a sweep one set of columns, where some β leave only triangles and others do not."""
    if not {"mode", "core_low"} <= set(frame.columns):
        return frame
    mode = frame.pop("mode")
    for name in ("core_high", "core_low"):
        core = frame.pop(name).fillna(mode)
        frame.insert(frame.columns.get_loc("low") + 1, name, core)
    return frame
