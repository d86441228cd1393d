import re

import numpy as np
import pytest

from fmea_adapters import System
from fmea_adapters.systems import k_out_of_n, parallel, series
from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyVariableElimination
from fuzzybn.analysis import fuzzy_node_importance, node_importance
from tests.systems import oracle

FAILED = {"System": "failed"}


def top(network, **options):
    return FuzzyVariableElimination(network).query(["System"], **options).fuzzy_value(FAILED)


@pytest.mark.parametrize("seed", range(10))
def test_both_routes_agree(seed):
    rng = np.random.default_rng(seed)
    text = oracle.text(oracle.random_tree(rng, 5, coherent=seed % 2, depth=2))
    data = {name: tuple(np.sort(rng.uniform(0.05, 0.9, 3))) for name in re.findall(r"x\d", text)}
    system = System.from_expression(text, means="fails", failure_probability=data)
    network, nodes = system.to_network(), dict.fromkeys(system.components, "failed")
    assert np.allclose(top(network).cuts(), system.failure_probability().cuts())
    table = node_importance(network, FAILED, nodes)
    assert np.allclose(table, system.importance()[table.columns])
    measure = table.columns[seed % 6]
    expected = system.fuzzy_importance(measure, alphas=[0.5])
    for name, found in fuzzy_node_importance(network, FAILED, measure, nodes, alphas=[0.5]).items():
        assert found.is_exact and np.allclose(found.cuts(), expected[name].cuts([0, 0.5, 1]))


@pytest.mark.parametrize(
    "block",
    [series, parallel, lambda *names: k_out_of_n(57, *names), lambda *names: k_out_of_n(4, *names)],
)
def test_wide_gates_are_split(block):
    rng = np.random.default_rng(0)
    q = {f"c{at}": rng.uniform(0.01, 0.9) for at in range(60)}
    system = System(block(*q), failure_probability=q)
    network = system.to_network()
    assert max(degree for _, degree in network.in_degree) <= 4
    assert top(network).mode == pytest.approx(system.failure_probability().mode, rel=1e-9, abs=0)


def test_rare_failures_keep_their_digits_and_names_do_not_clash():
    system = System(parallel(series("gate_1"), "System"), failure_probability=(1e-7, 1e-6, 2e-6))
    found = FuzzyVariableElimination(system.to_network()).query([system.top])
    vertices = found.fuzzy_value({system.top: "failed"}).vertices
    assert vertices == pytest.approx((1e-14, 1e-12, 4e-12), rel=1e-8, abs=0)


def test_diagnosis_dependence_and_saving(tank_file, tmp_path):
    system = System.read(tank_file)
    system.to_network().save(tmp_path / "tank.yaml")
    network = FuzzyBayesianNetwork.load(tmp_path / "tank.yaml")
    cause = FuzzyVariableElimination(network).query(["C5"], FAILED).fuzzy_value(C5="failed")
    assert cause.mode == pytest.approx(0.01 * 80.160321)
    assert top(system.to_network(availability=True)).mode == pytest.approx(1 - 0.99244112)
    network.add_edge("C4", "C5")
    states = dict.fromkeys(["C4", "C5"], ("working", "failed"))
    network.add_cpds(FuzzyCPD("C5", 2, np.eye(2), ["C4"], [2], states))
    assert top(network).mode == pytest.approx(0.01 + 0.99 * 0.1 * 0.05**2)
