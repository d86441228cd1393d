"""The public networks and queries, as the benchmarks and the tests read them."""

import json
import warnings
from collections.abc import Hashable
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
from pgmpy.models import DiscreteBayesianNetwork

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD

SPREAD = 0.1
Query = tuple[Hashable, dict[Hashable, Hashable]]


def records(path: Path) -> list[dict]:
    """Read a file that has one JSON object on each line."""
    return [json.loads(line) for line in path.read_text().splitlines()]


@cache
def networks(folder: Path, name: str) -> tuple[DiscreteBayesianNetwork, FuzzyBayesianNetwork]:
    """Return a network of the bnlearn repository, as it is and with a spread."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # some columns are rounded, and are rescaled
        crisp = FuzzyBayesianNetwork.load(folder / "networks" / f"{name}.bif.gz").to_pgmpy()
    return crisp, FuzzyBayesianNetwork.from_pgmpy(crisp, spread=SPREAD)


def drawn_query(model: DiscreteBayesianNetwork, findings: int, rng: np.random.Generator) -> Query:
    """Draw a target and some findings, taken from one sample so that they are possible."""
    sample: dict[Hashable, int] = {}
    for node in nx.lexicographical_topological_sort(model):
        cpd = model.get_cpds(node)
        column = cpd.values[(slice(None), *(sample[parent] for parent in cpd.variables[1:]))]
        sample[node] = rng.choice(len(column), p=column / column.sum())
    target, *observed = rng.permutation(sorted(model))[: findings + 1].tolist()
    return target, {node: model.get_cpds(node).state_names[node][sample[node]] for node in observed}


def interval_network(nodes: dict[str, dict]) -> FuzzyBayesianNetwork:
    """Build a network whose widest cuts are the given intervals."""
    model = FuzzyBayesianNetwork()
    model.add_nodes_from(nodes)
    model.add_edges_from((parent, name) for name in nodes for parent in nodes[name]["parents"])
    for name, node in nodes.items():
        lower, upper = np.array(node["lower"]), np.array(node["upper"])
        width = (upper - lower).sum(axis=0)
        share = np.clip((1 - lower.sum(axis=0)) / np.where(width > 0, width, 1), 0, 1)
        triangles = np.stack([lower, lower + share * (upper - lower), upper], axis=-1)
        cards = [nodes[parent]["states"] for parent in node["parents"]]
        model.add_cpds(FuzzyCPD(name, node["states"], triangles, node["parents"], cards))
    return model
