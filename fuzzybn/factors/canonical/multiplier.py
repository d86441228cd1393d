"""Multiplier tables of human reliability: a nominal error probability, scaled by its context.

With the nominal probability N, and the product C of one multiplier per parent, the probability of
error is ``min(N C, 1)`` or ``N C / (N (C - 1) + 1)``. Both rise with every parameter, so the ends
of an entry come from the ends of the parameters.

Where the cap is never reached, the table is a noisy-AND: divide each parent's multipliers by their
greatest, and N takes up those factors. That decomposes. Otherwise no chain of small tables keeps
the ties, and attained values are searched for among the parameters.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzybn.errors import InputError
from fuzzybn.factors.canonical import parameters
from fuzzybn.factors.canonical.base import Cases, Reader
from fuzzybn.factors.canonical.multiplier_search import best_point, outcomes, per_row
from fuzzybn.factors.canonical.parameters import ONE, stacked
from fuzzybn.factors.canonical.pieces import DecomposableCPD, Hidden, piece
from fuzzybn.factors.cpd import FuzzyCPD
from fuzzybn.factors.scope import Scope, scope_of
from fuzzybn.numbers.arithmetic import Cuts, Floats
from fuzzybn.numbers.array import FuzzyArray
from fuzzybn.numbers.number import FuzzyNumber


class MultiplierCPD(DecomposableCPD):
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
        self._greatest = {
            name: float(array.upper.max()) for name, array in zip(read, arrays[1:], strict=True)
        }
        if not math.isfinite(math.prod(max(1.0, top) for top in self._greatest.values())):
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
        return not (self.is_crisp or self._is_plain_product())

    def _is_plain_product(self) -> bool:
        highest = self._arguments["nominal"].high * math.prod(self._greatest.values())
        return self._arguments["rule"] == "cap" and 0 < highest <= 1

    @property
    def decompose(self) -> Callable[[], list[FuzzyCPD]]:  # type: ignore[override]
        """The method that gives small tables. It exists only if the cap is never reached."""
        if not self._is_plain_product():
            raise AttributeError("a multiplier table that is capped or adjusted does not decompose")
        return super().decompose

    def _chain(self) -> list[FuzzyCPD]:
        start = self._parameters[0] * math.prod(self._greatest.values())
        previous = self._hidden("nominal", None, 2)
        pieces = [piece(previous, stacked([1 - start, start]))]
        for count, (name, top) in enumerate(self._greatest.items(), start=1):
            passes = self._parameters[count] / top
            active = stacked([0 * passes, passes])
            table, parents = stacked([1 - active, active]), previous | self._input(name)
            previous = self._hidden("after", name, 2)
            is_last = count == len(self._greatest)
            pieces.append(
                self._last_piece(parents, table) if is_last else piece(previous | parents, table)
            )
        return pieces

    def _chosen_parameters(self, chosen: dict[Hashable, Floats]) -> dict[str, Any]:
        multipliers = {}
        for name, top in self._greatest.items():
            step = chosen.get(Hidden(self.variable, "after", name), chosen[self.variable])
            multipliers[name] = dict(zip(self._defined_scope[name], top * step[1, 1], strict=True))
        start = chosen[Hidden(self.variable, "nominal")][1]
        nominal = min(start / math.prod(self._greatest.values()), 1)
        return {"nominal": nominal, "multipliers": multipliers}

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
        both = np.stack(outcomes(point, self._arguments["rule"]), axis=1)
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
        point = best_point(pull, box, self._arguments["rule"])
        tables = self._tables(point, cases)[:, self._row_order].reshape(current.shape)
        better = per_row(gradient * (tables - current)) > 0
        return np.where(better.reshape(-1, *[1] * (current.ndim - 1)), tables, current)

    def _tabulated_at(self, levels: Floats) -> MultiplierCPD:
        if np.isin(levels, self.alphas).all() or not self.is_tied:
            return self
        table = self.copy()
        table._parameters = [array.on_levels(levels) for array in self._parameters]
        table._reorder(scope_of(self))
        return table

    def _description(self) -> tuple[str, list[tuple[str, Any]]]:
        own = self._arguments
        rows = [(f"{n}={s}", m) for n, by in own["multipliers"].items() for s, m in by.items()]
        limit = "capped at 1" if own["rule"] == "cap" else "adjusted to stay below 1"
        sentence = f"multipliers for {own['active'][self.variable]}, {limit}"
        return sentence, [("nominal", own["nominal"]), *rows]


def tabulated_at(cpd: Any, levels: Floats) -> Any:
    """Return a table whose `entries` enclose the true ones at `levels`.

    A tied table's ends are curved, so interpolating between its stored levels can cut inside them.
    Any other table is returned as it is.
    """
    return cpd._tabulated_at(levels) if isinstance(cpd, MultiplierCPD) else cpd


def _multipliers(scope: Scope, parent: Hashable, given: Any) -> dict[Any, FuzzyNumber]:
    variable, read = next(iter(scope)), {}
    parameters.by_state(given, scope, parent, f"the multipliers of {parent!r} in {variable!r}")
    for state, value in given.items():
        place = f"the multiplier of {parent}={state} in {variable!r}"
        read[state] = parameters.number(value, place)
        if read[state].low <= 0:
            raise InputError(f"{place} must be above 0: got {read[state].low}")
    return read
