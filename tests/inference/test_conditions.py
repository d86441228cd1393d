"""Every kind of evidence and every call of the engine, against enumeration and hand arithmetic."""

import itertools
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyVariableElimination
from fuzzybn.errors import FuzzyWarning, ImpossibleEvidenceError, InputError, LimitError
from fuzzybn.factors import MultiplierCPD
from tests.inference import oracle

METHODS = [{"method": "bounds", "effort": "high"}, {"method": "lr", "product": "tangent"}]
YES_NO = ["yes", "no"]


def alarm(fault=(0.2, 0.3, 0.4), hit=0.9, false_alarm=0.1):
    def binary(name, first, *parent):
        second = [tuple(1 - np.array(p)[::-1]) if isinstance(p, tuple) else 1 - p for p in first]
        names = dict.fromkeys([name, *parent], YES_NO)
        return FuzzyCPD(name, 2, [first, second], parent, [2] * len(parent), state_names=names)

    model = FuzzyBayesianNetwork([("Fault", "Alarm")])
    model.add_cpds(binary("Fault", [fault]), binary("Alarm", [hit, false_alarm], "Fault"))
    return model


def at_modes(nodes):
    return {
        name: oracle.Node(node.parents, node.vertices[..., [1, 1, 1]])
        for name, node in nodes.items()
    }


def mixed_case(seed):
    """A query with one condition of each kind, and the same for the oracle."""
    rng = np.random.default_rng(seed)
    nodes = oracle.random_nodes(rng, 500, size=6)
    target, seen, ruled_out, soft, forced = rng.permutation(list(nodes))[:5].tolist()
    likelihood = rng.uniform(0.1, 1, nodes[soft].states)
    conditions = {
        "evidence": {seen: 1},
        "excluded": {ruled_out: 0},
        "virtual_evidence": {soft: dict(enumerate(likelihood))},
        "do": {forced: 1},
    }
    weights = oracle.indicators(nodes, {seen: 1})
    weights |= {ruled_out: np.arange(nodes[ruled_out].states) > 0, soft: likelihood}
    certain = np.eye(nodes[forced].states)[1, :, None, None].repeat(3, axis=2)
    return nodes, target, conditions, nodes | {forced: oracle.Node([], certain)}, weights


@pytest.mark.parametrize("seed", range(12))
def test_all_kinds_of_evidence_together_give_the_true_range(seed):
    nodes, target, conditions, cut_off, weights = mixed_case(seed)
    engine = FuzzyVariableElimination(oracle.as_model(nodes))
    found = engine.query([target], **conditions, effort="high").to_frame(0)
    true = oracle.all_posteriors(cut_off, [target], weights, 0)
    assert [*found.low, *found.high] == pytest.approx([*true.min(0), *true.max(0)], abs=1e-9)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_both_methods_and_the_map_query_agree_at_the_modes(seed, options):
    nodes, target, conditions, cut_off, weights = mixed_case(seed)
    engine = FuzzyVariableElimination(oracle.as_model(nodes))
    true = oracle.all_posteriors(at_modes(cut_off), [target], weights, 0)[0]
    assert engine.query([target], **conditions, **options).values == pytest.approx(true, abs=1e-9)
    assert engine.map_query([target], **conditions) == {target: true.argmax()}


@pytest.mark.parametrize("options", METHODS)
def test_virtual_evidence_is_matched_by_state_name(options):
    reversed_states = TabularCPD("Alarm", 2, [[0.2], [0.8]], state_names={"Alarm": ["no", "yes"]})
    answer = FuzzyVariableElimination(alarm()).query(["Fault"], None, [reversed_states], **options)
    if_fault, if_none = 0.9 * 0.8 + 0.1 * 0.2, 0.1 * 0.8 + 0.9 * 0.2
    assert answer.values[0] == pytest.approx(0.3 * if_fault / (0.3 * if_fault + 0.7 * if_none))


def test_each_entry_of_a_fuzzy_likelihood_varies_on_its_own():
    soft = {"Fault": {"yes": (0.6, 0.8, 0.9), "no": (0.1, 0.2, 0.4)}}
    answer = FuzzyVariableElimination(alarm()).query(["Fault"], virtual_evidence=soft)
    low, high = 0.2 * 0.6 / (0.2 * 0.6 + 0.8 * 0.4), 0.4 * 0.9 / (0.4 * 0.9 + 0.6 * 0.1)
    assert answer.fuzzy_value(Fault="yes").cut(0) == pytest.approx((low, high))


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("options", METHODS)
def test_a_query_changes_neither_the_model_nor_the_engine(options):
    nodes, target, conditions, *_ = mixed_case(0)
    model = oracle.as_model(nodes)
    engine, tables, edges = FuzzyVariableElimination(model), model.copy().cpds, set(model.edges)
    before = engine.query([target], **options)
    engine.query([target], **conditions, **options)
    assert engine.model is model and model.cpds == tables and set(model.edges) == edges
    assert engine.query([target], **options) == before
    assert pickle.loads(pickle.dumps(engine)).query([target], **options) == before


