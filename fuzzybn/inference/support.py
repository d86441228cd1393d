"""Whether the evidence is possible, and under which tables.

It is possible at a level exactly when it is under the centre of that level's tables, whose
entries are zero only where they have to be.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzybn.errors import InputError
from fuzzybn.inference import memory
from fuzzybn.inference.bounds.box import whole_columns
from fuzzybn.inference.contraction import Contraction
from fuzzybn.inference.problem import Problem, Table
from fuzzybn.inference.wide import signs
from fuzzybn.numbers.arithmetic import Floats
from fuzzybn.numbers.array import FuzzyArray

_JUST_BELOW_ONE = 1 - 1e-6


def possible_at_modes(problem: Problem, memory_limit: float) -> bool:
    """Tell whether the findings have a positive probability under the most plausible tables."""
    doubtful = {
        variable
        for variable, table in enumerate(problem.tables)
        if table.observed is not None and not table.mode[table.observed].all()
    }
    if not doubtful:
        return True
    part = _ancestors(problem, doubtful)
    contraction = Contraction(part)
    memory.require(contraction.peak, memory_limit)
    return bool(signs(contraction.joint(part.modes())).any())


def highest_possible_level(
    problems: Sequence[Problem], levels: Floats, memory_limit: float
) -> float | None:
    """Return the highest of the levels, or one just below 1, that allows all the findings."""
    for level in np.union1d(levels, _JUST_BELOW_ONE)[::-1]:
        if all(possible_at_modes(centred(problem, level), memory_limit) for problem in problems):
            return float(level)
    return None


def centred(problem: Problem, level: float) -> Problem:
    """Put the centre of one level in place of modes that have needless zeros."""
    return replace(problem, tables=tuple(_centred(table, level) for table in problem.tables))


def _centred(table: Table, level: float) -> Table:
    if not table.is_fuzzy:
        return table
    centre = whole_columns([table], np.array([level])).centre()[..., 0]
    moved = ((table.mode == 0) & (centre > 0)).any(axis=0)
    if table.tie and moved.any():
        raise InputError(
            "the evidence is impossible under the most plausible tables, and a table with shared "
            "parameters has a most plausible value of zero; make that value positive"
        )
    entries, modes = table.entries, np.where(moved, centre, table.mode)
    return replace(table, entries=FuzzyArray(entries.levels, entries.lower, entries.upper, modes))


def _ancestors(problem: Problem, variables: set[int]) -> Problem:
    kept = problem.with_ancestors(variables)
    number = {variable: position for position, variable in enumerate(sorted(kept))}
    tables = [problem.tables[variable] for variable in number]
    return Problem(
        tuple(replace(t, parents=tuple(number[p] for p in t.parents)) for t in tables), ()
    )
