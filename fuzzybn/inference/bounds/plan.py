"""The buckets of a backward pass, which eliminates children before parents.

A bucket's axes are its variable, that variable's parents, the context and the batch. The context
is whatever else its messages depend on. A column that is chosen afresh in each context is the
only source of slack.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzybn.inference.problem import Problem, Scope
from fuzzybn.inference.wide import Numbers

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


def count_children(problem: Problem) -> list[int]:
    """Return each variable's number of children."""
    counts = [0] * len(problem.tables)
    for table in problem.tables:
        for parent in table.parents:
            counts[parent] += 1
    return counts


def freed_parents(problem: Problem, variable: int, children_left: list[int]) -> list[int]:
    """Count a variable as eliminated, and return the parents that have no other child left."""
    parents = problem.tables[variable].parents
    for parent in parents:
        children_left[parent] -= 1
    return [parent for parent in parents if children_left[parent] == 0]


class Planner:
    """Builds a plan one elimination at a time. With `sparse`, buckets skip impossible states."""

    def __init__(self, problem: Problem, size_limit: float, sparse: bool) -> None:
        self.problem, self.size_limit, self.sparse = problem, size_limit, sparse
        self.children_left = count_children(problem)
        self.scopes: dict[int, Scope] = {PAYOFF: problem.targets}
        self.sources: list[list[int]] = [[] for _ in problem.tables]
        for target in problem.targets:
            self.sources[target].append(PAYOFF)
        self.given_up: dict[int, set[int]] = {}
        self.signed, self.relaxed = PAYOFF, False
        self.buckets: list[Bucket] = []

    def childless(self) -> list[int]:
        """Return the variables that may go first."""
        return [variable for variable, count in enumerate(self.children_left) if count == 0]

    def messages_on(self, variable: int) -> list[int]:
        """Return the sources of the messages that wait for a variable."""
        return [source for source in self.sources[variable] if source in self.scopes]

    def _context(self, variable: int, sources: list[int]) -> Scope:
        own = self.problem.scopes[variable]
        return tuple(dict.fromkeys([v for s in sources for v in self.scopes[s] if v not in own]))

    def cost(self, variable: int) -> int:
        """Return the entries of the message that eliminating a variable would send."""
        context = self._context(variable, self.messages_on(variable))
        return self.problem.size(self.problem.tables[variable].parents + context)

    def eliminate(self, variable: int, sources: list[int]) -> list[int]:
        """Add the variable's bucket, and return the parents that it frees."""
        problem, table = self.problem, self.problem.tables[variable]
        support = table.support if self.sparse else None
        states = problem.cards[variable] if support is None else len(support)
        columns = table.mode.shape[1]
        context = self._within_limit(self._context(variable, sources), states * columns)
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
        return freed_parents(problem, variable, self.children_left)

    def plan(self) -> Plan:
        """Return the finished plan."""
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
