"""Climbing when some tables' columns share parameters, so that not every column step is real."""

from __future__ import annotations

import numpy as np

from fuzzybn.inference.bounds.ascent import Steps
from fuzzybn.inference.bounds.box import Box, Choice, Rows
from fuzzybn.inference.problem import Problem
from fuzzybn.numbers.arithmetic import Floats


class TiedSteps(Steps):
    """Moves that real parameter values reach.

    A choice holds the box's groups and then each tied table whole, as one flat column. The tied
    tables' places in the groups are not read.
    """

    def __init__(self, box: Box, problem: Problem, levels: Floats) -> None:
        super().__init__(box)
        self.problem, self.levels = problem, levels
        self.ties = {v: tie for v in self.variables if (tie := problem.tables[v].tie)}
        self.parts = {variable: len(box.groups) + at for at, variable in enumerate(self.ties)}

    def start(self) -> Choice:
        """Return the modes, as a batch of one."""
        return super().start() + [tie.whole.reshape(1, -1, 1) for tie in self.ties.values()]

    def take(self, rows: Rows) -> TiedSteps:
        """Return the moves of some rows."""
        return TiedSteps(self.box.take(rows), self.problem, self.levels[rows])

    def tables(self, choice: Choice) -> list[Floats]:
        """Return every variable's table under a choice."""
        tables = super().tables(choice)
        for variable, part in self.parts.items():
            view = self._in_query(variable, self.whole(choice[part], variable))
            tables[variable] = view.reshape((len(view), -1, view.shape[-1]))
        return tables

    def propose(self, choice: Choice, gradients: dict[int, Floats]) -> tuple[Choice, Floats]:
        """Return the best reply to the gradients, and what each variable's part would gain."""
        proposal, gains = super().propose(choice, gradients)
        for variable, tie in self.ties.items():
            gradient = np.zeros((*tie.whole.shape, len(self.levels)))
            view = self._in_query(variable, gradient)
            view[...] = gradients[variable].reshape(view.shape)
            current = np.broadcast_to(
                self.whole(choice[self.parts[variable]], variable), gradient.shape
            )
            reply = tie.choose(
                np.moveaxis(gradient, -1, 0), self.levels, np.moveaxis(current, -1, 0)
            )
            proposal.append(np.moveaxis(reply, 0, -1).reshape(1, -1, len(self.levels)))
            change = proposal[-1][0] - choice[self.parts[variable]][0]
            gains[self.variables.index(variable)] = (change * gradient.reshape(change.shape)).sum(
                axis=0
            )
        return proposal, gains

    def place(self, variable: int) -> tuple[int, slice]:
        """Return where in a choice a variable's table lies."""
        return (
            (self.parts[variable], slice(None))
            if variable in self.parts
            else super().place(variable)
        )

    def whole(self, part: Floats, variable: int) -> Floats:
        """Give a tied table's part of a choice its own axes."""
        return part.reshape((*self.ties[variable].whole.shape, -1))

    def _in_query(self, variable: int, whole: Floats) -> Floats:
        observed, sliced = self.problem.tables[variable].observed, whole[self.ties[variable].index]
        return sliced if observed is None else sliced[observed : observed + 1]
