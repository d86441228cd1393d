"""Multiplier tables of human reliability: a nominal error probability, scaled by its context.

With the nominal probability N, and the product C of one multiplier per parent, the probability of
error is ``min(N C, 1)`` or ``N C / (N (C - 1) + 1)``. Both rise with every parameter, so the ends
of an entry come from the ends of the parameters. Columns share parameters through a formula that
no chain of small tables expresses, so attained values are searched for among the parameters.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzybn.errors import InputError
from fuzzybn.factors.canonical import parameters
from fuzzybn.factors.canonical.base import CanonicalCPD, Cases, Reader
from fuzzybn.factors.canonical.parameters import ONE
from fuzzybn.factors.scope import Scope
from fuzzybn.numbers.arithmetic import Cuts, Floats
from fuzzybn.numbers.array import FuzzyArray
from fuzzybn.numbers.number import FuzzyNumber

# How far up their cuts the nominal value and the multipliers start. They can offset each other.
_STARTS = ((0, 0), (0, 1), (1, 0), (1, 1))
_MAX_CORNERS = 256
_MAX_CORNER_ENTRIES = 2**22
_SWEEPS_PER_START = 2
_REFINING_SWEEPS = 6


class MultiplierCPD(CanonicalCPD):
    """A two-state node whose probability is a nominal one times a multiplier for each parent.

    Parameters
    ----------
    variable : hashable
        The node.
    nominal : fuzzy number
        The probability of its active state when all multipliers are 1.
    multipliers : dict
        ``{parent: {state: multiplier}}``, with fuzzy numbers above 0. States left out have 1.
    rule : {"cap", "adjust"}
        How the result stays a probability: capped at 1, or ``N C / (N (C - 1) + 1)`` for the
        nominal N and the product C, in every column.
    active : state, optional
        The state that the nominal probability is for. It is needed unless the states are 0 and 1.
    state_names : dict, optional
        Variable to its list of states; by default 0 and 1.

    Examples
    --------
    >>> error = MultiplierCPD("Error", 0.001, {"Stress": {1: (2, 5, 8)}, "Haste": {1: 10}})
    >>> print(error.fuzzy_value(Error=1, Stress=1, Haste=1))
    (0.02, 0.05, 0.08)
    """

    kind = "multiplier"
    _probability_arguments = ("nominal",)

    def __init__(
        self,
        variable: Hashable,
        nominal: Any,
        multipliers: Mapping[Hashable, Mapping],
        *,
        rule: str = "cap",
        active: Any = None,
        state_names: Mapping | None = None,
    ) -> None:
        if rule not in ("cap", "adjust"):
            raise InputError(f"{variable!r} has the unknown rule {rule!r}; use cap or adjust")
        parameters.mapping(multipliers, f"the multipliers of {variable!r}", "parents to states")
        scope = parameters.read_scope(variable, multipliers, state_names)
        nominal = parameters.probability(nominal, f"the nominal probability of {variable!r}")
        read = {name: _multipliers(scope, name, given) for name, given in multipliers.items()}
        rows = [[nominal], *([read[name].get(s, ONE) for s in scope[name]] for name in read)]
        arrays = [FuzzyArray.from_numbers(row) for row in rows]
        if not math.isfinite(math.prod(max(1.0, float(array.upper.max())) for array in arrays)):
            raise InputError(f"the product of the multipliers of {variable!r} is too large")
        self._define(
            scope,
            arrays,
            nominal=nominal,
            multipliers=read,
            rule=rule,
            active={variable: parameters.event_state(scope, active)},
        )

    @property
    def is_tied(self) -> bool:
        """Whether columns share fuzzy parameters, so that only `tied_choice` gives real tables."""
        return not self.is_crisp

    def _parameters_for(self, cases: Cases) -> tuple[list[FuzzyArray], Cases]:
        """Return the nominal value and the multipliers that the cases use, and their weights."""
        by_parent = dict(zip(self._arguments["multipliers"], self._parameters[1:], strict=True))
        used = {name: np.flatnonzero(weights.any(axis=0)) for name, weights in cases.items()}
        arrays = [self._parameters[0], *(by_parent[name].select(used[name]) for name in cases)]
        return arrays, {name: cases[name][:, used[name]] for name in cases}

    def _bounds(self, cases: Cases, read: Reader) -> Cuts:
        arrays, cases = self._parameters_for(cases)
        lows, highs = zip(*map(read, arrays), strict=True)
        self._require_room(2 * math.prod(array.size for array in arrays), len(lows[0]) - 1)
        least, most = (self._tables(list(ends), cases) for ends in (lows, highs))
        return np.stack([most[:, 0], least[:, 1]], 1), np.stack([least[:, 0], most[:, 1]], 1)

    def _tables(self, point: list[Floats], cases: Cases) -> Floats:
        """Return tables of shape (batch, 2, columns), with the removed parents averaged out."""
        averaged = self._removed_weights(cases)
        both = np.stack(_outcomes(point, self._arguments["rule"]), axis=1)
        return both.reshape(len(both), 2, -1, len(averaged)) @ averaged

    def _removed_weights(self, cases: Cases) -> Floats:
        weights: Floats = np.ones(1)
        for name in self._removed:
            weights = np.kron(weights, cases[name][0])
        return weights

    def tied_choice(self, gradient: Floats, alphas: ArrayLike, current: Floats) -> Floats:
        """Return real tables that make ``sum(gradient * table)`` as large as a search can.

        The result is the best there is when all columns pull the same way. Otherwise it comes
        from a local search, and is never worse than `current`.

        Parameters
        ----------
        gradient, current : numpy.ndarray
            Of shape ``(batch, *values.shape)``. Real parameters must reach `current`.
        alphas : array_like
            For each row of the batch, the level whose cuts hold the parameters.
        """
        arrays, cases = self._parameters_for(self._cases())
        self._require_room(2 * math.prod(array.size for array in arrays), len(gradient))
        rows = gradient[:, self._row_order].reshape(len(gradient), 2, -1)
        pull = (rows[:, 1] - rows[:, 0])[:, :, None] * self._removed_weights(cases)
        pull = pull.reshape(len(pull), *(array.size for array in arrays))
        box = [array.cuts(alphas) for array in arrays]
        point = _best_point(pull, box, self._arguments["rule"])
        tables = self._tables(point, cases)[:, self._row_order].reshape(current.shape)
        better = _per_row(gradient * (tables - current)) > 0
        return np.where(better.reshape(-1, *[1] * (current.ndim - 1)), tables, current)

    def _description(self) -> tuple[str, list[tuple[str, Any]]]:
        own = self._arguments
        rows = [(f"{n}={s}", m) for n, by in own["multipliers"].items() for s, m in by.items()]
        limit = "capped at 1" if own["rule"] == "cap" else "adjusted to stay below 1"
        sentence = f"multipliers for {own['active'][self.variable]}, {limit}"
        return sentence, [("nominal", own["nominal"]), *rows]


def _multipliers(scope: Scope, parent: Hashable, given: Any) -> dict[Any, FuzzyNumber]:
    variable, read = next(iter(scope)), {}
    parameters.by_state(given, scope, parent, f"the multipliers of {parent!r} in {variable!r}")
    for state, value in given.items():
        place = f"the multiplier of {parent}={state} in {variable!r}"
        read[state] = parameters.number(value, place)
        if read[state].low <= 0:
            raise InputError(f"{place} must be above 0: got {read[state].low}")
    return read


# A point is a list of arrays of shape (batch, states): the nominal value, then the multipliers.


def _outcomes(point: list[Floats], rule: str) -> Cuts:
    """Return the probabilities of no error and of error, with an axis for each array of `point`."""
    scaled = point[0]
    for factor in point[1:]:
        scaled = scaled[..., None] * factor.reshape(len(factor), *[1] * (scaled.ndim - 1), -1)
    if rule == "cap":
        return np.maximum(1 - scaled, 0), np.minimum(scaled, 1)
    rest = 1 - point[0].reshape(-1, *[1] * len(point))
    return rest / (scaled + rest), scaled / (scaled + rest)


def _per_row(array: np.ndarray) -> np.ndarray:
    return array.reshape(len(array), -1).sum(axis=1)


def _best_point(pull: Floats, box: list[Cuts], rule: str) -> list[Floats]:
    """Maximise ``sum(pull * P(error))`` in each row, over the parameters' box."""
    rises = _per_row(pull > 0) > 0
    point = [np.where(rises[:, None], high, low) for low, high in box]
    mixed = rises & (_per_row(pull < 0) > 0)
    if mixed.any():
        found = _search(pull[mixed], [(low[mixed], high[mixed]) for low, high in box], rule)
        for values, better in zip(point, found, strict=True):
            values[mixed] = better
    return point


