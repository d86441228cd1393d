"""Set a pruned query up for elimination in L-R arithmetic."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np

from fuzzybn.errors import InputError
from fuzzybn.factors import FuzzyFactor
from fuzzybn.factors.scope import listed
from fuzzybn.inference import memory
from fuzzybn.inference.lr import lr_posterior
from fuzzybn.inference.ordering import elimination_order, largest_table
from fuzzybn.inference.question import Question
from fuzzybn.numbers.arithmetic import ProductRule

_WORKING_COPIES = 12


def lr_answer(
    question: Question, order: list[Hashable] | None, product: ProductRule, memory_limit: float
) -> FuzzyFactor:
    """Eliminate in the given order of nodes, or else in one that keeps the tables small."""
    problem, nodes = question.problem, question.nodes
    numbered = elimination_order(problem.scopes, problem.cards, problem.targets)
    if order is not None:
        rank = {node: at for at, node in enumerate(order)}
        numbered.sort(key=lambda variable: rank.get(nodes[variable].name, -1))
    levels = np.unique(np.concatenate([table.entries.levels for table in problem.tables]))
    largest = largest_table(problem.scopes, problem.cards, numbered)
    memory.require(_WORKING_COPIES * len(levels) * largest, memory_limit)
    factors = []
    for node, table, scope in zip(nodes, problem.tables, problem.scopes, strict=True):
        entries = node.entries.select(node.index)
        if table.observed is not None:
            entries = entries.select(table.observed)
        names = {name: question.scope[name] for name in node.scope if name in question.scope}
        cuts = entries.modes, entries.levels, entries.lower, entries.upper
        factors.append(
            FuzzyFactor.from_cuts(node.scope, problem.shape(scope), *cuts, state_names=names)
        )
    has_findings = any(node.observed is not None for node in nodes)
    names_in_order = [nodes[variable].name for variable in numbered]
    return lr_posterior(factors, list(question.scope), names_in_order, product, has_findings)


def read_order(
    order: str | Iterable[Hashable] | None, nodes: Iterable[Hashable], kept: list[Hashable]
) -> list[Hashable] | None:
    """Check pgmpy's `elimination_order`, which must list all `nodes` but those `kept`."""
    heuristics = ["greedy", "minfill", "minneighbors", "minweight", "weightedminfill"]
    if order is None or (isinstance(order, str) and order.lower() in heuristics):
        return None
    if isinstance(order, str):
        raise InputError(
            f"unknown elimination order {order!r}; use a list, or {listed(heuristics)}"
        )
    given, free = list(order), [node for node in nodes if node not in kept]
    if set(given) != set(free):
        raise InputError(
            f"the elimination order must list the nodes that are neither asked about nor given, "
            f"which are [{listed(free)}]: got [{listed(given)}]"
        )
    return given
