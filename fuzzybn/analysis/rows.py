"""The rows that an expert is asked for: a table's columns, or a canonical table's parameters."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from fuzzybn.factors import CanonicalCPD, FuzzyCPD
from fuzzybn.factors.scope import cell_name, scope_of, without
from fuzzybn.numbers import FuzzyNumber
from fuzzybn.numbers.array import FuzzyArray


class Row(NamedTuple):
    """A column's position in its table, or the path to a parameter in the table's arguments."""

    node: Hashable
    words: str
    place: int | tuple[Hashable, ...]


def fuzzy_rows(cpd: Any, known: Mapping[Hashable, int]) -> Iterator[Row]:
    """Yield the rows that have a spread and agree with the known states of parents."""
    scope = scope_of(cpd)
    if isinstance(cpd, CanonicalCPD):
        for row, value in parameters(cpd):
            assert isinstance(row.place, tuple)
            parent, state = (*row.place, None, None)[1:3]
            used = (
                parent not in known or parent not in scope or scope[parent][known[parent]] == state
            )
            numbers = value.values() if isinstance(value, Mapping) else [value]
            if used and not all(number.is_crisp for number in numbers):
                yield row
    elif isinstance(cpd, FuzzyCPD):
        lower, upper = cpd.cuts([0])
        index = tuple(known.get(parent, slice(None)) for parent in cpd.variables[1:])
        used = np.zeros(lower.shape[2:], dtype=bool)
        used[index] = True
        for column in np.flatnonzero(used & (lower[0] < upper[0]).any(axis=0)).tolist():
            yield Row(cpd.variable, column_words(cpd, column), column)


def column_words(cpd: Any, column: int) -> str:
    """Name a column by its parents' states; that of a root has the empty name."""
    parents = without(scope_of(cpd), [cpd.variable])
    return cell_name(parents, column) if parents else ""


def parameters(cpd: CanonicalCPD) -> Iterator[tuple[Row, Any]]:
    """Yield each parameter: a FuzzyNumber, or for a noisy-MAX one for each of some states."""
    arguments = cpd.arguments()
    for name in ("probability", "nominal", "leak"):
        if name in arguments:
            yield Row(cpd.variable, name, (name,)), arguments[name]
    for name in ("causes", "multipliers"):
        for parent, by_state in arguments.get(name, {}).items():
            for state, value in by_state.items():
                words = f"{name[:-1]} {parent}={state}"
                yield Row(cpd.variable, words, (name, parent, state)), value


def pinned(cpd: Any, row: Row) -> FuzzyCPD:
    """Return the table with one row made crisp, at its most plausible values."""
    if isinstance(row.place, tuple):
        return _with_crisp_parameter(cpd, row.place)
    entries = cpd.entries.reshape((cpd.variable_card, -1))
    is_row = np.arange(entries.shape[1]) == row.place
    lower, upper = (np.where(is_row, entries.modes, end) for end in (entries.lower, entries.upper))
    values = FuzzyArray(entries.levels, lower, upper, entries.modes)
    parents, sizes = cpd.variables[1:], cpd.cardinality[1:].tolist()
    return FuzzyCPD(cpd.variable, cpd.variable_card, values, parents, sizes, scope_of(cpd))


def _with_crisp_parameter(cpd: CanonicalCPD, path: tuple[Any, ...]) -> FuzzyCPD:
    holder = arguments = cpd.arguments()
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = _modes(holder[path[-1]], scope_of(cpd)[cpd.variable])
    table = type(cpd)(**arguments)
    for parent, state in cpd.removed.items():
        table.marginalize([parent]) if state is None else table.reduce([(parent, state)])
    return table


def _modes(value: FuzzyNumber | Mapping[Hashable, FuzzyNumber], states: list[Any]) -> Any:
    if isinstance(value, FuzzyNumber):
        return value.mode
    if states[0] not in value:
        return {state: number.mode for state, number in value.items()}
    # The middles of trapezoids need not sum to 1, and a table settles that.
    column = FuzzyCPD("row", len(value), [[number] for number in value.values()])
    return dict(zip(value, column.values.tolist(), strict=True))