def _search(pull: Floats, box: list[Cuts], rule: str) -> list[Floats]:
    """Climb from a few starts, then refine the best peak with ever smaller steps."""
    peaks = _corners(box, pull.size)
    for nominal_share, share in _STARTS:
        shares = [nominal_share] + [share] * (len(box) - 1)
        point = [_between(*ends, share) for ends, share in zip(box, shares, strict=True)]
        for _ in range(_SWEEPS_PER_START):
            _sweep(pull, box, rule, point, 0.5)
        peaks.append(point)
    best = np.argmax([_per_row(pull * _outcomes(peak, rule)[1]) for peak in peaks], axis=0)
    point = [np.array(options)[best, np.arange(len(best))] for options in zip(*peaks, strict=True)]
    for sweep in range(_REFINING_SWEEPS):
        _sweep(pull, box, rule, point, 0.25 / 2**sweep)
    return point


def _between(low: Floats, high: Floats, share: float) -> Floats:
    return np.clip(low + share * (high - low), low, high)


def _corners(box: list[Cuts], entries: int) -> list[list[Floats]]:
    """Return every corner of the box, or none where they are too many to try."""
    free = [np.asarray((low < high).any(axis=0)) for low, high in box]
    count = 2 ** sum(int(states.sum()) for states in free)
    if count > _MAX_CORNERS or count * entries > _MAX_CORNER_ENTRIES:
        return []
    options = [
        [np.where(up, high, low) for up in product(*[range(1 + int(moves)) for moves in states])]
        for (low, high), states in zip(box, free, strict=True)
    ]
    return [list(corner) for corner in product(*options)]


def _sweep(pull: Floats, box: list[Cuts], rule: str, point: list[Floats], step: float) -> None:
    """Improve `point` one array at a time. A parent's states touch separate columns."""
    for axis, (low, high) in enumerate(box):
        if (low == high).all():
            continue
        here, stride = point[axis], step * (high - low)
        options = np.clip([here, low, high, here - stride, here + stride], low, high)
        others = tuple(other + 1 for other in range(len(box)) if other != axis)
        gains = [
            (pull * _outcomes([*point[:axis], option, *point[axis + 1 :]], rule)[1]).sum(others)
            for option in options
        ]
        point[axis] = np.choose(np.argmax(gains, axis=0), options)
