"""How a query's budget and memory are shared among its levels and goals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fuzzybn.inference import memory
from fuzzybn.inference.bounds.box import Rows
from fuzzybn.inference.bounds.effort import CALL_OVERHEAD
from fuzzybn.inference.bounds.orders import affordable_plan
from fuzzybn.inference.bounds.plan import Plan
from fuzzybn.inference.bounds.polytree import is_binary_polytree
from fuzzybn.inference.contraction import Contraction
from fuzzybn.inference.problem import Problem

# Larger batches gain no speed, unless they hold so many tables that each one's arrays are small.
_BATCH_ENTRIES, _BATCH_ENTRIES_PER_TABLE = 2**24, 2**14
_COPIES_OF_BUCKET, _COPIES_OF_TABLES, _COPIES_WHEN_WIDE = 16, 12, 4
_PASSES_PER_ENCLOSURE, _PASSES_PER_SWEEP = 40, 3
_OVERRUN_AT_LEVEL_ZERO = 2  # a relaxed bound says little, so the widest cut may cost more
_MOST_SWEEPS, _FEWEST_SWEEPS = 40, 2


@dataclass(frozen=True)
class Schedule:
    """What is done at which levels.

    Attributes
    ----------
    plan : Plan or None
        Of the enclosure; None for a binary polytree, which needs none.
    climbed, enclosed : ndarray
        The levels that get attained values, and bounds, of their own.
    batch : int
        Rows worked at once.
    room : float
        Entries that a stage of refinement may hold.
    """

    plan: Plan | None
    climbed: Rows
    enclosed: Rows
    goals: int
    sweeps: int
    batch: int
    room: float

    @classmethod
    def of(
        cls,
        problem: Problem,
        contraction: Contraction,
        shape: tuple[int, int],
        budget: float,
        memory_limit: float,
    ) -> Schedule:
        """Fit `shape`, the numbers of levels and goals, into the budget, or refuse the query."""
        (levels, goals), copies = shape, _COPIES_WHEN_WIDE if problem.may_underflow else 1
        room, per_goal = memory_limit / memory.BYTES_PER_ENTRY / copies, budget / goals / copies
        tables = _COPIES_OF_TABLES * sum(table.mode.size for table in problem.tables)
        plan, enclosures, enclosing = None, float(levels), tables
        if not is_binary_polytree(problem):
            pass_budget = per_goal / _PASSES_PER_ENCLOSURE
            most_work = _OVERRUN_AT_LEVEL_ZERO * pass_budget
            plan = affordable_plan(problem, most_work, room / _COPIES_OF_BUCKET / 4)
            enclosures = 1 if plan.relaxed else pass_budget / plan.work
            enclosing += _COPIES_OF_BUCKET * plan.largest + 2 * plan.held
        memory.require(copies * enclosing, memory_limit)

        climbing = tables + contraction.stored
        sweeps = per_goal / (_PASSES_PER_SWEEP * contraction.work + tables)
        can_climb = climbing <= room and sweeps >= 1
        climbed = _spaced(levels, sweeps / _FEWEST_SWEEPS) if can_climb else np.arange(0)
        calls = _PASSES_PER_SWEEP * copies * len(problem.tables)
        most_sweeps = min(_MOST_SWEEPS, max(budget / (CALL_OVERHEAD * calls), 2 * _FEWEST_SWEEPS))
        per_row = max(enclosing, climbing * can_climb)
        batch_entries = max(_BATCH_ENTRIES, _BATCH_ENTRIES_PER_TABLE * len(problem.tables))
        return cls(
            plan,
            climbed,
            _spaced(levels, enclosures),
            goals,
            sweeps=int(min(most_sweeps, sweeps / max(len(climbed), 1))),
            batch=max(1, int(min(room, batch_entries) // per_row)),
            room=min(room, 4 * _BATCH_ENTRIES),
        )

    def batches(self) -> Iterator[tuple[Rows, Rows, float]]:
        """Yield rows that are treated alike: their levels, their goals and their share of all."""
        both = np.intersect1d(self.climbed, self.enclosed)
        for levels in both, np.setdiff1d(self.climbed, both), np.setdiff1d(self.enclosed, both):
            level, goal = np.divmod(np.arange(len(levels) * self.goals), self.goals)
            for start in range(0, len(level), self.batch):
                rows = slice(start, start + self.batch)
                yield levels[level[rows]], goal[rows], len(level[rows]) / len(level)


def _spaced(count: int, affordable: float) -> Rows:
    """Pick evenly among `count` levels, always taking the lowest."""
    picked = int(np.clip(affordable, 1, count))
    return np.arange(picked) * count // picked
