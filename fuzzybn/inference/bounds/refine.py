"""Close the gap that the first climb and the first enclosure leave, within the budget."""

from __future__ import annotations

import numpy as np

from fuzzybn.inference.bounds.branching import branch_and_bound
from fuzzybn.inference.bounds.effort import CALL_OVERHEAD, Effort, Meter, Round
from fuzzybn.inference.bounds.enumeration import enumerate_level
from fuzzybn.inference.bounds.forward import enclose_forward
from fuzzybn.inference.bounds.orders import chained_plan
from fuzzybn.inference.bounds.search import Search

_VERY_LOOSE = 1 / 3  # an enclosure half as wide again as the attained range
_MOST_RESTARTS, _SWEEP_WORK = 32, 15


def refine(search: Search, effort: Effort, share: float) -> None:
    """Improve a batch in place. It may use `share` of each budget."""
    for attempt in effort.rounds:
        is_small = search.box.entries <= attempt.most_entries
        if is_small:
            _enumerate(search, attempt)
        if search.worst_gap() > attempt.tolerated_gap:
            enclose_forward(search, attempt.forward * share)
        if not is_small and search.worst_gap() < _VERY_LOOSE:
            continue
        if len(search.open_rows()):
            _restart(search, attempt.restarts * share)
        if len(search.open_rows()) and not search.problem.may_underflow:
            _branch(search, Meter(attempt.branching * share))


def _enumerate(search: Search, attempt: Round) -> None:
    rows = search.open_rows()
    for level in np.unique(search.levels[rows]):
        if not enumerate_level(search, rows[search.levels[rows] == level], attempt):
            break


def _restart(search: Search, budget: float) -> None:
    """Climb from seeded random extremes, since the first climb may have found a local maximum."""
    budget -= 10 * CALL_OVERHEAD * len(search.problem.tables)
    climbs = int(min(budget / (_SWEEP_WORK * search.evaluation_work), search.batch))
    if climbs < 1:
        return
    rows = search.open_rows()
    urgency = search.urgency(rows, search.bound[rows])
    rows = rows.repeat(
        np.minimum(np.ceil(climbs * urgency / urgency.sum()), _MOST_RESTARTS).astype(int)
    )[:climbs]
    rng = np.random.default_rng(0)
    start = [
        group.best(rng.standard_normal((*like.shape[:2], len(rows))))
        for group, like in zip(search.box.take(rows).groups, search.best.choice, strict=True)
    ]
    search.climb_from(rows, start)


def _branch(search: Search, meter: Meter) -> None:
    count = len(search.problem.tables)
    if meter.left < CALL_OVERHEAD * count**2:
        return
    plan = chained_plan(
        search.problem, int(np.clip(meter.left / CALL_OVERHEAD / count / 200, 1, 100))
    )
    if 40 * plan.work < min(meter.left, 2 * search.room):
        branch_and_bound(search, plan, meter)
