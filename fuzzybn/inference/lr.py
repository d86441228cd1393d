"""Variable elimination with L-R operations in place of real ones, as the literature does it.

The modes are the crisp posterior. The spreads guarantee nothing: the arithmetic lets P(x) and
P(not x) both be high at once, and Bayes' rule treats a term and the sum it is part of as unrelated.

All three product rules are homogeneous in each operand, so every entry is kept as a fuzzy
mantissa and its own power of two. No run of small likelihoods can then underflow, even one that
favours one state for a long time before turning to another.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fuzzybn.errors import ImpossibleEvidenceError, InputError, LimitError
from fuzzybn.factors import FuzzyFactor
from fuzzybn.factors.scope import (
    Scope,
    arrange,
    axes_of,
    join,
    scope_of,
    shape_of,
    spread_over,
    without,
)
from fuzzybn.factors.table import entries_of
from fuzzybn.numbers.arithmetic import ProductRule, check_rule
from fuzzybn.numbers.array import FuzzyArray

# Below any real exponent, so that an entry that is zero never sets the scale of a sum.
_ZERO_EXPONENT = -(2**40)


@dataclass(frozen=True)
class _Scaled:
    """A factor whose entries are ``mantissas * 2**exponents``."""

    scope: Scope
    mantissas: FuzzyArray
    exponents: NDArray[np.int64]

    @classmethod
    def of(cls, scope: Scope, entries: FuzzyArray, exponents: NDArray[np.int64] | int) -> _Scaled:
        reach = np.maximum(np.abs(entries.lower[0]), np.abs(entries.upper[0]))
        size = np.where(entries.modes != 0, entries.modes, reach)
        shift = np.frexp(size)[1].astype(np.int64)
        total = np.where(size != 0, exponents + shift, _ZERO_EXPONENT)
        return cls(scope, _times_power_of_two(entries, -shift), total)

    def times(self, other: _Scaled, rule: ProductRule) -> _Scaled:
        scope = join(self.scope, other.scope)
        first, second = self.arranged(scope), other.arranged(scope)
        product = first.mantissas.multiply(second.mantissas, rule)
        return _Scaled.of(scope, product, first.exponents + second.exponents)

    def arranged(self, scope: Scope) -> _Scaled:
        exponents = spread_over(self.exponents[None], list(self.scope), scope)[0]
        return _Scaled(scope, arrange(self.mantissas, self.scope, scope), exponents)

    def summed(self, variables: Iterable[Hashable]) -> _Scaled:
        gone = list(variables)
        axes = axes_of(self.scope, gone)
        top = self.exponents.max(axis=axes, keepdims=True)
        total = _times_power_of_two(self.mantissas, self.exponents - top).sum(axes)
        return _Scaled.of(without(self.scope, gone), total, top.reshape(total.shape))


def lr_posterior(
    factors: Sequence[FuzzyFactor],
    targets: Sequence[Hashable],
    order: Sequence[Hashable],
    product: ProductRule = "secant",
    normalize: bool = True,
) -> FuzzyFactor:
    """Multiply factors and sum out all but the targets, in L-R arithmetic.

    Parameters
    ----------
    factors : list of FuzzyFactor
        The tables, already reduced at the evidence.
    targets : list
        The variables of the result, in its order.
    order : list
        The order in which to sum out the others.
    product : {"secant", "tangent", "symmetric"}
        The product rule. It also picks the quotient: by end points for ``secant``, else to first
        order.
    normalize : bool, default True
        Whether to divide by the fuzzy probability of the evidence.

    Returns
    -------
    FuzzyFactor
        Marked as an approximation. Its spreads may leave [0, 1].

    Raises
    ------
    InputError
        If the divisor reaches zero.
    """
    check_rule(product)
    scope: Scope = {}
    for factor in factors:
        own = scope_of(factor)
        scope |= join({name: scope[name] for name in own if name in scope}, own)
    axes_of(scope, targets)
    kept = {target: scope[target] for target in targets}
    with np.errstate(over="ignore", invalid="ignore"):
        terms = [_term(factor, scope, kept) for factor in factors]
        rest = [name for name in dict.fromkeys([*order, *scope]) if name not in kept]
        joint = _eliminate(terms, rest, product).arranged(kept)
        _refuse_overflow(joint.mantissas)
        result = _bayes(joint, product) if normalize else _unscaled(joint)
        _refuse_overflow(result)
    return FuzzyFactor.from_cuts(
        list(kept),
        shape_of(kept),
        result.modes,
        result.levels,
        result.lower,
        result.upper,
        approximate=True,
        state_names=kept,
    )


def _term(factor: FuzzyFactor, scope: Scope, kept: Scope) -> _Scaled:
    """Put a factor's states in the common order, and drop axes of length one."""
    own = {variable: scope[variable] for variable in factor.variables}
    entries = arrange(entries_of(factor), scope_of(factor), own)
    wide = {name: states for name, states in own.items() if len(states) > 1 or name in kept}
    return _Scaled.of(wide, entries.reshape(shape_of(wide)), 0)


def _eliminate(terms: list[_Scaled], order: list[Hashable], rule: ProductRule) -> _Scaled:
    """Bucket elimination: a term waits with the first of its variables to be summed out."""
    rank = {variable: at for at, variable in enumerate(order)}
    buckets: list[list[_Scaled]] = [[] for _ in range(len(order) + 1)]

    def place(term: _Scaled) -> None:
        buckets[min((rank[v] for v in term.scope if v in rank), default=-1)].append(term)

    for term in terms:
        place(term)
    for variable, bucket in zip(order, buckets, strict=False):
        if bucket:
            place(_product(bucket, rule).summed([variable]))
            bucket.clear()
    return _product(buckets[-1], rule)


def _product(terms: list[_Scaled], rule: ProductRule) -> _Scaled:
    result = terms[0]
    for term in terms[1:]:
        result = result.times(term, rule)
    return result


def _bayes(joint: _Scaled, rule: ProductRule) -> FuzzyArray:
    total = joint.summed(joint.scope)
    low, mode, high = total.mantissas.lower[0], total.mantissas.modes, total.mantissas.upper[0]
    if high == 0 and rule == "secant":
        raise ImpossibleEvidenceError("the evidence is impossible under every allowed table")
    if low <= 0:
        detail = f"is {low / mode:.3g} times its mode" if mode else "and its mode are zero"
        raise InputError(
            f"the divisor reaches zero in Bayes' rule: under the {rule} product, the low end of "
            f"the evidence's probability {detail}, so the L-R quotient has no bound. "
            "The bounds method does not need this division"
        )
    quotient = joint.mantissas.divide(total.mantissas, rule)
    return _times_power_of_two(quotient, joint.exponents - total.exponents)


def _unscaled(term: _Scaled) -> FuzzyArray:
    return _times_power_of_two(term.mantissas, term.exponents)


def _times_power_of_two(entries: FuzzyArray, exponents: NDArray[np.int64]) -> FuzzyArray:
    within_range = np.clip(exponents, -4096, 4096).astype(np.intc)
    return entries.map(lambda ends: np.ldexp(ends, within_range))


def _refuse_overflow(entries: FuzzyArray) -> None:
    if not (np.isfinite(entries.lower).all() and np.isfinite(entries.upper).all()):
        raise LimitError(
            "the L-R spreads grow past the largest floating-point number on this network; "
            "use the bounds method, whose ranges stay within [0, 1]"
        )
