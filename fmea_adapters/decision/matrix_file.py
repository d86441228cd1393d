"""A decision matrix from a spreadsheet."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pandas as pd

from fuzzybn.errors import InputError
from fuzzybn.io import Row, Table, read_table
from fuzzybn.io.files import PathLike
from fuzzybn.numbers import fold

_INFINITE = ("inf", "infinity", "∞")


def read_decision_matrix(
    path: PathLike,
    criteria: Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table whose first column names the alternatives and whose others are criteria.

    Parameters
    ----------
    path : path-like
        CSV, TSV or xlsx.
    criteria : sequence of str, optional
        The headings to take, in this order and under these spellings; by default all.
    sheet, encoding : str, optional
        Where the table's own do not tell.
    """
    table = read_table(path, sheet=sheet, encoding=encoding)
    first, *rest = (
        at
        for at, heading in enumerate(table.header)
        if heading or any(row.cells[at] is not None for row in table.rows)
    )
    for row in table.rows:
        if fault := table.misfit(row) or (not table.text(row, first) and "the name is missing"):
            raise InputError(f"{table.place(row)}: {fault}")
    if not rest or (criteria is None and not all(table.header[at] for at in rest)):
        raise InputError(
            f"{table.place(table.header_row)}: after the column of names, each criterion needs a "
            "column with a heading"
        )
    names = [table.header[at] for at in rest] if criteria is None else list(criteria)
    columns = [_column(table, rest, name) for name in names]
    values = [[_number(table, row, at) for at in columns] for row in table.rows]
    index = pd.Index([table.text(row, first) for row in table.rows], name="alternative")
    return pd.DataFrame(values, index, names)


def _column(table: Table, among: list[int], name: str) -> int:
    found = [at for at in among if fold(table.header[at]) == fold(name)]
    if len(found) != 1:
        headings = ", ".join(table.header[at] for at in among)
        raise InputError(
            f"{table.place(table.header_row)}: exactly one column must be called {name!r}; the "
            f"criteria are {headings}"
        )
    return found[0]


def _number(table: Table, row: Row, column: int) -> float:
    return math.inf if table.text(row, column).lower() in _INFINITE else table.number(row, column)
