"""The least and greatest values of the findings' messages, which a signed pass multiplies by.

A batch holds its levels twice: for the greatest values, and then for the least. A posterior
ignores a message's scale, so a message may be bounded after division by one of its entries.
Otherwise each table on the way would add its uncertainty, though all entries rise and fall alike.
"""

from __future__ import annotations

from functools import reduce
from operator import mul

import numpy as np

from fuzzybn.inference.bounds.box import Box
from fuzzybn.inference.bounds.columns import Columns
from fuzzybn.inference.bounds.plan import Bucket, Inflow, Plan
from fuzzybn.inference.problem import Problem
from fuzzybn.inference.wide import Numbers, Wide, choose, floats, ranks, signs, weighted_sum
from fuzzybn.numbers.arithmetic import Floats

_MOST_CORNER_ENTRIES = 2048
_FEWEST_TABLES_BEHIND = 3


def bound_likelihoods(problem: Problem, plan: Plan, box: Box, count: int) -> dict[int, Numbers]:
    """Return the product of the messages that each signed bucket takes in, at `count` levels."""
    twice, direction = box.take(np.tile(np.arange(count), 2)), np.repeat([1.0, -1.0], count)
    messages: dict[int, Numbers] = {}
    tables_behind: dict[int, int] = {}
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
        behind = sum(tables_behind[inflow.source] for inflow in bucket.likelihoods)
        tables_behind[bucket.variable] = behind + 1
        if may_rescale and _gains_by_rescaling(bucket, product, behind):
            columns = twice.columns(bucket.variable, (bucket.columns, 1))
            messages[bucket.variable] = _rescaled(columns, product, direction).reshape(
                (*bucket.shape, -1)
            )
        else:
            columns = twice.columns(bucket.variable, bucket.table_shape)
            columns, product = on_support(bucket, columns, product)
            table = columns.best(ranks(product) * direction)
            messages[bucket.variable] = weighted_sum(table, product)
    return products


def on_support(bucket: Bucket, columns: Columns, *messages: Numbers) -> tuple:
    """Cut a sparse table, and the messages it meets, to the states each column can take."""
    if (states := bucket.support) is None:
        return columns, *messages
    picked = [m[(states, *np.indices(m.shape[1:-1], sparse=True))] for m in messages]
    return columns.on_states(states), *picked


def largest(values: Floats) -> Floats:
    """Return weights that pick the largest value along the first axis."""
    states = np.arange(len(values)).reshape((-1, *[1] * (values.ndim - 1)))
    return (states == values.argmax(axis=0)).astype(float)


def _gains_by_rescaling(bucket: Bucket, product: Numbers, tables_behind: int) -> bool:
    states, *others, _ = product.shape
    return (
        states > 1
        and bucket.contexts == 1 < bucket.columns
        and (bucket.columns == 2 or tables_behind >= _FEWEST_TABLES_BEHIND)
        and states * 2**states * bucket.columns <= _MOST_CORNER_ENTRIES
        and max(others) == 1
        and bool(signs(product).all())
    )


def _rescaled(columns: Columns, product: Numbers, direction: Floats) -> Numbers:
    """Bound a message relative to its steadiest entry, at the levels where that is narrower.

    One entry's greatest value is convex in the incoming product and another's least is concave,
    so their ratio is extreme at a corner of the product's box.
    """
    states, count = product.shape[0], len(direction) // 2
    upper, opposite = np.tile(np.arange(count), 2), np.roll(np.arange(2 * count), count)
    product = product.reshape((states, 1, 1, -1))
    is_high = np.indices([2] * states, dtype=bool).reshape((states, 1, -1, 1))
    corners = choose(is_high, product[..., upper], product[..., upper + count])
    ends = weighted_sum(columns.best(ranks(corners) * direction), corners).transpose((1, 0, 2))
    plain = choose(direction > 0, ends[-1], ends[0])

    def widths(message: Numbers) -> Floats:
        return np.log(floats(message[:, upper] / message[:, upper + count]))

    plain_widths = widths(plain)
    steadiest = int(plain_widths[:, 0].argmin())
    ratios = ends / ends[:, [steadiest]][..., opposite]
    is_steadiest = (np.arange(len(plain_widths)) == steadiest)[:, None]
    relative = choose(is_steadiest, 1.0, weighted_sum(largest(ranks(ratios) * direction), ratios))
    return choose(widths(relative).sum(axis=0) < plain_widths.sum(axis=0), relative, plain)


def _arriving(inflow: Inflow, message: Numbers, direction: Floats) -> Numbers:
    message = inflow.aligned(message)
    return weighted_sum(largest(ranks(message) * direction), message) if inflow.dropped else message
