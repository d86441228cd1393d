"""pgmpy's two maximising queries, answered under the most plausible tables."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np
from scipy.special import logsumexp

from fuzzybn.factors.scope import Scope, as_list
from fuzzybn.inference.conditions import Conditions, Cpds, read_targets
from fuzzybn.inference.maximization import log_weights, most_probable
from fuzzybn.inference.problem import Problem
from fuzzybn.inference.pruning import Node, as_problem, relevant_nodes, split
from fuzzybn.inference.question import impossible
from fuzzybn.inference.support import possible_at_modes


def most_probable_states(
    cpds: Cpds, variables: Iterable | None, conditions: Conditions, memory_limit: float
) -> dict[Hashable, Hashable]:
    """Return the jointly most probable states of the targets."""
    scope = _targets(cpds, variables, conditions)
    _, problem = _pruned(cpds, scope, conditions, memory_limit)
    positions = most_probable(problem, memory_limit)
    return {node: scope[node][at] for node, at in zip(scope, positions, strict=True)}


def max_marginal(
    cpds: Cpds, variables: Iterable | None, conditions: Conditions, memory_limit: float
) -> float:
    """Maximise out the nodes that are not targets, normalise, and return the largest entry."""
    scope = _targets(cpds, variables, conditions)
    everything = len(scope) + len(conditions.observed) == len(cpds)
    nodes, problem = _pruned(cpds, scope, conditions, memory_limit)
    keep = () if everything else problem.targets
    # The hidden pieces of a canonical table are no nodes of the network, and are always summed.
    maximised = [at for at, node in enumerate(nodes) if node.name in cpds and at not in keep]
    weights = log_weights(problem, keep, maximised, memory_limit)
    total = log_weights(problem, (), (), memory_limit) if everything else logsumexp(weights)
    return float(np.exp(weights.max() - total))


def _targets(cpds: Cpds, variables: Iterable | None, conditions: Conditions) -> Scope:
    named = [] if variables is None else as_list(variables, "variables")
    return read_targets(
        cpds, named or [n for n in cpds if n not in conditions.observed], conditions
    )


def _pruned(
    cpds: Cpds, scope: Scope, conditions: Conditions, memory_limit: float
) -> tuple[list[Node], Problem]:
    relevant = relevant_nodes(cpds, scope, conditions)
    if not possible_at_modes(as_problem(relevant), memory_limit):
        raise impossible(conditions, "the most plausible tables")
    nodes, _ = split(relevant, scope)
    return nodes, as_problem(nodes, scope)