def test_a_curved_table_is_read_at_the_levels_asked_for():
    model = FuzzyBayesianNetwork([("Stress", "Error")])
    multipliers = {"Stress": {0: (0.1, 0.5, 0.6), 1: (1, 8, 20)}}
    model.add_cpds(
        TabularCPD("Stress", 2, [[0.5], [0.5]]),
        MultiplierCPD("Error", (0.001, 0.3, 0.5), multipliers),
    )
    found = FuzzyVariableElimination(model).query(["Error"], alphas=[0.25]).fuzzy_value(Error=1)
    assert found.cut(0.25) == pytest.approx((0.07575 * (0.2 + 2.75) / 2, (0.45 * 0.575 + 1) / 2))
    assert found.is_exact


def test_separate_posteriors_are_those_of_single_queries():
    engine = FuzzyVariableElimination(alarm())
    apart = engine.query(["Fault", "Alarm"], joint=False)
    assert apart == {node: engine.query([node]) for node in ("Fault", "Alarm")}
    assert apart["Alarm"].fuzzy_value(Alarm="yes").cut(0) == pytest.approx((0.26, 0.42))


@pytest.mark.parametrize("options", METHODS)
def test_evidence_that_no_tables_allow_is_refused_even_apart_from_the_target(options):
    model = alarm(hit=0.0, false_alarm=0.0)
    model.add_node("Weather")
    model.add_cpds(TabularCPD("Weather", 2, [[0.5], [0.5]]))
    for target in "Fault", "Weather":
        with pytest.raises(ImpossibleEvidenceError, match=r"Alarm=yes.*every allowed table"):
            FuzzyVariableElimination(model).query([target], {"Alarm": "yes"}, **options)


def test_evidence_that_only_some_tables_allow_is_answered_over_those():
    engine = FuzzyVariableElimination(alarm(hit=(0.0, 0.0, 0.1), false_alarm=0.0))
    with pytest.warns(FuzzyWarning, match="impossible under the most plausible tables"):
        answer = engine.query(["Fault"], {"Alarm": "yes"})
    assert answer.fuzzy_value(Fault="yes").cut(0) == (1, 1)
    with pytest.raises(ImpossibleEvidenceError, match="most plausible"):
        engine.map_query(["Fault"], {"Alarm": "yes"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"variables": ["Fire"]}, "no node 'Fire'.*Fault.*Alarm"),
        ({"evidence": {"Alarm": "loud"}}, "'loud'.*yes.*no"),
        ({"evidence": {"Fault": "yes"}}, "both asked about and given"),
        ({"variables": []}, "at least one"),
        ({"excluded": {"Alarm": YES_NO}}, "every state of 'Alarm'"),
        ({"virtual_evidence": {"Alarm": {"yes": 0.5}}}, "one value for each"),
        ({"virtual_evidence": {"Alarm": {"yes": -0.5, "no": 1}}}, "Alarm=yes is negative"),
        ({"alphas": [1.5]}, "1.5"),
        ({"effort": "most"}, "'default' or 'high'"),
        ({"method": "exact"}, "'bounds' or 'lr'"),
        ({"memory_limit": 0}, "positive number"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        FuzzyVariableElimination(alarm()).query(**{"variables": ["Fault"], **arguments})


def test_a_table_spoilt_after_the_engine_was_made_is_refused():
    model = alarm()
    model.add_cpds(TabularCPD("Fault", 2, [[0.3], [0.7]], state_names={"Fault": YES_NO}))
    engine = FuzzyVariableElimination(model)
    model.get_cpds("Fault").values[0] = 0.9
    with pytest.raises(InputError, match="Fault"):
        engine.query(["Alarm"])


@pytest.mark.parametrize("options", METHODS)
def test_a_query_past_the_memory_limit_is_refused_before_its_tables_are_made(options):
    roots = [f"R{i}" for i in range(34)]
    model = FuzzyBayesianNetwork()
    model.add_nodes_from(roots)
    model.add_cpds(*(FuzzyCPD(r, 2, [[(0.1, 0.2, 0.3)], [(0.7, 0.8, 0.9)]]) for r in roots))
    engine = FuzzyVariableElimination(model)
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="memory limit of 3 GiB"):
            engine.query(roots, **options)
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()
    assert engine.query(roots[:6], **options).values.sum() == pytest.approx(1)
    with pytest.raises(LimitError, match="memory limit of 100 bytes"):
        engine.query(roots[:6], memory_limit=100, **options)


