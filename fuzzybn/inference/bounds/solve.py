"""Bracket each goal's maximum at each level: climb for a value, enclose it, then close the gap."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fuzzybn.inference import memory
from fuzzybn.inference.bounds.ascent import Best, Steps, climb
from fuzzybn.inference.bounds.box import Box, Rows
from fuzzybn.inference.bounds.effort import Effort
from fuzzybn.inference.bounds.enclosure import enclose
from fuzzybn.inference.bounds.goals import ROUNDING_MARGIN, UNBOUNDED, Goals
from fuzzybn.inference.bounds.plan import factored_plan
from fuzzybn.inference.bounds.refine import refine
from fuzzybn.inference.bounds.search import Search
from fuzzybn.inference.bounds.ties import TiedSteps
from fuzzybn.inference.contraction import Contraction
from fuzzybn.inference.problem import Problem
from fuzzybn.numbers.arithmetic import Floats

_BATCH_ENTRIES = 2**24  # larger batches gain no speed
_COPIES_OF_BUCKET, _COPIES_OF_TABLES = 16, 12
_PASSES_PER_ENCLOSURE, _PASSES_PER_SWEEP = 20, 3
_WEIGHT_ABOVE_LEVEL_ZERO = 0.02  # the widest range is the one people read
_MOST_SWEEPS, _FEWEST_SWEEPS = 40, 2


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
            for goal in np.flatnonzero(self.reached[level + 1] > self.reached[level]):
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
        solver = _Solver(problem, contraction, goals, levels[~crisp], effort, memory_limit)
        solver.fill(maxima, witnesses)
    maxima.nest()
    return maxima


def _level_without_spreads(problem: Problem) -> float:
    arrays = [table.entries for table in problem.tables if table.is_fuzzy]
    if any((array.lower[-1] != array.upper[-1]).any() for array in arrays):
        return np.inf
    return 1.0 if arrays else 0.0


class _Solver:
    """Shares the budget and the memory among the levels, and works through them in batches."""

    def __init__(
        self,
        problem: Problem,
        contraction: Contraction,
        goals: Goals,
        levels: Floats,
        effort: Effort,
        memory_limit: float,
    ) -> None:
        self.problem, self.contraction, self.goals = problem, contraction, goals
        self.levels, self.effort = levels, effort
        room = memory_limit / memory.BYTES_PER_ENTRY / (4 if problem.may_underflow else 1)
        affordable = effort.first_pass / _PASSES_PER_ENCLOSURE / len(goals) / 4
        self.plan = factored_plan(problem, min(room / _COPIES_OF_BUCKET / 4, affordable))
        tables = _COPIES_OF_TABLES * sum(table.mode.size for table in problem.tables)
        enclosing = tables + _COPIES_OF_BUCKET * self.plan.largest + 2 * self.plan.held
        memory.require(enclosing, room * memory.BYTES_PER_ENTRY)
        self.sweep_work = _PASSES_PER_SWEEP * contraction.work + tables
        sweeps = effort.first_pass / self.sweep_work / len(goals)
        can_climb = tables + contraction.stored <= room and sweeps >= 1
        self.climbed = _spaced(len(levels), sweeps / _FEWEST_SWEEPS) if can_climb else np.arange(0)
        self.sweeps = int(min(_MOST_SWEEPS, sweeps / max(len(self.climbed), 1)))
        enclosures = effort.first_pass / _PASSES_PER_ENCLOSURE / self.plan.work / len(goals)
        self.enclosed = _spaced(len(levels), enclosures)
        per_row = max(enclosing, (tables + contraction.stored) * can_climb)
        self.batch = max(1, int(min(room, _BATCH_ENTRIES) // per_row))
        self.room = min(room, 4 * _BATCH_ENTRIES)

    def fill(self, maxima: Maxima, witnesses: bool) -> None:
        both = np.intersect1d(self.climbed, self.enclosed)
        for levels in both, np.setdiff1d(self.climbed, both), np.setdiff1d(self.enclosed, both):
            level, goal = np.divmod(np.arange(len(levels) * len(self.goals)), len(self.goals))
            for start in range(0, len(level), self.batch):
                rows = slice(start, start + self.batch)
                share = len(level[rows]) / len(level)
                self._solve(maxima, levels[level[rows]], goal[rows], share, witnesses)

    def _solve(
        self, maxima: Maxima, level: Rows, goal: Rows, share: float, witnesses: bool
    ) -> None:
        problem, goals, cell = self.problem, self.goals.take(goal), (level, goal)
        used, position = np.unique(level, return_inverse=True)
        by_level = Box.of(problem, self.levels[used])
        steps, best = Steps(by_level.take(position)), None
        if level[0] in self.climbed:
            best = climb(self.contraction, steps, goals, steps.start(), self.sweeps)
        value, scale = (
            (best.value, best.scale) if best else (maxima.reached[cell], maxima.scale[cell])
        )
        if level[0] in self.enclosed:
            start = value + ROUNDING_MARGIN * scale
            bound = enclose(self.plan, by_level, position, goals, start, problem.may_underflow)
            if best:
                weight = np.where(self.levels[level] == 0, 1, _WEIGHT_ABOVE_LEVEL_ZERO)
                modal = maxima.reached[cell]
                search = Search(
                    problem,
                    self.contraction,
                    steps.box,
                    goals,
                    best,
                    bound,
                    modal,
                    weight,
                    self.room,
                )
                refine(search, level, self.effort, share)
            maxima.bound[cell] = bound
        if best and any(table.tie and table.is_fuzzy for table in problem.tables):
            steps = TiedSteps(steps.box, problem, self.levels[level])
            best = climb(self.contraction, steps, goals, steps.start(), self.sweeps)
        if best:
            maxima.reached[cell], maxima.scale[cell] = best.value, best.scale
            if witnesses:
                _keep_witnesses(maxima, level, goal, steps, best)


def _keep_witnesses(maxima: Maxima, level: Rows, goal: Rows, steps: Steps, best: Best) -> None:
    places = {variable: steps.place(variable) for variable in steps.variables}
    for row, cell in enumerate(zip(level.tolist(), goal.tolist(), strict=True)):
        maxima.witnesses[cell] = {
            variable: best.choice[part][:, columns, row]
            for variable, (part, columns) in places.items()
        }


def _spaced(count: int, affordable: float) -> Rows:
    """Pick evenly among `count` levels, always taking the lowest."""
    picked = int(np.clip(affordable, 1, count))
    return np.arange(picked) * count // picked
