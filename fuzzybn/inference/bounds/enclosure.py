"""Guaranteed bounds from backward passes.

A goal is at most ``t`` exactly when ``max E[(gain - t base), evidence] <= 0``. A pass bounds that
maximum from above by taking the best column at each elimination. The findings' messages are not
negative and do not depend on ``t``, so their least and greatest values are worked out once; the
signed message takes whichever raises it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from operator import mul

import numpy as np

from fuzzybn.inference.bounds.box import Box, Rows
from fuzzybn.inference.bounds.columns import Columns
from fuzzybn.inference.bounds.goals import UNBOUNDED, Goals
from fuzzybn.inference.bounds.plan import Bucket, Inflow, Plan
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
            twice = self.box.take(np.tile(np.arange(count), 2))
            self._likelihoods = _likelihoods(self.problem, plan, twice, count)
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
            pick = _largest(ranks(payoff))
            payoff, base = weighted_sum(pick, payoff), weighted_sum(pick, base)
        if bucket.likelihoods:
            factor = choose(signs(payoff) > 0, *likelihoods[bucket.variable])
            payoff, base = payoff * factor, base * factor
        columns = box.columns(bucket.variable, bucket.table_shape, rows)
        columns, payoff, base = _on_support(bucket, columns, payoff, base)
        table = columns.best(ranks(payoff))
        payoff, base = weighted_sum(table, payoff), weighted_sum(table, base)
    return payoff, base


def _on_support(bucket: Bucket, columns: Columns, *messages: Numbers) -> tuple:
    """Cut a sparse table, and the messages it meets, to the states each column can take."""
    if (states := bucket.support) is None:
        return columns, *messages
    picked = [m[(states, *np.indices(m.shape[1:-1], sparse=True))] for m in messages]
    return columns.on_states(states), *picked


def _likelihoods(problem: Problem, plan: Plan, twice: Box, count: int) -> dict[int, Numbers]:
    """Return the product of the findings' messages that each signed bucket takes in.

    The batch holds `count` levels twice: for the greatest values, and then for the least.
    """
    direction = np.repeat([1.0, -1.0], count)
    messages: dict[int, Numbers] = {}
    products = {}
    # A relaxed message has no one scale. Where only the evidence as a whole is known to be likely,
    # a ratio could overflow.
    may_rescale = not plan.relaxed and not problem.evidence_is_likely
    for bucket in plan.buckets:
        factors = [
            _arriving(inflow, messages.pop(inflow.source), direction)
            for inflow in bucket.likelihoods
        ]
        if bucket.signed:
            if factors:
                products[bucket.variable] = reduce(mul, factors)
            continue
        if not factors or plan.relaxed:
            one = np.ones((problem.cards[bucket.variable], *[1] * len(bucket.shape), 2 * count))
            factors.append(Wide(one) if problem.may_underflow else one)
        product = reduce(mul, factors)
        columns = twice.columns(bucket.variable, bucket.table_shape)
        binary = bucket.shape == (2,) and product.shape[:-1] == (2, 1)
        if may_rescale and binary and signs(product).all():
            messages[bucket.variable] = _binary_ratio(columns.best, product, direction)
        else:
            columns, product = _on_support(bucket, columns, product)
            table = columns.best(ranks(product) * direction)
            messages[bucket.variable] = weighted_sum(table, product)
    return products


def _binary_ratio(best: Callable[[Floats], Floats], product: Numbers, direction: Floats) -> Numbers:
    """Send a message between two binary variables as the exact range of its likelihood ratio.

    A posterior ignores a message's scale, so its first entry is made 1. Otherwise one entry would
    be bounded under the greatest findings' likelihoods and the other under the least.
    """
    count = len(direction) // 2
    same, opposite = np.arange(2 * count), np.roll(np.arange(2 * count), count)
    first = np.array([True, False])[:, None, None]
    ratios = []
    for rows in same, opposite:
        # A corner of the incoming box. The least ratio takes the same two, in the other order.
        corner = choose(first, product[..., rows], product[..., opposite[rows]])
        above = weighted_sum(best(ranks(corner) * direction), corner)[1]
        below = weighted_sum(best(ranks(corner) * -direction), corner)[0]
        ratios.append(above / below)
    wider = (floats(ratios[0] / ratios[1]) - 1) * direction > 0
    return choose(first[..., 0], 1.0, choose(wider, *ratios)[None])


def _arriving(inflow: Inflow, message: Numbers, direction: Floats) -> Numbers:
    message = inflow.aligned(message)
    return (
        weighted_sum(_largest(ranks(message) * direction), message) if inflow.dropped else message
    )


def _largest(values: Floats) -> Floats:
    """Return weights that pick the largest value along the first axis."""
    states = np.arange(len(values)).reshape((-1, *[1] * (values.ndim - 1)))
    return (states == values.argmax(axis=0)).astype(float)
