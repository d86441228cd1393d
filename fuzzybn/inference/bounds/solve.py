"""Bracket each goal's maximum at each level: climb for a value, enclose it, then close the gap."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fuzzybn.inference.bounds.ascent import Best, Steps, climb
from fuzzybn.inference.bounds.box import Rows
from fuzzybn.inference.bounds.effort import Effort
from fuzzybn.inference.bounds.enclosure import Enclosure
from fuzzybn.inference.bounds.goals import ROUNDING_MARGIN, UNBOUNDED, Goals
from fuzzybn.inference.bounds.refine import refine
from fuzzybn.inference.bounds.schedule import Schedule
from fuzzybn.inference.bounds.search import Search
from fuzzybn.inference.bounds.ties import TiedSteps
from fuzzybn.inference.contraction import Contraction
from fuzzybn.inference.problem import Problem
from fuzzybn.numbers.arithmetic import Floats

Cells = tuple[Rows, Rows]
"""The level and the goal of each row of a batch."""


@dataclass
class Maxima:
    """What is known of the maxima, in arrays of shape (levels, goals).

    `witnesses`, if asked for, holds the tables behind `reached` by level and goal, as a mapping
    from variable to table. A variable that it leaves out is at its modes.
    """

    bound: Floats
    reached: Floats
    scale: Floats
    crisp_levels: NDArray[np.bool_]
    witnesses: dict[tuple[int, int], dict[int, Floats]] = field(default_factory=dict)

    def nest(self) -> None:
        """Use that the tables of a level are allowed at all lower ones."""
        for level in reversed(range(len(self.reached) - 1)):
            for goal in np.flatnonzero(self.reached[level + 1] > self.reached[level]).tolist():
                self.reached[level, goal] = self.reached[level + 1, goal]
                self.witnesses[level, goal] = self.witnesses.get((level + 1, goal), {})
        self.bound = np.maximum(np.minimum.accumulate(self.bound), self.reached)


def maximise(
    problem: Problem,
    contraction: Contraction,
    goals: Goals,
    posterior: Floats,
    levels: Floats,
    effort: Effort,
    memory_limit: float,
    witnesses: bool = False,
) -> Maxima:
    """Bracket the maxima. `posterior` is the targets' distribution at the modes."""
    modal, shape = posterior[:, None], (len(levels), 1)
    reached, scale = np.tile(goals.value(modal), shape), np.tile(goals.scale(modal), shape)
    crisp = levels >= _level_without_spreads(problem)
    maxima = Maxima(np.where(crisp[:, None], reached, UNBOUNDED), reached, scale, crisp)
    if not crisp.all():
        fuzzy = levels[~crisp]
        shape = len(fuzzy), len(goals)
        schedule = Schedule.of(problem, contraction, shape, effort.first_pass, memory_limit)
        _Solver(problem, contraction, fuzzy, effort, schedule, maxima, witnesses).fill(goals)
    maxima.nest()
    return maxima


def _level_without_spreads(problem: Problem) -> float:
    arrays = [table.entries for table in problem.tables if table.is_fuzzy]
    if any((array.lower[-1] != array.upper[-1]).any() for array in arrays):
        return np.inf
    return 1.0 if arrays else 0.0


@dataclass(frozen=True)
class _Solver:
    """Works through the rows of a schedule, and enters what it finds in `maxima`."""

    problem: Problem
    contraction: Contraction
    levels: Floats
    effort: Effort
    schedule: Schedule
    maxima: Maxima
    keep_witnesses: bool

    def fill(self, goals: Goals) -> None:
        enclosure = None
        for level, goal, share in self.schedule.batches():
            used, position = np.unique(level, return_inverse=True)
            if enclosure is None or not np.array_equal(enclosure.levels, self.levels[used]):
                enclosure = Enclosure(self.problem, self.schedule.plan, self.levels[used])
            self._solve((level, goal), goals.take(goal), enclosure, position, share)

    def _solve(
        self, cell: Cells, goals: Goals, enclosure: Enclosure, position: Rows, share: float
    ) -> None:
        maxima, level, problem = self.maxima, cell[0], self.problem
        if level[0] not in self.schedule.climbed:
            start = maxima.reached[cell] + ROUNDING_MARGIN * maxima.scale[cell]
            maxima.bound[cell] = enclosure.bound(position, goals, start)
            return
        steps = Steps(enclosure.box.take(position))
        best = self._climb(steps, goals)
        if level[0] in self.schedule.enclosed:
            bound = enclosure.bound(position, goals, best.value + ROUNDING_MARGIN * best.scale)
            known = best, bound, maxima.reached[cell], self.levels[level], self.schedule.room
            search = Search(problem, self.contraction, steps.box, goals, *known)
            refine(search, self.effort, share)
            maxima.bound[cell] = bound
        if any(table.tie and table.is_fuzzy for table in problem.tables):
            steps = TiedSteps(steps.box, problem, self.levels[level])
            best = self._climb(steps, goals)
        maxima.reached[cell], maxima.scale[cell] = best.value, best.scale
        if self.keep_witnesses:
            _keep_witnesses(maxima, *cell, steps, best)

    def _climb(self, steps: Steps, goals: Goals) -> Best:
        return climb(self.contraction, steps, goals, steps.start(), self.schedule.sweeps)


def _keep_witnesses(maxima: Maxima, level: Rows, goal: Rows, steps: Steps, best: Best) -> None:
    places = {variable: steps.place(variable) for variable in steps.variables}
    for row, cell in enumerate(zip(level.tolist(), goal.tolist(), strict=True)):
        maxima.witnesses[cell] = {
            variable: best.choice[part][:, columns, row]
            for variable, (part, columns) in places.items()
        }
