"""Attained values: climb from given tables to a local maximum of each goal.

A goal's sign is linear in any one table, so a column step on one table cannot lower the goal. A
step on all tables at once is tried first, because it usually gains far more.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fuzzybn.inference.bounds.box import Box, Choice, Rows
from fuzzybn.inference.bounds.goals import UNBOUNDED, Goals
from fuzzybn.inference.contraction import Contraction
from fuzzybn.inference.wide import floats, weighted_sum
from fuzzybn.numbers.arithmetic import Floats

_NEGLIGIBLE_GAIN = 1e-14


@dataclass
class Best:
    """The best tables found for each row, their goal's value, and that value's scale."""

    choice: Choice
    value: Floats
    scale: Floats

    def take(self, rows: Rows) -> Best:
        """Return some rows, which may repeat."""
        choice = [part.take(rows, axis=-1) for part in self.choice]
        return Best(choice, self.value[rows], self.scale[rows])

    def offer(self, rows: Rows, candidates: Best) -> Rows:
        """Keep, for each row, the best of its candidates if that is better. Return those kept."""
        better = np.flatnonzero(candidates.value > self.value[rows])
        better = better[np.argsort(-candidates.value[better], kind="stable")]
        better = better[np.unique(rows[better], return_index=True)[1]]
        self.replace(rows[better], candidates.take(better))
        return better

    def replace(self, rows: Rows, other: Best) -> None:
        """Overwrite some rows."""
        self.value[rows], self.scale[rows] = other.value, other.scale
        for own, new in zip(self.choice, other.choice, strict=True):
            own[..., rows] = new


class Steps:
    """The moves open to a climb: any column of a box may go to any of its extremes."""

    def __init__(self, box: Box) -> None:
        self.box = box
        self.variables = [variable for group in box.members for variable in group]

    def start(self) -> Choice:
        """Return the modes, as a batch of one."""
        return self.box.grouped(self.box.modes)

    def take(self, rows: Rows) -> Steps:
        """Return the moves of some rows."""
        return Steps(self.box.take(rows))

    def tables(self, choice: Choice) -> list[Floats]:
        """Return every variable's table under a choice."""
        return self.box.tables(choice)

    def propose(self, choice: Choice, gradients: dict[int, Floats]) -> tuple[Choice, Floats]:
        """Return the best reply to the gradients, and what each variable's part would gain."""
        box, proposal, gains = self.box, [], []
        for index, gradient in enumerate(box.grouped(gradients)):
            proposal.append(box.groups[index].best(gradient))
            starts = [box.slots[variable].columns.start for variable in box.members[index]]
            gains.append(
                np.add.reduceat(weighted_sum(proposal[-1] - choice[index], gradient), starts)
            )
        return proposal, np.concatenate(gains)

    def place(self, variable: int) -> tuple[int, slice]:
        """Return where in a choice a variable's table lies."""
        return self.box.slots[variable]


def evaluate(contraction: Contraction, box: Box, goals: Goals, choice: Choice) -> Best:
    """Return the goals' values under a choice of tables."""
    joint = contraction.joint(box.tables(choice))
    return Best(choice, goals.value(joint), goals.scale(joint))


def climb(contraction: Contraction, steps: Steps, goals: Goals, start: Choice, sweeps: int) -> Best:
    """Improve `start`, which may have one row for all, in at most `sweeps` more evaluations."""
    count = len(goals)
    choice = [np.broadcast_to(part, (*part.shape[:-1], count)).copy() for part in start]
    best = Best(choice, np.full(count, -np.inf), np.zeros(count))
    proposal, gains = [part.copy() for part in choice], np.zeros((len(steps.variables), count))
    rows, trial = np.arange(count), start
    for sweep in range(sweeps + 1):
        values = contraction.forward(steps.tables(trial))
        joint = contraction.result(values)
        value = goals.value(joint)
        better = value > best.value[rows]
        if sweep == 0:
            best.value, best.scale = value, goals.scale(joint)
        else:
            best.replace(
                rows[better], Best(trial, value, goals.scale(joint)).take(better.nonzero()[0])
            )
        if sweep == sweeps:
            break
        if better.any():
            found = contraction.gradients(values, goals.ascent_payoff(joint), steps.variables)
            moves, promised = steps.propose(
                trial, dict(zip(steps.variables, map(floats, found), strict=True))
            )
            gains[:, rows[better]] = np.where(value < UNBOUNDED, promised, 0)[:, better]
            for kept, move in zip(proposal, moves, strict=True):
                kept[..., rows[better]] = move[..., better]
        going = np.flatnonzero(gains[:, rows].max(axis=0) > _NEGLIGIBLE_GAIN)
        if len(going) == 0:
            break
        if len(going) < len(rows):
            rows, better, steps, goals = (
                rows[going],
                better[going],
                steps.take(going),
                goals.take(going),
            )
        trial = [part.take(rows, axis=-1) for part in proposal]
        for position in np.flatnonzero(~better).tolist():
            _move_one_table(steps, trial, position, best.choice, rows[position], gains)
    return best


def _move_one_table(
    steps: Steps, trial: Choice, position: int, best: Choice, row: int, gains: Floats
) -> None:
    """Take back all of a row's proposal but the table that promises most, and spend its turn."""
    index = int(gains[:, row].argmax())
    gains[index, row] = 0
    part, columns = steps.place(steps.variables[index])
    moved = trial[part][:, columns, position].copy()
    for tried, kept in zip(trial, best, strict=True):
        tried[..., position] = kept[..., row]
    trial[part][:, columns, position] = moved
