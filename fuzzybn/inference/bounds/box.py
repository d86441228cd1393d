"""All allowed tables of a problem, for a batch of rows.

Columns with the same number of entries lie side by side in one array, whichever table they come
from, so that one column step serves them all.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzybn.inference.bounds.columns import (
    Columns,
    Polytopes,
    Segments,
    likelihoods,
    polytopes,
    segments,
)
from fuzzybn.inference.problem import Problem, Table
from fuzzybn.numbers.arithmetic import Floats, interpolate

Rows = NDArray[np.intp]
Choice = list[Floats]
"""One array for each group of a box, of shape (states, columns, rows)."""


class Slot(NamedTuple):
    """Where a fuzzy table's columns lie."""

    group: int
    columns: slice


@dataclass(frozen=True)
class Box:
    """The sets of the fuzzy tables, and the modes of all."""

    groups: list[Columns]
    members: list[list[int]]
    slots: dict[int, Slot]
    modes: list[Floats]

    @classmethod
    def of(cls, problem: Problem, levels: Floats) -> Box:
        """Build the box that has a row for each level."""
        by_states: dict[int, list[int]] = {}
        for variable, table in sorted(enumerate(problem.tables), key=lambda t: len(t[1].mode)):
            if table.is_fuzzy:
                by_states.setdefault(problem.cards[variable], []).append(variable)
        members, slots = list(by_states.values()), {}
        for group, variables in enumerate(members):
            start = 0
            for variable in variables:
                stop = start + problem.tables[variable].mode.shape[1]
                slots[variable], start = Slot(group, slice(start, stop)), stop
        groups = [_group([problem.tables[v] for v in variables], levels) for variables in members]
        return cls(groups, members, slots, problem.modes())

    @property
    def entries(self) -> int:
        """The number of fuzzy entries in one row."""
        return sum(self.modes[variable].size for variable in self.slots)

    def take(self, rows: Rows) -> Box:
        """Return a box of some rows, which may repeat."""
        return replace(self, groups=[type(g)(g.data.take(rows, axis=-1)) for g in self.groups])

    def columns(self, variable: int, shape: tuple[int, ...], rows: Rows | None = None) -> Columns:
        """Return one table's set at all or some rows, with `shape` for its axis of columns."""
        if (slot := self.slots.get(variable)) is None:
            kind, data = Columns, self.modes[variable]
        else:
            group = self.groups[slot.group]
            kind, data = type(group), group.data[:, slot.columns]
            data = data if rows is None else data.take(rows, axis=-1)
        return kind(data.reshape((len(data), *shape, data.shape[-1])))

    def tables(self, choice: Choice) -> list[Floats]:
        """Return every variable's table under a choice, as views."""
        tables = list(self.modes)
        for variable, (group, columns) in self.slots.items():
            tables[variable] = choice[group][:, columns]
        return tables

    def grouped(self, tables: Sequence[Floats] | dict[int, Floats]) -> Choice:
        """Lay arrays that are given by variable side by side, as the groups are."""
        return [np.concatenate([tables[v] for v in group], axis=1) for group in self.members]

    def centre(self) -> Choice:
        """Return tables whose entries are zero only where they have to be."""
        return [group.centre() for group in self.groups]


def whole_columns(tables: Sequence[Table], levels: Floats) -> Polytopes:
    """Return the columns of tables that have the same number of states, with a row per level."""
    arrays = [table.entries for table in tables]
    if any(len(array.levels) > 2 for array in arrays):
        stored = np.unique(np.concatenate([array.levels for array in arrays]))
        arrays = [array.on_levels(stored) for array in arrays]
    ends = np.concatenate([(array.lower, array.upper) for array in arrays], axis=-1)
    lower, upper = interpolate(arrays[0].levels, ends.swapaxes(0, 1), levels).transpose(1, 2, 3, 0)
    return polytopes(
        np.concatenate([array.modes for array in arrays], axis=1)[..., None], lower, upper
    )


def _group(tables: list[Table], levels: Floats) -> Columns:
    if tables[0].observed is None:
        columns = whole_columns(tables, levels)
        return segments(columns) if len(tables[0].mode) == 2 else columns
    parts = []
    for _, run in groupby(tables, key=lambda table: len(table.mode)):
        alike = list(run)
        observed = np.repeat([t.observed or 0 for t in alike], [t.mode.shape[1] for t in alike])
        parts.append(likelihoods(whole_columns(alike, levels), observed).data)
    return Segments(np.concatenate(parts, axis=1))
