"""Most probable states under the most plausible tables, by elimination in logarithms."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from scipy.special import logsumexp

from fuzzybn.inference import memory
from fuzzybn.inference.ordering import elimination_order, largest_table
from fuzzybn.inference.problem import Problem, Scope
from fuzzybn.numbers.arithmetic import Floats

_Factor = tuple[Scope, Floats]


def most_probable(problem: Problem, memory_limit: float) -> list[int]:
    """Return the targets' jointly most probable states, with all else summed out."""
    _, choices = _eliminate(problem, (), problem.targets, memory_limit)
    states: dict[int, int] = {}
    for variable, scope, best in reversed(choices):
        states[variable] = int(best[tuple(states[other] for other in scope)])
    return [states[target] for target in problem.targets]


def log_weights(
    problem: Problem, keep: Scope, maximised: Collection[int], memory_limit: float
) -> Floats:
    """Sum out all but `keep` and `maximised`, then maximise over the latter."""
    return _eliminate(problem, keep, maximised, memory_limit)[0]


def _eliminate(
    problem: Problem, keep: Scope, maximised: Collection[int], memory_limit: float
) -> tuple[Floats, list[tuple[int, Scope, np.ndarray]]]:
    last = set(maximised)
    order = elimination_order(problem.scopes, problem.cards, keep, last)
    memory.require(6 * largest_table(problem.scopes, problem.cards, order), memory_limit)
    position = {variable: index for index, variable in enumerate(order)}
    buckets: list[list[_Factor]] = [[] for _ in range(len(order) + 1)]

    def file(scope: Scope, values: Floats) -> None:
        first = min((position.get(variable, len(order)) for variable in scope), default=-1)
        buckets[first].append((scope, values))

    choices = []
    with np.errstate(divide="ignore"):
        for scope, table in zip(problem.scopes, problem.modes(), strict=True):
            file(scope, np.log(table).reshape(problem.shape(scope)))
        for variable, bucket in zip(order, buckets, strict=False):
            scope, total = _combined(problem, bucket, (variable,))
            if variable in last:
                choices.append((variable, scope[1:], total.argmax(axis=0)))
            file(scope[1:], np.asarray(total.max(0) if variable in last else logsumexp(total, 0)))
    return _combined(problem, buckets[-1], keep)[1], choices


def _combined(problem: Problem, factors: list[_Factor], leading: Scope) -> _Factor:
    scope = tuple(dict.fromkeys([*leading, *(v for own, _ in factors for v in own)]))
    total = np.zeros(problem.shape(scope))
    while factors:
        own, values = factors.pop()
        shape = [problem.cards[variable] if variable in own else 1 for variable in scope]
        total += values.transpose([own.index(v) for v in scope if v in own]).reshape(shape)
    return scope, total
