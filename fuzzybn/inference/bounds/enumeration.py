"""Settle a row outright by trying every combination of its columns' extremes."""

from __future__ import annotations

import math

import numpy as np

from fuzzybn.inference.bounds.ascent import evaluate
from fuzzybn.inference.bounds.box import Box, Choice, Rows
from fuzzybn.inference.bounds.columns import Columns, Segments
from fuzzybn.inference.bounds.effort import Round
from fuzzybn.inference.bounds.goals import ROUNDING_MARGIN, Goals
from fuzzybn.inference.bounds.search import Search
from fuzzybn.numbers.arithmetic import Floats

_Extremes = dict[tuple[int, int], Floats]
"""For a group and a column in it, an array of shape (states, extremes)."""


def enumerate_level(search: Search, rows: Rows, attempt: Round) -> bool:
    """Close rows that share a level, if the budget allows. Return whether it did."""
    box = search.box.take(rows[:1])
    each = search.evaluation_work + 4 * search.goals.take(rows).gain.size
    extremes = _extremes(box, min(attempt.combinations, attempt.enumeration / each))
    if extremes is None:
        return False
    total = math.prod(points.shape[1] for points in extremes.values())
    batch = max(1, min(search.batch, int(search.room // each), 4096))
    goals = search.goals.take(rows)
    for start in range(0, total, batch):
        choice = _combinations(box, extremes, np.arange(start, min(start + batch, total)))
        joint = search.contraction.joint(box.tables(choice))
        values = Goals(goals.gain[..., None], goals.base[..., None]).value(joint[:, None])
        winners = [part.take(values.argmax(axis=1), axis=-1) for part in choice]
        search.best.offer(rows, evaluate(search.contraction, box, goals, winners))
    search.bound[rows] = search.best.value[rows] + ROUNDING_MARGIN * search.best.scale[rows]
    return True


def _extremes(box: Box, most: float) -> _Extremes | None:
    """List each free column's extremes, unless they make more than `most` combinations."""
    free = [np.flatnonzero(group.free()) for group in box.groups]
    if most < 1 or sum(map(len, free)) > np.log2(most):
        return None
    extremes = {}
    for index, group in enumerate(box.groups):
        for column in free[index]:
            points = _column_extremes(type(group)(group.data[:, column]), most)
            if points is None or (most := most / points.shape[1]) < 1:
                return None
            extremes[index, int(column)] = points
    return extremes


def _column_extremes(column: Columns, most: float) -> Floats | None:
    """Split until nothing is free, merging the parts that different orders lead to."""
    if isinstance(column, Segments):
        return np.concatenate(column.ends, axis=1)
    points = []
    while True:
        free = column.free()
        points.append(type(column)(column.data[:, ~free]).centre())
        if not free.any():
            return _distinct(np.concatenate(points, axis=1))
        parts = type(column)(column.data[:, free]).split()[1].data
        column = type(column)(_distinct(parts))
        if column.data.shape[1] > min(8 * most, 2**17):
            return None


def _distinct(points: Floats) -> Floats:
    """Drop the columns that repeat another to twelve digits."""
    mantissa, exponent = np.frexp(points)
    keys = np.ldexp(mantissa.round(12), exponent)
    return points[:, np.unique(keys, axis=1, return_index=True)[1]]


def _combinations(box: Box, extremes: _Extremes, numbers: Rows) -> Choice:
    choice = [part.repeat(len(numbers), axis=-1) for part in box.centre()]
    for (group, column), points in extremes.items():
        numbers, digit = np.divmod(numbers, points.shape[1])
        choice[group][:, column] = points[:, digit]
    return choice
