"""Copying and checking a network's graph, in time linear in its size."""

import copy
from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from fuzzybn.errors import InputError
from fuzzybn.factors.scope import listed


def with_graph_of(source: nx.DiGraph, target: Any) -> Any:
    """Copy nodes, edges and their attributes from a graph that is known to have no cycle."""
    target.graph.update(copy.deepcopy(source.graph))
    target.add_nodes_from(
        (node, data and copy.deepcopy(data)) for node, data in source.nodes.items()
    )
    nx.DiGraph.add_edges_from(target, source.in_edges(data=True))
    return target


def require_nodes(graph: nx.DiGraph, nodes: Iterable[Hashable]) -> None:
    """Refuse a node that the graph lacks, listing those it has."""
    for node in nodes:
        if node not in graph:
            raise InputError(f"the network has no node {node!r}; its nodes are {listed(graph)}")


def refuse_cycles(graph: nx.DiGraph) -> None:
    """Refuse a graph with a cycle, naming one. ``nx.find_cycle`` alone can be quadratic."""
    if nx.is_directed_acyclic_graph(graph):
        return
    loops = (part for part in nx.strongly_connected_components(graph) if len(part) > 1)
    start = next(nx.nodes_with_selfloops(graph), None)
    part = next(loops) if start is None else {start}
    loop = nx.DiGraph([(u, v) for u, v in graph.edges if u in part and v in part])
    raise cycle_error([parent for parent, _ in nx.find_cycle(loop)])


def cycle_error(path: list[Hashable]) -> InputError:
    """Return the error for a path whose last node leads back to its first."""
    return InputError(f"the edges form a cycle: {' -> '.join(map(str, [*path, path[0]]))}")
