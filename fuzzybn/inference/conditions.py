"""What a query takes as given, checked against the network."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD

from fuzzybn.errors import ImpossibleEvidenceError, InputError
from fuzzybn.factors.scope import Scope, as_list, listed, state_number
from fuzzybn.factors.table import entries_of
from fuzzybn.numbers.array import FuzzyArray

Cpds = Mapping[Hashable, TabularCPD]


@dataclass(frozen=True)
class Conditions:
    """States by position. A likelihood has one entry, from 0 to 1, for each state of its node.

    The first `virtual` likelihoods are the virtual evidence, and the rest exclude states.
    """

    observed: dict[Hashable, int]
    forced: dict[Hashable, int]
    likelihoods: list[tuple[Hashable, FuzzyArray]]
    virtual: int
    in_words: list[str]

    @classmethod
    def read(
        cls,
        cpds: Cpds,
        evidence: Mapping | None = None,
        virtual_evidence: Iterable | Mapping | None = None,
        excluded: Mapping | None = None,
        do: Mapping | None = None,
    ) -> Conditions:
        """Check a query's arguments."""
        evidence, excluded, do = (
            _mapping(given, name)
            for given, name in [(evidence, "evidence"), (excluded, "excluded"), (do, "do")]
        )
        observed, forced = state_positions(cpds, evidence), state_positions(cpds, do)
        virtual = [_likelihood(cpds, *pair) for pair in _named_weights(cpds, virtual_evidence)]
        ruled_out = [(node, _indicator(cpds, node, states)) for node, states in excluded.items()]
        words = [f"{node}={state}" for node, state in evidence.items()]
        words += [f"{node} is not {states}" for node, states in excluded.items()]
        words += [f"a likelihood on {node}" for node, _ in virtual]
        words += [f"do({node}={state})" for node, state in do.items()]
        return cls(observed, forced, virtual + ruled_out, len(virtual), words)

    def __str__(self) -> str:
        more = f" and {len(self.in_words) - 12} more" if len(self.in_words) > 12 else ""
        return ", ".join(self.in_words[:12]) + more


def states_of(cpds: Cpds, nodes: Iterable[Hashable]) -> Scope:
    """Return the states of some nodes, refusing any that the network lacks."""
    scope = {}
    for node in nodes:
        if node not in cpds:
            raise InputError(f"the network has no node {node!r}; its nodes are {listed(cpds)}")
        scope[node] = list(cpds[node].state_names[node])
    return scope


def state_positions(cpds: Cpds, states: Mapping) -> dict[Hashable, int]:
    """Return the position of each node's named state."""
    scope = states_of(cpds, states)
    return {node: state_number(scope, node, state) for node, state in states.items()}


def read_targets(cpds: Cpds, variables: Iterable[Hashable], conditions: Conditions) -> Scope:
    """Return the states of the variables asked about."""
    names = as_list(variables, "variables")
    scope = states_of(cpds, names)
    if not scope:
        raise InputError("a query needs at least one variable")
    if len(scope) < len(names):
        raise InputError(f"a query may name each variable once: got {listed(names)}")
    if both := [node for node in scope if node in conditions.observed]:
        raise InputError(f"{listed(both)} cannot be both asked about and given as evidence")
    return scope


def _mapping(given: Any, argument: str) -> dict:
    if given is None:
        return {}
    if not hasattr(given, "items"):
        raise InputError(f"{argument} must map nodes to states: got {given!r}")
    return dict(given.items())


def _named_weights(cpds: Cpds, virtual: Any) -> list[tuple[Hashable, dict]]:
    """Bring pgmpy's list of factors to the form of a mapping's items."""
    if isinstance(virtual, Mapping):
        return [(node, _mapping(given, "virtual_evidence")) for node, given in virtual.items()]
    pairs = []
    for factor in [virtual] if isinstance(virtual, DiscreteFactor) else virtual or ():
        if not isinstance(factor, DiscreteFactor) or len(factor.variables) != 1:
            raise InputError(f"virtual evidence must be a factor on one node: got {factor!r}")
        (node,), entries = factor.variables, entries_of(factor)
        own, states = factor.state_names[node], states_of(cpds, [node])[node]
        unnamed = list(own) == list(range(len(states))) and set(own) != set(states)
        pairs.append(
            (node, {state: entries[at] for at, state in enumerate(states if unnamed else own)})
        )
    return pairs


def _likelihood(cpds: Cpds, node: Hashable, weights: dict) -> tuple[Hashable, FuzzyArray]:
    states = states_of(cpds, [node])[node]
    if set(weights) != set(states):
        raise InputError(
            f"the likelihood on {node!r} needs one value for each of {listed(states)}: "
            f"got {listed(weights)}"
        )

    def place(at: int) -> str:
        return f"the likelihood of {node}={states[at]}"

    entries = FuzzyArray.of([weights[state] for state in states], len(states), place)
    if (least := entries.lower[0].min()) < 0:
        raise InputError(f"{place(int(entries.lower[0].argmin()))} is negative: {least:g}")
    largest = max(entries.upper[0].max(), 1)
    return node, entries.map(lambda ends: ends / largest)


def _indicator(cpds: Cpds, node: Hashable, excluded: Any) -> FuzzyArray:
    scope = states_of(cpds, [node])
    several = isinstance(excluded, list | tuple | set | frozenset) and excluded not in scope[node]
    allowed = np.ones(len(scope[node]))
    allowed[[state_number(scope, node, s) for s in (excluded if several else [excluded])]] = 0
    if not allowed.any():
        raise ImpossibleEvidenceError(f"the evidence excludes every state of {node!r}")
    return FuzzyArray.crisp(allowed)
