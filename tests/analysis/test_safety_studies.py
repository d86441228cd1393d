"""Published networks with spreads on their roots, against pgmpy at sampled allowed tables."""

import json

import networkx as nx
import numpy as np
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork

from fuzzybn import FuzzyBayesianNetwork, FuzzyVariableElimination
from fuzzybn.analysis import rank_causes, what_if

SPREAD, SAMPLES = 0.3, 6


def crisp_network(nodes):
    network = DiscreteBayesianNetwork()
    network.add_nodes_from(nodes)
    network.add_edges_from([(p, name) for name, node in nodes.items() for p in node["parents"]])
    for name, node in nodes.items():
        parents, table = node["parents"], np.array(node["lower"])
        sizes = [nodes[parent]["states"] for parent in parents]
        network.add_cpds(TabularCPD(name, 2, table / table.sum(axis=0), parents, sizes))
    return network


def moved(network, shifts):
    """Move each root's first state by a share, from -1 to 1, of its spread."""
    other = network.copy()
    for root, shift in shifts.items():
        cpd = other.get_cpds(root)
        cpd.values = cpd.values + np.array([1, -1]) * shift * SPREAD * cpd.values.min()
    return other


def chance(network, node, evidence=None):
    return VariableElimination(network).query([node], evidence, show_progress=False).values[0]


def inside(value, number, slack=0):
    return (
        number.low - 1e-9 * abs(value) - slack <= value <= number.high + 1e-9 * abs(value) + slack
    )


@pytest.mark.parametrize("position", range(8))
def test_forward_and_diagnostic_queries_are_sound(shared, position):
    lines = (shared / "networks" / "safety_studies.jsonl").read_text().splitlines()
    crisp, rng = (
        crisp_network(json.loads(lines[position])["nodes"]),
        np.random.default_rng(position),
    )
    top = max(crisp, key=lambda node: len(nx.ancestors(crisp, node)))
    roots = [root for root in crisp.get_roots() if root in nx.ancestors(crisp, top)]
    model = FuzzyBayesianNetwork.from_pgmpy(crisp, dict.fromkeys(crisp.get_roots(), SPREAD))
    engine, seen = FuzzyVariableElimination(model), {top: 0}
    causes = [root for root in roots if crisp.get_cpds(root).values.all()]
    causes = list(dict.fromkeys([causes[0], causes[-1]]))
    queries = [(top, {}), *((cause, seen) for cause in causes)]
    answers = [engine.query([node], given).fuzzy_value({node: 0}) for node, given in queries]
    ratios = rank_causes(model, seen, dict.fromkeys(causes, 0), alphas=[0]).set_index("variable")
    change = what_if(model, {top: 0}, [{causes[0]: 0}], alphas=[0]).change[1]
    assert not answers[0].is_crisp

    for (node, given), answer in zip(queries, answers, strict=True):
        assert answer.mode == pytest.approx(chance(crisp, node, given), rel=1e-9)
        for end, value in zip(engine.witnesses({node: 0}, given), answer.attained(0), strict=True):
            assert chance(end.network, node, given) == pytest.approx(value, rel=1e-8)
    shifts = np.clip(rng.normal(0, 2, (SAMPLES, len(roots))), -1, 1)
    shifts[:2] = [[-1], [1]]
    for row in shifts:
        network = moved(crisp, dict(zip(roots, row, strict=True)))
        values = [chance(network, node, given) for node, given in queries]
        assert all(map(inside, values, answers))
        assert inside(chance(network, top, {causes[0]: 0}) - values[0], change, 1e-11)
        for cause, posterior in zip(causes, values[1:], strict=True):
            assert inside(posterior / chance(network, cause) - 1, ratios.ratio[cause], 1e-11)
