"""A system as a fuzzy Bayesian network: components are its roots, and gates follow from them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np
from pgmpy.factors.discrete import TabularCPD

from fmea_adapters.systems.structure import Gate, Structure
from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyNumber

STATES = ["working", "failed"]
MAX_PARENTS = 4


def compile_network(
    structure: Structure, top: str, failure: Mapping[str, FuzzyNumber]
) -> FuzzyBayesianNetwork:
    """Return the network in which `top` names the top event."""
    builder = _Builder(
        {top, *structure.components, *(gate.name or top for gate in structure.gates)}
    )
    names = list(structure.components)
    for name in names:
        builder.add_component(name, failure[name])
    for at, gate in enumerate(structure.gates, 1):
        names.append(top if at == len(structure.gates) else gate.name or builder.fresh("gate"))
        builder.add_gate(names[-1], gate, [names[source] for source in gate.inputs])
    network = FuzzyBayesianNetwork()
    network.add_nodes_from(builder.states)
    network.add_edges_from((one, t.variable) for t in builder.tables for one in t.variables[1:])
    network.add_cpds(*builder.tables)
    return network


class _Builder:
    def __init__(self, taken: set[str]) -> None:
        self.taken, self.counts = taken, dict[str, int]()
        self.states: dict[str, list[str]] = {}
        self.tables: list[TabularCPD] = []

    def fresh(self, stem: str) -> str:
        while True:
            self.counts[stem] = self.counts.get(stem, 0) + 1
            if (name := f"{stem}_{self.counts[stem]}") not in self.taken:
                self.taken.add(name)
                return name

    def add_component(self, name: str, q: FuzzyNumber) -> None:
        self.states[name] = STATES
        self.tables.append(FuzzyCPD(name, 2, [[1 - q], [q]], state_names={name: STATES}))

    def add_gate(self, name: str, gate: Gate, inputs: list[str]) -> None:
        """Add a gate, through partial results if it has too many inputs for one table."""
        needs_all, needed = gate.kind == "atleast" and gate.needed == len(inputs), gate.needed
        counts = gate.kind == "atleast" and not needs_all and needed != 1

        def fails(states: Sequence[int]) -> int:
            if gate.kind != "atleast":
                return (sum(states) + (gate.kind == "not")) % 2
            return all(states) if needs_all else sum(states) >= needed

        while len(inputs) > MAX_PARENTS:
            part = self.fresh(f"{name}_part")
            if counts:  # a running count of failures, which stops at the number needed
                first, inputs = inputs[:2], [part, *inputs[2:]]
                most = min(needed, sum(len(self.states[one]) - 1 for one in first))
                tally = [str(count) for count in range(most + 1)]
                self._add(part, tally, first, lambda states: min(sum(states), needed))
            else:
                first, inputs = inputs[:MAX_PARENTS], [*inputs[MAX_PARENTS:], part]
                self._add(part, STATES, first, fails)
        self._add(name, STATES, inputs, fails)

    def _add(
        self, name: str, states: list[str], inputs: list[str], rule: Callable[[Sequence[int]], int]
    ) -> None:
        self.states[name] = states
        parents = list(dict.fromkeys(inputs))
        sizes = [len(self.states[parent]) for parent in parents]
        cases = product(*map(range, sizes))
        outcomes = [int(rule([case[parents.index(one)] for one in inputs])) for case in cases]
        names = {one: list(self.states[one]) for one in (name, *parents)}
        table = np.eye(len(states))[:, outcomes]
        self.tables.append(
            TabularCPD(name, len(states), table, parents or None, sizes or None, names)
        )
