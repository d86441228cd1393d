"""Greedy orders for a backward pass. Small buckets have small contexts, so they are tight too."""

from __future__ import annotations

import heapq
import math

import numpy as np

from fuzzybn.inference.bounds.plan import PAYOFF, Plan, Planner, count_children, freed_parents
from fuzzybn.inference.problem import Problem

_WORK_PER_PLANNED_STEP, _MOST_ORDERS = 300, 24


def affordable_plan(problem: Problem, most_work: float, size_limit: float) -> Plan:
    """Return a plan within the limits, trying other orders before relaxing any bucket."""
    plan, bias = _factored_plan(problem, math.inf), None
    rng = np.random.default_rng(0)
    for _ in range(min(plan.work // (_WORK_PER_PLANNED_STEP * len(plan.buckets)), _MOST_ORDERS)):
        other_bias = rng.standard_normal(len(plan.buckets)).tolist()
        if (other := _factored_plan(problem, math.inf, other_bias)).work < plan.work:
            plan, bias = other, other_bias
    limit = min(plan.largest, most_work, size_limit)
    while (plan.work > most_work or plan.largest > size_limit) and limit >= 1:
        plan, limit = _factored_plan(problem, limit, bias), limit / 2
    return plan


def _factored_plan(problem: Problem, size_limit: float, bias: list[float] | None = None) -> Plan:
    """Keep the findings' messages apart from the signed one for as long as possible.

    Where a bucket would pass `size_limit`, its messages give up context variables, which keeps
    the bound valid and loosens it. `bias` is added to each variable's log cost, to vary the order.
    """
    planner = Planner(problem, size_limit, sparse=True)

    def cost(variable: int) -> float:
        return math.log(planner.cost(variable)) + (bias[variable] if bias else 0)

    heap = [(cost(variable), variable) for variable in planner.childless()]
    heapq.heapify(heap)
    while heap:
        queued_cost, variable = heapq.heappop(heap)
        if (current := cost(variable)) > queued_cost:
            heapq.heappush(heap, (current, variable))
            continue
        for freed in planner.eliminate(variable, planner.messages_on(variable)):
            heapq.heappush(heap, (cost(freed), freed))
    return planner.plan()


def chained_plan(problem: Problem, tries: int) -> Plan:
    """Pass one signed message through all variables, in the cheapest of some greedy orders."""
    rng = np.random.default_rng(0)
    orders = [_narrow_order(problem, rng, noise=min(attempt, 1)) for attempt in range(tries)]
    planner, source = Planner(problem, math.inf, sparse=False), PAYOFF
    for variable in min(orders)[1]:
        planner.eliminate(variable, [source])
        source = variable
    return planner.plan()


def _narrow_order(
    problem: Problem, rng: np.random.Generator, noise: float
) -> tuple[int, list[int]]:
    """Return the work and the order of always taking the step that widens the message least."""
    children_left, cards = count_children(problem), problem.cards
    ready = [variable for variable, count in enumerate(children_left) if count == 0]
    bias = np.exp(noise * rng.standard_normal(len(cards))).tolist()
    frontier, order, work = set(problem.targets), [], 0

    def growth(variable: int) -> float:
        new = [
            cards[parent] for parent in problem.tables[variable].parents if parent not in frontier
        ]
        return bias[variable] * math.prod(new) / cards[variable]

    while ready:
        ready.remove(variable := min(reversed(ready), key=growth))
        order.append(variable)
        frontier.update(problem.scopes[variable])
        work += problem.size(tuple(frontier))
        frontier.discard(variable)
        ready += freed_parents(problem, variable, children_left)
    return work, order
