"""Guaranteed bounds from backward passes.

A goal is at most ``t`` exactly when ``max E[(gain - t base), evidence] <= 0``. A pass bounds that
maximum from above by taking the best column at each elimination. The findings' messages are not
negative and do not depend on ``t``, so their least and greatest values are worked out once; the
signed message takes whichever raises it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fuzzybn.inference.bounds.box import Box, Rows
from fuzzybn.inference.bounds.goals import UNBOUNDED, Goals
from fuzzybn.inference.bounds.likelihoods import bound_likelihoods, largest, on_support
from fuzzybn.inference.bounds.plan import Bucket, Plan
from fuzzybn.inference.bounds.polytree import enclose_polytree
from fuzzybn.inference.problem import Problem
from fuzzybn.inference.wide import (
    Numbers,
    Wide,
    choose,
    floats,
    quotient,
    ranks,
    signs,
    weighted_sum,
)
from fuzzybn.numbers.arithmetic import Floats

Likelihoods = dict[int, tuple[Numbers, Numbers]]
Pass = Callable[[Rows, Floats], tuple[Numbers, Numbers]]
"""Takes rows and a trial value for each; gives the bound, and how fast it falls in that value."""

_OVERSHOOT = 0.02
_TRIES, _TRIES_WHEN_RELAXED = 40, 8


class Enclosure:
    """Bounds goals at some levels, by passes in the order of `plan` or else as a polytree."""

    def __init__(self, problem: Problem, plan: Plan | None, levels: Floats) -> None:
        self.problem, self.plan, self.levels = problem, plan, levels
        self.box = Box.of(problem, levels)
        self._likelihoods: dict[int, Numbers] | None = None

    def bound(self, level: Rows, goals: Goals, start: Floats) -> Floats:
        """Return a bound on each goal, not below `start`. Row ``i`` is at ``levels[level[i]]``."""
        plan, count = self.plan, len(self.levels)
        if plan is None:
            return np.maximum(enclose_polytree(self.problem, self.box, level, goals), start)
        if self._likelihoods is None:
            self._likelihoods = bound_likelihoods(self.problem, plan, self.box, count)
        likelihoods, buckets = self._likelihoods, [b for b in plan.buckets if b.signed]

        def run(rows: Rows, trial: Floats) -> tuple[Numbers, Numbers]:
            chosen = goals.take(rows)
            base = chosen.base.reshape((*plan.target_shape, -1))
            payoff = chosen.gain.reshape(base.shape) - trial * base
            factors = {
                variable: (both[..., level[rows]], both[..., level[rows] + count])
                for variable, both in likelihoods.items()
            }
            held: Callable = Wide if self.problem.may_underflow else np.asarray
            return signed_pass(buckets, self.box, level[rows], held(payoff), held(base), factors)

        return safe_root(run, start, tries=_TRIES_WHEN_RELAXED if plan.relaxed else _TRIES)


def safe_root(
    run: Pass, start: Floats, overshoot: float = _OVERSHOOT, tries: int = _TRIES
) -> Floats:
    """Return values, not below `start`, at which the true maximum is proved not to be positive.

    Newton's steps approach a convex function's root from below, so each overshoots a little. Once
    one lands beyond the root, the chord back lies above the function, and its root is safe too.
    """
    bound = np.full(len(start), UNBOUNDED)
    rows = np.flatnonzero(start < UNBOUNDED)
    trial, previous = start[rows], None
    for _ in range(tries):
        if len(rows) == 0:
            break
        excess, slope = run(rows, trial)
        safe = signs(excess) <= 0
        with np.errstate(over="ignore"):
            if previous is None:
                bound[rows[safe]] = trial[safe]
            else:
                share = 1 / (1 + np.abs(floats(excess / previous[1])))
                bound[rows[safe]] = (previous[0] + (trial - previous[0]) * share)[safe]
            root = trial + floats(quotient(excess, slope))
            ahead = root + overshoot * (root - start[rows]) + 4 * np.spacing(np.abs(root))
        going = ~safe & (signs(slope) > 0) & (ahead < UNBOUNDED)
        rows, trial, previous = rows[going], ahead[going], (trial[going], excess[going])
    return bound


def signed_pass(
    buckets: Sequence[Bucket],
    box: Box,
    rows: Rows,
    payoff: Numbers,
    base: Numbers,
    likelihoods: Likelihoods,
) -> tuple[Numbers, Numbers]:
    """Bound the expectation of `payoff`, and return that of `base` under the same choices."""
    for bucket in buckets:
        assert bucket.signed is not None
        payoff, base = bucket.signed.aligned(payoff), bucket.signed.aligned(base)
        if bucket.signed.dropped:
            pick = largest(ranks(payoff))
            payoff, base = weighted_sum(pick, payoff), weighted_sum(pick, base)
        if bucket.likelihoods:
            factor = choose(signs(payoff) > 0, *likelihoods[bucket.variable])
            payoff, base = payoff * factor, base * factor
        columns = box.columns(bucket.variable, bucket.table_shape, rows)
        columns, payoff, base = on_support(bucket, columns, payoff, base)
        table = columns.best(ranks(payoff))
        payoff, base = weighted_sum(table, payoff), weighted_sum(table, base)
    return payoff, base