@pytest.mark.parametrize("seed", range(20, 28))
def test_the_most_probable_explanation_is_the_largest_joint_entry(seed):
    nodes = oracle.random_nodes(np.random.default_rng(seed), 100, size=5)
    hidden, evidence = list(nodes)[:-1], {list(nodes)[-1]: 0}
    true = oracle.all_posteriors(at_modes(nodes), hidden, oracle.indicators(nodes, evidence), 0)[0]
    states = np.unravel_index(true.argmax(), [nodes[name].states for name in hidden])
    engine = FuzzyVariableElimination(oracle.as_model(nodes))
    assert engine.map_query(evidence=evidence) == dict(zip(hidden, states, strict=True))
    assert engine.max_marginal(evidence=evidence) == pytest.approx(true.max())


def test_identical_findings_all_count_in_a_map_query_and_a_prediction():
    sensors = ["S1", "S2", "S3"]
    model = FuzzyBayesianNetwork([("Fault", sensor) for sensor in sensors])
    model.add_cpds(
        FuzzyCPD("Fault", 2, [[(0.05, 0.1, 0.15)], [(0.85, 0.9, 0.95)]]),
        *(TabularCPD(s, 2, [[0.8, 0.2], [0.2, 0.8]], ["Fault"], [2]) for s in sensors),
    )
    # One reading gives odds of 4 to 9 on a fault, and three give 64 to 9.
    engine = FuzzyVariableElimination(model)
    assert engine.map_query(["Fault"], {"S1": 0}) == {"Fault": 1}
    assert engine.map_query(["Fault"], dict.fromkeys(sensors, 0)) == {"Fault": 0}
    assert engine.max_marginal(["Fault"], dict.fromkeys(sensors, 0)) == pytest.approx(64 / 73)
    readings = pd.DataFrame([[0, 0, 0], [0, 0, 1]], columns=sensors)
    predicted = model.predict(readings, algo=FuzzyVariableElimination, n_jobs=1)
    assert predicted["Fault"].tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(30, 40))
def test_an_expectation_has_its_true_range(seed):
    rng = np.random.default_rng(seed)
    nodes = oracle.random_nodes(rng, 500)
    targets, evidence = oracle.random_query(rng, nodes)
    true = oracle.all_posteriors(nodes, targets, oracle.indicators(nodes, evidence), 0)
    payoff = rng.normal(size=true.shape[1])
    engine = FuzzyVariableElimination(oracle.as_model(nodes))
    found = engine.expectation(targets, payoff, evidence, effort="high")
    assert found.cut(0) == pytest.approx(((true @ payoff).min(), (true @ payoff).max()), abs=1e-9)
    assert found.is_exact


@pytest.mark.parametrize(("seed", "alpha"), list(itertools.product(range(40, 48), [0, 0.35])))
def test_witnesses_are_allowed_tables_that_give_the_attained_ends_in_pgmpy(seed, alpha):
    rng = np.random.default_rng(seed)
    nodes = oracle.random_nodes(rng, 10**6)
    (target, *_), evidence = oracle.random_query(rng, nodes)
    engine = FuzzyVariableElimination(oracle.as_model(nodes))
    ends = engine.witnesses({target: 0}, evidence, alpha=alpha)
    answer = engine.query([target], evidence, alphas=[*np.arange(11) / 10, alpha])
    assert [end.value for end in ends] == pytest.approx(
        answer.fuzzy_value({target: 0}).attained(alpha), abs=1e-9
    )
    for end in ends:
        crisp = VariableElimination(end.network).query([target], evidence, show_progress=False)
        assert crisp.values[0] == pytest.approx(end.value, abs=1e-9)
        for name, node in nodes.items():
            table, (lower, upper) = end.network.get_cpds(name).get_values(), node.cut(alpha)
            assert (lower - 1e-12 <= table).all() and (table <= upper + 1e-12).all()
            assert table.sum(axis=0) == pytest.approx(1, abs=1e-12)
