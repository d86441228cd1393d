"""A second enclosure for diagnoses, which works from the target towards the findings.

A backward pass may take every column below the target high for one of its states and low for the
other. With rare events that is loose, since much of each column's uncertainty only scales the
likelihood, and cancels. Summing the target out first lets it cancel. The price is that an entry of
a descendant's table then ranges alone, as the likelihood of a finding does, and its column need
not sum to 1. Neither bound is always the tighter.
"""

from __future__ import annotations

import math

import numpy as np

from fuzzybn.inference.bounds.enclosure import Enclosure
from fuzzybn.inference.bounds.goals import ROUNDING_MARGIN
from fuzzybn.inference.bounds.plan import Plan, Planner
from fuzzybn.inference.bounds.search import Search
from fuzzybn.inference.problem import Problem, Table, binary_table
from fuzzybn.numbers.array import FuzzyArray

_PASSES, _COPIES = 40, 16


def enclose_forward(search: Search, budget: float) -> None:
    """Lower the bounds of the open rows, if the target has descendants and the budget allows."""
    below, above = (
        _descendants(search.problem),
        search.problem.with_ancestors(search.problem.targets),
    )
    if not (opened := below.difference(search.problem.targets)):
        return
    problem = _with_free_entries(search.problem, opened)
    for early in above - below, set(range(len(search.problem.tables))) - below:
        if len(rows := search.open_rows()) == 0:
            return
        most_work = min(budget / _PASSES, search.room / _COPIES) / len(rows)
        if plan := _plan(problem, sorted(below), early, most_work):
            levels, level = np.unique(search.levels[rows], return_inverse=True)
            start = search.best.value[rows] + ROUNDING_MARGIN * search.best.scale[rows]
            bound = Enclosure(problem, plan, levels).bound(level, search.goals.take(rows), start)
            search.bound[rows] = np.minimum(search.bound[rows], bound)


def _descendants(problem: Problem) -> set[int]:
    found = set(problem.targets)
    for variable, table in enumerate(problem.tables):
        if table.observed is None and not found.isdisjoint(table.parents):
            found.add(variable)
    return found


def _with_free_entries(problem: Problem, variables: set[int]) -> Problem:
    """Make each variable a uniform root, and its old table the likelihood of a new finding."""
    tables = list(problem.tables)
    for variable in sorted(variables):
        table, states = tables[variable], problem.cards[variable]
        tables[variable] = Table((), FuzzyArray.crisp(np.full((states, 1), 1 / states)))
        entries = binary_table(table.entries.reshape((-1,)))
        tables.append(Table((variable, *table.parents), entries, observed=0))
    return Problem(tuple(tables), problem.targets)


def _plan(problem: Problem, below: list[int], early: set[int], most_work: float) -> Plan | None:
    """Go down through `below`, then back up through the rest; None if that is too much work.

    A variable in `early` goes as soon as only the signed message holds it.
    """
    planner = Planner(problem, math.inf, sparse=False)
    left, work = set(range(len(problem.tables))), 0

    def eliminate(variable: int) -> bool:
        nonlocal work
        if variable in left:
            left.remove(variable)
            planner.eliminate(variable, planner.messages_on(variable))
            work += planner.buckets[-1].size
        return work <= most_work

    def is_spent(variable: int) -> bool:
        alone = planner.messages_on(variable) == [planner.signed]
        return alone and variable in early and planner.children_left[variable] == 0

    findings = [v for v, table in enumerate(problem.tables) if table.observed is not None]
    descendants = [variable for variable in below if variable not in problem.targets]
    for variable in [*findings, *sorted(problem.targets, reverse=True), *descendants]:
        if planner.children_left[variable] == 0 and not eliminate(variable):
            return None
        while spent := [v for v in planner.scopes[planner.signed] if is_spent(v)]:
            eliminate(max(spent))
    finished = all(eliminate(variable) for variable in sorted(left, reverse=True))
    return planner.plan() if finished and work <= most_work else None
