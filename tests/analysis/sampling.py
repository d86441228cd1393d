"""Probabilities under explicit choices of tables, by summing the joint without the library."""

import itertools
from string import ascii_lowercase

import numpy as np

from tests.inference.oracle import corners


def corner_tables(nodes, alpha=0):
    """Every combination of corners: for each node, an array (combinations, states, columns)."""
    columns = [(name, points) for name, node in nodes.items() for points in corners(node, alpha)]
    picks = np.array(list(itertools.product(*(range(len(points)) for _, points in columns))))
    chosen = [(name, points[pick]) for (name, points), pick in zip(columns, picks.T, strict=True)]
    return {name: np.stack([c for n, c in chosen if n == name], axis=-1) for name in nodes}


def sampled_tables(rng, nodes, count, alpha=0):
    """Random allowed tables, each column on a corner, near an edge or well inside."""

    def column(points):
        inside = rng.dirichlet(np.full(len(points), 0.5), count) @ points
        return np.where(rng.random((count, 1)) < 0.6, rng.choice(points, count), inside)

    return {
        name: np.stack([column(points) for points in corners(node, alpha)], axis=-1)
        for name, node in nodes.items()
    }


def posteriors(nodes, tables, target, scenario):
    """The target's distribution for each choice of tables; NaN where findings are impossible."""
    letter = dict(zip(nodes, ascii_lowercase, strict=False))
    count = len(next(iter(tables.values())))
    operands = {"Z": np.ones(count)}
    for name, node in nodes.items():
        weight, each = np.ones(node.states), np.eye(node.states)
        if name in scenario.do:
            weight = each[scenario.do[name]]
        else:
            family = [name, *node.parents]
            shape = [nodes[member].states for member in family]
            operands["Z" + "".join(map(letter.get, family))] = tables[name].reshape(count, *shape)
        if name in scenario.evidence:
            weight = weight * each[scenario.evidence[name]]
        weight = weight * (1 - each[scenario.excluded.get(name, [])].sum(axis=0))
        operands[letter[name]] = weight * list(scenario.likelihoods.get(name, {0: 1}).values())
    joint = np.einsum(f"{','.join(operands)}->Z{letter[target]}", *operands.values(), optimize=True)
    with np.errstate(invalid="ignore"):
        return joint / joint.sum(axis=1, keepdims=True)


def extreme(rng, nodes, objective, alpha=0, rounds=30):
    """Maximise a function of the tables from the best corner, by a shrinking random search."""
    tables = corner_tables(nodes, alpha)
    for step in np.geomspace(1, 1e-3, rounds):
        values = objective(tables)
        best = {name: table[np.nanargmax(values)] for name, table in tables.items()}
        tables = {}
        for name, table in sampled_tables(rng, nodes, 300, alpha).items():
            moved = step * rng.random((300, 1, table.shape[2])) ** 2
            moved *= rng.random(moved.shape) < 0.4
            moved[0] = 0
            tables[name] = (1 - moved) * best[name] + moved * table
    return np.nanmax(objective(tables))
