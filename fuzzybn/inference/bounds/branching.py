"""Branch and bound on the columns with the most slack, best bound first, many nodes at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzybn.inference.bounds.box import Box, Choice, Rows
from fuzzybn.inference.bounds.effort import CALL_OVERHEAD, Meter
from fuzzybn.inference.bounds.enclosure import signed_pass
from fuzzybn.inference.bounds.goals import ROUNDING_MARGIN, UNBOUNDED
from fuzzybn.inference.bounds.plan import Plan
from fuzzybn.inference.bounds.search import Search
from fuzzybn.inference.bounds.tightening import tightened_pass
from fuzzybn.numbers.arithmetic import Floats

# In place of a group: a node to be tested again as it is, and one that no split can improve.
_UNSPLIT, _STUCK = -1, -2
_NEGLIGIBLE_SHARE = 1e-3  # of a node's excess; a column with less slack is not tightened
_WORK_PER_OVERHEAD = 4  # a round is made large enough to repay the interpreter's part
_FIRST_PASSES_PER_NODE, _LEAST_PASSES_PER_NODE = 100.0, 30.0


@dataclass(frozen=True)
class _Nodes:
    """Parts of the rows' boxes, each with a bound and the column on which to split it next."""

    row: Rows
    bound: Floats
    group: Rows
    column: Rows
    sets: list[Floats]
    reference: Choice

    def take(self, nodes: Rows) -> _Nodes:
        sets, reference = (
            [x.take(nodes, axis=-1) for x in part] for part in (self.sets, self.reference)
        )
        return _Nodes(
            self.row[nodes],
            self.bound[nodes],
            self.group[nodes],
            self.column[nodes],
            sets,
            reference,
        )

    def joined(self, other: _Nodes) -> _Nodes:
        def join(first: list, second: list) -> list:
            return [np.concatenate(pair, axis=-1) for pair in zip(first, second, strict=True)]

        row, bound, group, column = join(
            [self.row, self.bound, self.group, self.column],
            [other.row, other.bound, other.group, other.column],
        )
        return _Nodes(
            row,
            bound,
            group,
            column,
            join(self.sets, other.sets),
            join(self.reference, other.reference),
        )

    def box(self, whole: Box) -> Box:
        return replace(
            whole, groups=[type(g)(x) for g, x in zip(whole.groups, self.sets, strict=True)]
        )


def branch_and_bound(search: Search, plan: Plan, meter: Meter) -> None:
    """Lower the bounds of the open rows until they close or the budget is spent."""
    rows = search.open_rows()
    unsplit = np.full(len(rows), _UNSPLIT)
    sets = [group.data for group in search.box.take(rows).groups]
    pool = _Nodes(rows, search.bound[rows], unsplit, unsplit, sets, search.best.take(rows).choice)
    settled = np.full(len(search.bound), -np.inf)
    node_size = sum(x[..., 0].size for x in pool.sets + pool.reference)
    most = max(1, int(search.room / 8 / (plan.work + node_size + search.contraction.stored)))
    overhead = CALL_OVERHEAD * len(plan.buckets) * (len(plan.buckets) + 10)
    cost = _FIRST_PASSES_PER_NODE * plan.work
    while True:
        urgency = search.urgency(pool.row, pool.bound)
        urgency[pool.group == _STUCK] = 0
        order = np.argsort(-urgency, kind="stable")
        order, closed = np.split(order, [np.count_nonzero(urgency)])
        np.maximum.at(settled, pool.row[closed], pool.bound[closed])
        if (
            len(order) == 0
            or meter.left < cost + overhead / 2
            or len(order) * node_size > search.room
        ):
            break
        wanted = max(_WORK_PER_OVERHEAD * overhead, 4 * len(order) * node_size)
        count = int(np.clip(min(wanted, meter.left) / cost, 1, most))
        before = meter.left
        children = _bounded(search, plan, _split(search.box, pool.take(order[:count])), meter)
        cost = max(
            (before - meter.left - overhead) / len(order[:count]),
            _LEAST_PASSES_PER_NODE * plan.work,
        )
        meter.spend(2 * len(order) * node_size)
        pool = pool.take(order[count:]).joined(children)
    np.maximum.at(settled, pool.row, pool.bound)
    search.bound[rows] = np.minimum(search.bound[rows], settled[rows])


def _split(box: Box, nodes: _Nodes) -> _Nodes:
    """Replace each node by parts that between them hold all the extremes of its chosen column."""
    children = nodes.take(np.flatnonzero(nodes.group == _UNSPLIT))
    for index, group in enumerate(box.groups):
        parents = np.flatnonzero(nodes.group == index)
        if len(parents):
            origin, parts = type(group)(
                nodes.sets[index][:, nodes.column[parents], parents]
            ).split()
            new = nodes.take(parents[origin])
            place = slice(None), new.column, np.arange(len(origin))
            new.sets[index][place] = parts.data
            new.reference[index][place] = parts.centre()
            children = children.joined(new)
    return children


def _bounded(search: Search, plan: Plan, nodes: _Nodes, meter: Meter) -> _Nodes:
    """Test each node at its row's best value, and choose the column to split it on."""
    box, goals = nodes.box(search.box), search.goals.take(nodes.row)
    value, every = search.best.value[nodes.row], np.arange(len(nodes.row))
    trial = value + ROUNDING_MARGIN * search.best.scale[nodes.row]
    base = goals.base.reshape((*plan.target_shape, -1))
    payoff = goals.gain.reshape(base.shape) - trial * base
    least_base = signed_pass(plan.buckets, box, every, -base, base, {})[1]
    plain = signed_pass(plan.buckets, box, every, payoff, base, {})[0]
    meter.spend(10 * plan.work * len(every), 4 * len(plan.buckets))

    inherited = (nodes.bound - value) * np.where(least_base > 0, least_base, np.inf)
    negligible = np.where(plain > 0, _NEGLIGIBLE_SHARE * np.minimum(plain, inherited), np.inf)
    found = tightened_pass(plan, box, payoff, nodes.reference, negligible, meter)
    bound = _ratio_bound(trial, np.minimum(plain, found.excess), least_base)
    search.offer(nodes.row, found.choice, meter)

    group, column, slack = _slackest_columns(box, found.slack)
    improved = search.best.value[nodes.row] > value
    group = np.where(slack > 0, group, np.where(improved, _UNSPLIT, _STUCK))
    return _Nodes(
        nodes.row, np.minimum(nodes.bound, bound), group, column, nodes.sets, found.choice
    )


def _ratio_bound(trial: Floats, excess: Floats, least_base: Floats) -> Floats:
    """Use that a ratio passes `trial` by at most its excess over its least denominator."""
    positive = excess > 0
    with np.errstate(divide="ignore", over="ignore"):
        reach = np.where(positive, excess / np.where(positive, np.abs(least_base), 1), 0)
    return np.minimum(trial + reach, UNBOUNDED)


def _slackest_columns(box: Box, slacks: list[Floats]) -> tuple[Rows, Rows, Floats]:
    """Return the group, the place in it and the slack of each node's loosest free column."""
    slack = np.concatenate(
        [np.where(group.free(), own, 0) for group, own in zip(box.groups, slacks, strict=True)]
    )
    starts, slackest = np.cumsum([0, *map(len, slacks)]), slack.argmax(axis=0)
    group = np.searchsorted(starts, slackest, side="right") - 1
    return group, slackest - starts[group], slack.max(axis=0)
