"""The rows of a batch whose bracket is still open, and what the stages that close it share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzybn.inference.bounds.ascent import Best, Steps, climb, evaluate
from fuzzybn.inference.bounds.box import Box, Choice, Rows
from fuzzybn.inference.bounds.effort import Meter
from fuzzybn.inference.bounds.goals import Goals
from fuzzybn.inference.contraction import Contraction
from fuzzybn.inference.problem import Problem
from fuzzybn.numbers.arithmetic import Floats

_CLOSED = 1e-10  # relative gap; a tenth of what a result needs to count as exact
_SWEEPS = 12
_WEIGHT_ABOVE_LEVEL_ZERO = 0.02  # the widest range is the one people read


@dataclass(frozen=True)
class Search:
    """A batch of rows. The stages raise `best` and lower `bound` in place.

    Attributes
    ----------
    modal : ndarray
        Each goal's value at the modes.
    levels : ndarray
        Each row's level.
    room : float
        Entries that a stage may hold at once.
    """

    problem: Problem
    contraction: Contraction
    box: Box
    goals: Goals
    best: Best
    bound: Floats
    modal: Floats
    levels: Floats
    room: float

    @property
    def evaluation_work(self) -> int:
        """The work of one choice of tables."""
        return self.contraction.work + 2 * self.box.entries

    @property
    def batch(self) -> int:
        """How many choices may be evaluated at once."""
        return max(1, int(self.room // (self.contraction.stored + 12 * self.box.entries)))

    def urgency(self, rows: Rows, bound: Floats) -> Floats:
        """Weigh the gap up to `bound` against the range attained; zero where it is closed."""
        gap = bound - self.best.value[rows]
        whole = np.maximum(np.abs(bound - self.modal[rows]), np.finfo(float).tiny)
        weight = np.where(self.levels[rows] == 0, 1, _WEIGHT_ABOVE_LEVEL_ZERO)
        share = np.minimum(gap, whole) / whole
        return np.where(gap > _CLOSED * self.best.scale[rows], weight * share, 0)

    def worst_gap(self) -> float:
        """Return the greatest urgency of any row."""
        return float(self.urgency(np.arange(len(self.bound)), self.bound).max())

    def open_rows(self) -> Rows:
        """Return the rows that have a gap, most urgent first."""
        urgency = self.urgency(np.arange(len(self.bound)), self.bound)
        return np.argsort(-urgency, kind="stable")[: np.count_nonzero(urgency)]

    def offer(self, rows: Rows, choice: Choice, meter: Meter) -> None:
        """Evaluate tables, and climb on from those that beat their row's best."""
        found = evaluate(self.contraction, self.box, self.goals.take(rows), choice)
        meter.spend(self.evaluation_work * len(rows), len(self.problem.tables))
        if len(kept := self.best.offer(rows, found)):
            self.climb_from(rows[kept], found.take(kept).choice)

    def climb_from(self, rows: Rows, start: Choice) -> None:
        """Climb, and keep what beats the best."""
        steps = Steps(self.box.take(rows))
        self.best.offer(rows, climb(self.contraction, steps, self.goals.take(rows), start, _SWEEPS))
