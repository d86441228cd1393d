"""A factor whose entries are fuzzy numbers. Queries return one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fuzzybn.errors import InputError
from fuzzybn.factors.algebra import FuzzyAlgebra
from fuzzybn.factors.display import RANGE_HEADER, Grid, range_cells, some_rows
from fuzzybn.factors.scope import Scope, cell_name, cell_states, make_scope, scope_of, shape_of
from fuzzybn.numbers.arithmetic import ProductRule
from fuzzybn.numbers.array import FuzzyArray

Factor = TypeVar("Factor", bound="FuzzyFactor")


class FuzzyFactor(FuzzyAlgebra):
    """A ``DiscreteFactor`` whose entries are fuzzy numbers, and whose `values` are their modes.

    Parameters
    ----------
    variables : list
        The variables, one per axis.
    cardinality : list of int
        The number of states of each.
    values : array_like
        The entries, flat or nested, with the last variable changing fastest. Each is a number,
        ``(low, mode, high)``, four vertices or a FuzzyNumber.
    state_names : dict, optional
        Variable to its list of states. By default states are numbered from 0.

    Examples
    --------
    >>> phi = FuzzyFactor(["Valve"], [2], [(0.7, 0.8, 0.9), 0.2], {"Valve": ["open", "stuck"]})
    >>> print(phi * phi)
    Valve  most plausible  low   high  range
    -----  --------------  ----  ----  -------------
    open   0.64            0.49  0.81  approximation
    stuck  0.04            0.04  0.04  approximation
    """

    def __init__(
        self,
        variables: Iterable[Hashable],
        cardinality: Iterable[int],
        values: Any,
        state_names: Mapping | None = None,
    ) -> None:
        scope = make_scope(variables, cardinality, state_names)
        self._store(scope, _read_entries(values, scope))

    @classmethod
    def from_cuts(
        cls: type[Factor],
        variables: Iterable[Hashable],
        cardinality: Iterable[int],
        values: ArrayLike,
        alphas: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        attained: tuple[ArrayLike, ArrayLike] | None = None,
        approximate: bool = False,
        state_names: Mapping | None = None,
    ) -> Factor:
        """Build a factor from nested cuts.

        Parameters
        ----------
        variables, cardinality, state_names
            As for the constructor.
        values : array_like
            The modes, each inside its last cut.
        alphas : array_like
            Levels that rise from 0 to 1.
        lower, upper : array_like
            The ends of the cuts, with the level axis first.
        attained : (array_like, array_like), optional
            For a computed result, nested ends inside the cuts that allowed inputs really give.
        approximate : bool, default False
            Whether the cuts come from an approximation that guarantees nothing.
        """
        scope = make_scope(variables, cardinality, state_names)
        levels = np.array(alphas, dtype=float)
        shape = shape_of(scope)
        ends = [_shaped(end, (levels.size, *shape)) for end in (lower, upper, *(attained or ()))]
        modes = _shaped(values, shape)
        entries = _read_entries(FuzzyArray(levels, ends[0], ends[1], modes), scope)
        inner = None if attained is None else _read_entries(FuzzyArray(levels, *ends[2:]), scope)
        if inner is not None:
            outside = ((inner.lower < entries.lower) | (inner.upper > entries.upper)).any(axis=0)
            if outside.any():
                name = _name(scope, int(np.argmax(outside)))
                raise InputError(f"{name}: attained ranges must lie inside the cuts")
        return cls._assemble(scope, entries, attained=inner, approximate=approximate)

    def normalize(self, inplace: bool = True, *, rule: ProductRule = "secant") -> Any:
        """Divide the entries by their fuzzy sum. A result of the bounds method stays as it is.

        Parameters
        ----------
        inplace : bool, default True
            Change this factor, or else return a new one.
        rule : {"secant", "tangent", "symmetric"}
            ``secant`` divides by end points; the others to first order.
        """
        if self._attained is not None and math.isclose(self.values.sum(), 1):
            return None if inplace else self.copy()
        quotient = self.entries.divide(self.entries.sum(), rule)
        return self._computed(scope_of(self), quotient, inplace)

    def _receiver(self, inplace: bool, conditional: bool = False) -> FuzzyFactor:
        return self if inplace else object.__new__(FuzzyFactor)

    def _title(self) -> str:
        return f"phi({', '.join(map(str, self.variables))})"

    def _entry_name(self, position: int) -> str:
        return _name(scope_of(self), position)

    def _grid(self) -> Grid:
        scope = scope_of(self)

        def row(position: int) -> list[str]:
            number = self._number_at(np.unravel_index(position, shape_of(scope)))
            return [*map(str, cell_states(scope, position)), *range_cells(number)]

        return Grid([*map(str, scope), *RANGE_HEADER], some_rows(self.entries.size, row))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}:{len(states)}" for name, states in scope_of(self).items())
        return f"<{type(self).__name__} representing phi({sizes}) at {hex(id(self))}>"


def _name(scope: Scope, position: int) -> str:
    return f"phi({cell_name(scope, position)})"


def _read_entries(values: Any, scope: Scope) -> FuzzyArray:
    shape = shape_of(scope)
    return FuzzyArray.of(values, math.prod(shape), lambda at: _name(scope, at)).reshape(shape)


def _shaped(values: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    array = np.array(values, dtype=float)
    if array.size != math.prod(shape):
        raise InputError(f"expected an array of shape {shape}: got {array.shape}")
    return array.reshape(shape)
