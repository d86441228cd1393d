"""The order of a backward pass: children before parents, in small and tight buckets.

A bucket's axes are its variable, that variable's parents, the context and the batch. The context
is whatever else its messages depend on. A column that is chosen afresh in each context is the
only source of slack, so small contexts are preferred.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzybn.inference.problem import Problem, Scope
from fuzzybn.inference.wide import Numbers

_WORK_PER_PLANNED_STEP, _MOST_ORDERS = 300, 24

PAYOFF = -1
"""The source of the signed message that a pass starts from."""


class Inflow(NamedTuple):
    """A message, and how to line it up with a bucket after giving up `dropped` variables."""

    source: int
    axes: tuple[int, ...]
    dropped: tuple[int, ...]
    shape: tuple[int, ...]

    def aligned(self, message: Numbers) -> Numbers:
        """Return the message on the bucket's axes, after one axis for the dropped variables."""
        return message.transpose(self.axes).reshape((*self.dropped, *self.shape, -1))


@dataclass(frozen=True)
class Bucket:
    """The step that eliminates one variable and sends a message over `parents + context`.

    For a sparse table, `support` lists along its first axis the states that each column can take.
    """

    variable: int
    signed: Inflow | None
    likelihoods: tuple[Inflow, ...]
    table_shape: tuple[int, ...]
    shape: tuple[int, ...]
    columns: int
    contexts: int
    size: int
    support: NDArray[np.intp] | None


@dataclass(frozen=True)
class Plan:
    """Buckets in the order they are worked. `relaxed` says whether any had to drop a variable."""

    buckets: list[Bucket]
    target_shape: tuple[int, ...]
    relaxed: bool

    @property
    def work(self) -> int:
        """Entries computed for one row."""
        return sum(bucket.size for bucket in self.buckets)

    @property
    def held(self) -> int:
        """At most this many entries of the findings' messages are kept for one row."""
        return sum(
            math.prod(inflow.shape + inflow.dropped)
            for b in self.buckets
            for inflow in b.likelihoods
        ) + sum(b.size for b in self.buckets if b.signed and len(b.likelihoods) > 1)

    @property
    def largest(self) -> int:
        """Entries in the largest bucket."""
        return max(bucket.size for bucket in self.buckets)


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
    planner = _Planner(problem, size_limit, sparse=True)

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
    planner, source = _Planner(problem, math.inf, sparse=False), PAYOFF
    for variable in min(orders)[1]:
        planner.eliminate(variable, [source])
        source = variable
    return planner.plan()


def _narrow_order(
    problem: Problem, rng: np.random.Generator, noise: float
) -> tuple[int, list[int]]:
    """Return the work and the order of always taking the step that widens the message least."""
    children_left, cards = _children(problem), problem.cards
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
        ready += _freed(problem, variable, children_left)
    return work, order


def _children(problem: Problem) -> list[int]:
    counts = [0] * len(problem.tables)
    for table in problem.tables:
        for parent in table.parents:
            counts[parent] += 1
    return counts


def _freed(problem: Problem, variable: int, children_left: list[int]) -> list[int]:
    """Count a variable as eliminated, and return the parents that have no other child left."""
    parents = problem.tables[variable].parents
    for parent in parents:
        children_left[parent] -= 1
    return [parent for parent in parents if children_left[parent] == 0]


class _Planner:
    def __init__(self, problem: Problem, size_limit: float, sparse: bool) -> None:
        self.problem, self.size_limit, self.sparse = problem, size_limit, sparse
        self.children_left = _children(problem)
        self.scopes: dict[int, Scope] = {PAYOFF: problem.targets}
        self.sources: list[list[int]] = [[] for _ in problem.tables]
        for target in problem.targets:
            self.sources[target].append(PAYOFF)
        self.given_up: dict[int, set[int]] = {}
        self.signed, self.relaxed = PAYOFF, False
        self.buckets: list[Bucket] = []

    def childless(self) -> list[int]:
        return [variable for variable, count in enumerate(self.children_left) if count == 0]

    def messages_on(self, variable: int) -> list[int]:
        return [source for source in self.sources[variable] if source in self.scopes]

    def context(self, variable: int, sources: list[int]) -> Scope:
        own = self.problem.scopes[variable]
        return tuple(dict.fromkeys([v for s in sources for v in self.scopes[s] if v not in own]))

    def cost(self, variable: int) -> int:
        context = self.context(variable, self.messages_on(variable))
        return self.problem.size(self.problem.tables[variable].parents + context)

    def eliminate(self, variable: int, sources: list[int]) -> list[int]:
        """Add the variable's bucket, and return the parents that it frees."""
        problem, table = self.problem, self.problem.tables[variable]
        support = table.support if self.sparse else None
        states = problem.cards[variable] if support is None else len(support)
        columns = table.mode.shape[1]
        context = self._within_limit(self.context(variable, sources), states * columns)
        scope, contexts = table.parents + context, problem.size(context)
        arriving = {v for source in sources for v in self.scopes[source]}
        joined = arriving.intersection(scope)
        inflows = {source: self._inflow(source, (variable, *scope)) for source in sources}
        signed = inflows.pop(self.signed, None)
        table_shape = problem.shape(table.parents) + (1,) * len(context)
        size = max(states * columns * contexts, problem.size((variable, *joined)))
        support = support if support is None else support.reshape((states, *table_shape))
        flows = signed, tuple(inflows.values())
        shapes = table_shape, problem.shape(scope)
        self.buckets.append(Bucket(variable, *flows, *shapes, columns, contexts, size, support))
        if signed:
            self.signed = variable
        elif self.relaxed:
            # A likelihood still varies with what it gives up, so it must meet the signed message
            # before that is summed out.
            hidden = arriving.union(*(self.given_up.pop(source, ()) for source in sources))
            self.given_up[variable] = hidden - {variable, *scope}
        self.scopes[variable] = scope
        for member in (*scope, *self.given_up.get(variable, ())):
            self.sources[member].append(variable)
        return _freed(problem, variable, self.children_left)

    def plan(self) -> Plan:
        return Plan(self.buckets, self.problem.shape(self.problem.targets), self.relaxed)

    def _within_limit(self, context: Scope, table_size: int) -> Scope:
        while context and table_size * self.problem.size(context) > self.size_limit:
            # The variable nearest the roots would otherwise be carried the longest.
            context = tuple(variable for variable in context if variable != min(context))
            self.relaxed = True
        return context

    def _inflow(self, source: int, axes: Scope) -> Inflow:
        scope, cards = self.scopes.pop(source), self.problem.cards
        dropped = tuple([v for v in scope if v not in axes])
        order = [scope.index(v) for v in dropped + axes if v in scope]
        shape = tuple([cards[v] if v in scope else 1 for v in axes])
        return Inflow(
            source, (*order, len(scope)), (self.problem.size(dropped),) if dropped else (), shape
        )
