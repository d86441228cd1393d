"""pgmpy's factor operations, carried out in L-R arithmetic.

The arithmetic treats entries as unrelated, so what it yields is marked as an approximation.
Operations that only pick or move entries keep their guarantees.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np
from pgmpy import logger

from fuzzybn.errors import InputError
from fuzzybn.factors.scope import (
    Scope,
    arrange,
    as_list,
    axes_of,
    cell_name,
    join,
    scope_of,
    state_numbers,
    without,
)
from fuzzybn.factors.table import FuzzyTable, entries_of
from fuzzybn.numbers.arithmetic import ProductRule
from fuzzybn.numbers.array import FuzzyArray
from fuzzybn.numbers.number import FuzzyNumber


class FuzzyAlgebra(FuzzyTable):
    """The operations of fuzzy tables. As in pgmpy, they work in place unless told otherwise."""

    def product(self, phi1: Any, inplace: bool = True, *, rule: ProductRule = "secant") -> Any:
        """Multiply by a factor or a number.

        Parameters
        ----------
        phi1 : DiscreteFactor, float or FuzzyNumber
            A fuzzy or a crisp operand. States are matched by name.
        inplace : bool, default True
            Change this table, or else return a new FuzzyFactor.
        rule : {"secant", "tangent", "symmetric"}
            The product rule; ``secant`` keeps the true end points.
        """
        scope, first, second = self._lined_up(phi1)
        return self._computed(scope, first.multiply(second, rule), inplace, phi1)

    def sum(self, phi1: Any, inplace: bool = True) -> Any:
        """Add a factor or a number. The arguments are those of `product`."""
        scope, first, second = self._lined_up(phi1)
        return self._computed(scope, first + second, inplace, phi1)

    def divide(self, phi1: Any, inplace: bool = True, *, rule: ProductRule = "secant") -> Any:
        """Divide by a number, or by a factor over some of the same variables.

        The arguments are those of `product`. A crisp zero divided by anything is zero, as in
        pgmpy; otherwise a divisor that reaches zero is an error.
        """
        scope, dividend, divisor = self._lined_up(phi1)
        if extra := without(scope, self.variables):
            raise InputError(f"the divisor has {next(iter(extra))!r}, which the dividend lacks")
        zero = (dividend.lower[0] == 0) & (dividend.upper[0] == 0)
        divisor = divisor.map(lambda ends: np.where(zero, 1, ends))
        reaches_zero = (divisor.lower[0] <= 0) & (divisor.upper[0] >= 0)
        if reaches_zero.any():
            at = int(np.argmax(reaches_zero))
            raise InputError(
                f"the divisor reaches zero at {cell_name(scope, at) or 'its only entry'}: it runs "
                f"from {divisor.lower[0].flat[at]:g} to {divisor.upper[0].flat[at]:g}"
            )
        return self._computed(scope, dividend.divide(divisor, rule), inplace, phi1)

    def marginalize(self, variables: Iterable[Hashable], inplace: bool = True) -> Any:
        """Sum out a list of variables, in place or into a new factor."""
        return self._collapsed(FuzzyArray.sum, variables, inplace)

    def maximize(self, variables: Iterable[Hashable], inplace: bool = True) -> Any:
        """Take the maximum over a list of variables, cut by cut, in place or into a new factor."""
        return self._collapsed(FuzzyArray.max, variables, inplace)

    def reduce(
        self,
        values: Iterable[tuple[Hashable, Any]],
        inplace: bool = True,
        show_warnings: bool = True,
    ) -> Any:
        """Fix some variables at given states. The entries that remain keep their guarantees.

        Parameters
        ----------
        values : list of (variable, state)
            States go by name or, failing that, all by position.
        inplace : bool, default True
            Change this table, or else return a new one.
        show_warnings : bool, default True
            Whether to log the use of positions, as pgmpy does.
        """
        scope, fixed = scope_of(self), self._fixed_states(values, show_warnings)
        index = tuple(fixed.get(variable, slice(None)) for variable in scope)
        attained = self._attained and self._attained.select(index)
        table = self._receiver(inplace, conditional=True)
        table._store(without(scope, fixed), self.entries.select(index), attained, self._approximate)
        return None if inplace else table

    def identity_factor(self) -> Any:
        """Return a FuzzyFactor of crisp ones over the same variables."""
        table = self._receiver(inplace=False)
        table._store(scope_of(self), FuzzyArray.crisp(np.ones(self.values.shape)))
        return table

    # Defining these here lets them take precedence when the left operand is a crisp factor.
    def __rmul__(self, other: Any) -> Any:
        return self.product(other, inplace=False)

    def __radd__(self, other: Any) -> Any:
        return self.sum(other, inplace=False)

    def __rtruediv__(self, other: Any) -> Any:
        scope, entries = _operand(other)
        dividend = self.identity_factor()
        if scope:
            dividend._store(scope, entries)
        else:
            dividend.product(other)
        return dividend.divide(self, inplace=False)

    __array_ufunc__ = None  # makes NumPy scalars defer to the reflected operators

    def _receiver(self, inplace: bool, conditional: bool = False) -> Any:
        """Return the table to store a result in. `conditional` says that a CPD remains one."""
        raise NotImplementedError

    def _fixed_states(self, values: Iterable[Any], show_warnings: bool) -> dict[Hashable, int]:
        pairs = as_list(values, "values")
        if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
            raise TypeError(f"values must be a list of (variable, state) tuples: got {pairs!r}")
        scope, states = scope_of(self), dict(pairs)
        fixed = state_numbers(scope, states, by_position=True)
        if show_warnings and any(state not in scope[v] for v, state in states.items()):
            logger.warning(f"{self._title()}: reading the states in {pairs} as positions")
        return fixed

    def _lined_up(self, other: Any) -> tuple[Scope, FuzzyArray, FuzzyArray]:
        ours, (theirs, entries) = scope_of(self), _operand(other)
        scope = join(ours, theirs)
        return scope, arrange(self.entries, ours, scope), arrange(entries, theirs, scope)

    def _collapsed(self, operation: Any, variables: Iterable[Hashable], inplace: bool) -> Any:
        scope, gone = scope_of(self), as_list(variables, "variables")
        if not gone:
            return None if inplace else self.copy()
        entries = operation(self.entries, axes_of(scope, gone))
        return self._computed(without(scope, gone), entries, inplace)

    def _computed(self, scope: Scope, entries: FuzzyArray, inplace: bool, other: Any = None) -> Any:
        inherited = self._approximate or getattr(other, "is_approximate", False)
        table = self._receiver(inplace)
        table._store(scope, entries, approximate=inherited or not entries.is_crisp)
        return None if inplace else table


def _operand(other: Any) -> tuple[Scope, FuzzyArray]:
    if isinstance(other, Real | FuzzyNumber | tuple):
        return {}, FuzzyArray.of([other], 1, lambda _: "the operand").reshape(())
    entries = entries_of(other)
    return scope_of(other), entries
