"""The variables and states that label a table's axes, and the lining up of two tables."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fuzzybn.errors import InputError
from fuzzybn.numbers.array import FuzzyArray

Scope = dict[Hashable, list[Any]]
"""Each variable's states. The order of the keys is the order of the axes."""


def listed(names: Iterable[Any]) -> str:
    """Quote names for a message, up to a readable number."""
    quoted = [repr(name) for name in names]
    return ", ".join(quoted[:20]) + (f" and {len(quoted) - 20} more" if len(quoted) > 20 else "")


def as_list(names: Iterable[Any], argument: str) -> list[Any]:
    """Return names as a list. One bare string is refused, with the error that pgmpy raises."""
    if isinstance(names, str):
        raise TypeError(f"{argument} must be a list, such as [{names!r}], not a string")
    return list(names)


def make_scope(
    variables: Iterable[Hashable], cardinality: Iterable[int], state_names: Mapping | None
) -> Scope:
    """Check pgmpy's three arguments against each other. States without names are numbered."""
    names, sizes = as_list(variables, "variables"), list(cardinality)
    if len(names) != len(sizes):
        raise InputError(f"the variables {listed(names)} need one cardinality each: got {sizes}")
    if not isinstance(state_names, Mapping | None):
        raise InputError(f"state_names must map variables to lists of states: got {state_names!r}")
    scope: Scope = {}
    for variable, size in zip(names, sizes, strict=True):
        if variable in scope:
            raise InputError(f"{variable!r} appears twice among the variables of one table")
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"{variable!r} needs a whole number of states above 0: got {size!r}")
        states = (state_names or {}).get(variable, list(range(size)))
        if not isinstance(states, list | tuple) or not len(states) == len(set(states)) == size:
            raise InputError(f"{variable!r} needs {size} different state names: got {states!r}")
        scope[variable] = list(states)
    return scope


def scope_of(table: Any) -> Scope:
    """Return the scope of any pgmpy table."""
    return {
        variable: list(table.state_names.get(variable, range(size)))
        for variable, size in zip(table.variables, table.cardinality, strict=True)
    }


def shape_of(scope: Scope) -> tuple[int, ...]:
    """Return the number of states of each variable."""
    return tuple(map(len, scope.values()))


def without(scope: Scope, variables: Iterable[Hashable]) -> Scope:
    """Return the scope that is left when some variables go."""
    gone = set(variables)
    return {variable: states for variable, states in scope.items() if variable not in gone}


def axes_of(scope: Scope, variables: Iterable[Hashable]) -> tuple[int, ...]:
    """Return the axis of each variable, once each."""
    axes = {variable: axis for axis, variable in enumerate(scope)}
    wanted = dict.fromkeys(variables)
    for variable in wanted:
        if variable not in axes:
            raise InputError(f"{variable!r} is not in this table, which has {listed(scope)}")
    return tuple(axes[variable] for variable in wanted)


def state_number(scope: Scope, variable: Hashable, state: Any) -> int:
    """Return the position of a named state."""
    if state not in scope[variable]:
        raise InputError(
            f"{variable!r} has no state {state!r}; its states are {listed(scope[variable])}"
        )
    return scope[variable].index(state)


def state_numbers(scope: Scope, states: Mapping, *, by_position: bool = False) -> dict[Any, int]:
    """Look up states by name. With `by_position`, fall back on positions for all, as pgmpy does."""
    axes_of(scope, states)
    unnamed = any(state not in scope[variable] for variable, state in states.items())
    if by_position and unnamed and all(_is_position(scope[v], s) for v, s in states.items()):
        return {variable: int(state) for variable, state in states.items()}
    return {variable: state_number(scope, variable, state) for variable, state in states.items()}


def _is_position(states: list[Any], state: Any) -> bool:
    return isinstance(state, int | np.integer) and 0 <= int(state) < len(states)


def cell_index(scope: Scope, states: Mapping, *, by_position: bool = False) -> tuple[int, ...]:
    """Return the index of the one entry that `states` names."""
    axes_of(scope, states)
    if missing := without(scope, states):
        raise InputError(f"give a state for every variable of the table; missing {listed(missing)}")
    return tuple(
        state_numbers(scope, {variable: states[variable]}, by_position=by_position)[variable]
        for variable in scope
    )


def cell_states(scope: Scope, position: int) -> list[Any]:
    """Return the states of the entry at a flat position."""
    index = np.unravel_index(position, shape_of(scope))
    return [states[at] for states, at in zip(scope.values(), index, strict=True)]


def cell_name(scope: Scope, position: int) -> str:
    """Name the entry at a flat position, as in ``A=yes, B=no``."""
    states = cell_states(scope, position)
    return ", ".join(f"{name}={state}" for name, state in zip(scope, states, strict=True))


def join(first: Scope, second: Scope) -> Scope:
    """Return the union of two scopes. As in pgmpy, named states prevail over numbered ones."""
    joined = first | second
    for variable in first.keys() & second.keys():
        ours, theirs = first[variable], second[variable]
        numbered = list(range(len(ours)))
        same = set(ours) == set(theirs)
        if len(ours) != len(theirs) or not (same or numbered in (ours, theirs)):
            raise InputError(
                f"{variable!r} has the states {listed(ours)} in one table "
                f"and {listed(theirs)} in the other"
            )
        joined[variable] = theirs if ours == numbered and not same else ours
    return joined


def arrange(entries: FuzzyArray, scope: Scope, target: Scope) -> FuzzyArray:
    """Lay entries out to broadcast over a wider scope, matching states by name."""
    for axis, (variable, states) in enumerate(scope.items()):
        if states != target[variable] and set(states) == set(target[variable]):
            order = [states.index(state) for state in target[variable]]
            entries = entries.select((*[slice(None)] * axis, order))
    return entries.map(lambda ends: spread_over(ends, list(scope), target))


def spread_over(array: np.ndarray, variables: Sequence[Hashable], target: Scope) -> np.ndarray:
    """Reorder and pad the axes after the first, which belong to `variables`, to fit `target`."""
    axes = [variables.index(variable) + 1 for variable in target if variable in variables]
    shape = [len(states) if variable in variables else 1 for variable, states in target.items()]
    return array.transpose(0, *axes).reshape(len(array), *shape)
