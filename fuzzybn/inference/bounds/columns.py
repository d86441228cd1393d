"""The sets that a table's columns may range over, and the best column for a linear payoff.

Each class keeps its arrays stacked along the first axis of `data`, so that one indexing call
slices, reshapes or gathers them all. The last axis is the batch.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fuzzybn.numbers.arithmetic import Floats

ROUNDING = 4 * np.finfo(float).eps

_MOST_STATES_BY_COMPARISON = 7  # above this, sorting beats comparing all pairs
_MOST_GAIN_BY_SHARING = 4


class Columns:
    """Crisp columns, which leave no choice."""

    __slots__ = ("data",)

    def __init__(self, data: Floats) -> None:
        self.data = data

    def best(self, payoff: Floats) -> Floats:
        """Return columns that maximise ``sum(column * payoff)`` along the first axis."""
        return self.data

    def centre(self) -> Floats:
        """Return columns whose entries are zero only where they have to be."""
        return self.data

    def free(self) -> NDArray[np.bool_]:
        """Tell, for each column and row, whether there is anything to choose."""
        return np.zeros(self.data.shape[1:], dtype=bool)

    def split(self) -> tuple[NDArray[np.intp], Columns]:
        """Cut a flat list of free columns into parts that keep all their extremes.

        Returns the column that each part comes from, and the parts.
        """
        return np.arange(self.data.shape[1]), self

    def on_states(self, states: NDArray[np.intp]) -> Columns:
        """Keep some states of each column, which must include all that it can take."""
        return Columns(np.take_along_axis(self.data, states[..., None], axis=0))


class Segments(Columns):
    """Columns with two extremes: those of a binary variable, or the likelihood of a finding.

    The first extreme has the larger first entry.
    """

    __slots__ = ()

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """The two extremes."""
        states = len(self.data) // 2
        return self.data[:states], self.data[states:]

    def best(self, payoff: Floats) -> Floats:
        """Return columns that maximise ``sum(column * payoff)`` along the first axis."""
        return np.where(payoff[0] > (payoff[1] if len(payoff) == 2 else 0), *self.ends)

    def centre(self) -> Floats:
        """Return columns whose entries are zero only where they have to be."""
        return np.add(*self.ends) / 2

    def free(self) -> NDArray[np.bool_]:
        """Tell, for each column and row, whether there is anything to choose."""
        return np.logical_or.reduce(np.not_equal(*self.ends))

    def split(self) -> tuple[NDArray[np.intp], Columns]:
        """Give a part for each extreme."""
        points = np.concatenate(self.ends, axis=1)
        return np.tile(np.arange(self.data.shape[1]), 2), Segments(np.concatenate([points, points]))


class Polytopes(Columns):
    """Columns that start at their lower ends and share out the mass left, within each width."""

    __slots__ = ()

    @property
    def parts(self) -> tuple[Floats, Floats, Floats]:
        """The lower ends, the widths and the mass to share."""
        states = len(self.data) // 2
        return self.data[:states], self.data[states:-1], self.data[-1]

    def best(self, payoff: Floats) -> Floats:
        """Return columns that maximise ``sum(column * payoff)`` along the first axis."""
        fill = self.fill(payoff)
        fill += self.data[: len(fill)]
        return fill

    def fill(self, payoff: Floats) -> Floats:
        """Share out the mass, highest payoff first."""
        _, width, mass = self.parts
        taken = _width_ahead(width, payoff)
        np.subtract(mass, taken, out=taken)
        np.maximum(taken, 0, out=taken)
        return np.minimum(taken, width, out=taken)

    def centre(self) -> Floats:
        """Return columns whose entries are zero only where they have to be."""
        lower, width, mass = self.parts
        total = width.sum(axis=0)
        return lower + width * np.minimum(mass / np.where(total > 0, total, 1), 1)

    def free(self) -> NDArray[np.bool_]:
        """Tell, for each column and row, whether there is anything to choose."""
        _, width, mass = self.parts
        return (mass > 0) & (np.count_nonzero(width, axis=0) > 1)

    def split(self) -> tuple[NDArray[np.intp], Columns]:
        """Give a part for each state that could be served first."""
        state, origin = np.nonzero(self.parts[1])
        split = Polytopes(self.data[:, origin])
        (lower, width, mass), own = split.parts, (state, np.arange(len(state)))
        served = np.minimum(mass, width[own])
        lower[own] += served
        width[own] = 0
        mass -= served
        width[:, mass == 0] = 0
        return origin, split

    def on_states(self, states: NDArray[np.intp]) -> Columns:
        """Keep some states of each column, which must include all that it can take."""
        lower, width, mass = self.parts
        kept = [np.take_along_axis(part, states[..., None], axis=0) for part in (lower, width)]
        return Polytopes(np.concatenate([*kept, mass[None]]))


def polytopes(mode: Floats, lower: Floats, upper: Floats) -> Polytopes:
    """Describe the distributions between `lower` and `upper`, which hold `mode`.

    Mass is counted in moves away from the mode, never as ``1 - sum``, so that an entry of 1e-20
    keeps its digits beside a complement that rounds to 1.
    """
    down, up = np.maximum(mode - lower, 0), np.maximum(upper - mode, 0)
    slack = ROUNDING * mode
    down, up = (
        _snapped(down, up.sum(axis=0) - up, slack),
        _snapped(up, down.sum(axis=0) - down, slack),
    )
    # Rounding must not leave a crumb of mass for an entry that should stay at zero.
    mass = down.sum(axis=0, keepdims=True) * (1 - ROUNDING)
    return Polytopes(np.concatenate([lower, down + up, mass]))


def segments(columns: Polytopes) -> Segments:
    """Return the two extremes of binary columns."""
    lower, width, mass = columns.parts
    highest, lowest = lower + np.minimum(mass, width), lower + np.maximum(mass - width[::-1], 0)
    return Segments(np.stack([highest[0], lowest[1], lowest[0], highest[1]]))


def likelihoods(columns: Polytopes, observed: NDArray[np.intp]) -> Segments:
    """Return the greatest and the least value of one observed entry of each column."""
    lower, width, mass = columns.parts
    own = observed, np.arange(len(observed))
    others = width.sum(axis=0, where=(np.arange(len(width))[:, None] != observed)[..., None])
    fills = np.minimum(mass, width[own]), np.clip(mass - others, 0, width[own])
    return Segments(lower[own] + np.stack(fills))


def _snapped(move: Floats, opposite_moves: Floats, slack: Floats) -> Floats:
    """Let an entry follow the others' moves in full where only rounding holds it back."""
    return np.where(opposite_moves <= move + slack, np.maximum(move, opposite_moves), move)


def _width_ahead(width: Floats, payoff: Floats) -> Floats:
    """Sum, for each state, the widths of the states that are served before it."""
    states = len(payoff)
    # All pairs are compared once for the columns that share a payoff, and that is far quicker.
    sharing = np.broadcast(width, payoff).size // payoff.size
    if states <= _MOST_STATES_BY_COMPARISON * min(sharing, _MOST_GAIN_BY_SHARING):
        ahead = np.empty((states, *payoff.shape))
        for state in range(states):
            np.greater(payoff[state], payoff[: state + 1], out=ahead[state, : state + 1])
            np.greater_equal(payoff[state], payoff[state + 1 :], out=ahead[state, state + 1 :])
        return np.einsum("y...,yx...->x...", width, ahead)
    order = np.argsort(-payoff, axis=0, kind="stable")
    served = np.take_along_axis(width, order, axis=0)
    before = np.zeros_like(served)
    for state in range(1, states):
        np.add(before[state - 1], served[state - 1], out=before[state])
    np.put_along_axis(served, order, before, axis=0)
    return served
