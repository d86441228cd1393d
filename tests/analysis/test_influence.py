import copy

import numpy as np
import pytest
import sympy
from pgmpy.inference import VariableElimination

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, ImpossibleEvidenceError, InputError
from fuzzybn.analysis import extreme_tables, posterior_formula, rank_rows
from fuzzybn.factors import NoisyMaxCPD, NoisyOrCPD
from fuzzybn.io import Scenario
from tests.analysis.sampling import posteriors
from tests.inference.oracle import all_posteriors, as_model, indicators, random_nodes


def width(nodes, target, evidence):
    return np.ptp(all_posteriors(nodes, [target], indicators(nodes, evidence), 0)[:, 0])


@pytest.mark.parametrize("seed", range(10))
def test_shrinkage_matches_enumeration_with_each_row_fixed(seed):
    rng = np.random.default_rng(seed)
    nodes = random_nodes(rng, 200, size=4)
    target, other = map(str, rng.permutation(list(nodes))[:2])
    evidence = {other: 1} if seed % 2 else {}
    table = rank_rows(as_model(nodes), {target: 0}, evidence)
    assert table.shrink.round(9).is_monotonic_decreasing
    listed, whole = table.set_index(["node", "row"]), width(nodes, target, evidence)
    for name, node in nodes.items():
        for column, given in enumerate(np.ndindex(*(nodes[p].states for p in node.parents))):
            fixed = copy.deepcopy(nodes)
            fixed[name].vertices[:, column] = node.vertices[:, column, [1]]
            key = name, ", ".join(f"{p}={s}" for p, s in zip(node.parents, given, strict=True))
            claimed = np.zeros(3)
            if key in listed.index:
                claimed = listed.loc[key, ["shrink", "shrink_at_least", "shrink_at_most"]].tolist()
            assert claimed == pytest.approx([whole - width(fixed, target, evidence)] * 3, abs=1e-9)


def noisy_or(count):
    causes = [f"X{i}" for i in range(count)]
    model = FuzzyBayesianNetwork([(cause, "Y") for cause in causes])
    strengths = dict.fromkeys(causes, 0.5) | {"X0": (0.1, 0.2, 0.5), "X1": (0.1, 0.2, 0.3)}
    model.add_cpds(
        *(FuzzyCPD(cause, 2, [[0.9], [0.1]]) for cause in causes), NoisyOrCPD("Y", strengths)
    )
    return model


def test_the_rows_of_a_canonical_table_are_its_parameters():
    table = rank_rows(noisy_or(40), {"Y": 1})
    assert table.row.tolist() == ["cause X0=1", "cause X1=1"]
    rest = 0.95**38
    assert table.shrink[0] == pytest.approx(rest * (0.99 * 0.99 - 0.95 * 0.97 - 0.98 * 0.02))
    assert rank_rows(noisy_or(3), {"Y": 1}, {"X0": 0}).row.tolist() == ["cause X1=1"]


def test_a_noisy_max_row_is_fixed_whole_even_after_a_parent_is_removed():
    model = FuzzyBayesianNetwork([("A", "Y"), ("B", "Y")])
    effect = {1: {1: (0.1, 0.2, 0.3), 2: (0.2, 0.3, 0.5)}}
    model.add_cpds(
        *(FuzzyCPD(cause, 2, [[0.5], [0.5]]) for cause in "AB"),
        NoisyMaxCPD("Y", {"A": effect, "B": {1: {2: 0.4}}}, state_names={"Y": [0, 1, 2]}),
    )
    model.remove_node("B")
    (row,) = rank_rows(model, {"Y": 2}).itertuples()
    assert (row.share, row.low, row.high) == pytest.approx((1, 0.32, 0.32))


@pytest.mark.parametrize("mildest", [{}, {0: (0.2, 0.5, 0.7)}])
def test_a_noisy_max_witness_is_listed_by_its_parameters(mildest):
    model = FuzzyBayesianNetwork([("A", "Y")])
    effect = {1: mildest | {1: (0.1, 0.2, 0.3), 2: (0.2, 0.3, 0.5)}}
    model.add_cpds(
        FuzzyCPD("A", 2, [[0.5], [0.5]]),
        NoisyMaxCPD("Y", {"A": effect}, state_names={"Y": [0, 1, 2]}),
    )
    worst = extreme_tables(model, {"Y": 2}).to_frame().set_index("state").loc[2]
    assert worst.row == "cause A=1"
    assert (worst.at_low, worst.at_high) == pytest.approx((0.2, 0.5))


def test_a_crisp_model_has_no_rows_to_rank(electrician):
    crisp = electrician.to_pgmpy()
    assert rank_rows(crisp, {"Task": "error"}).empty
    assert extreme_tables(crisp, {"Task": "error"}).to_frame().empty
    with pytest.raises(InputError, match="which state"):
        rank_rows(electrician, "Task")


def test_witnesses_give_the_ends_in_pgmpy(electrician):
    evidence = {"Task": "error"}
    ends = extreme_tables(electrician, {"Fatigue": "inadequate"}, evidence, alpha=0.3)
    for end, value in zip((ends.low, ends.high), ends.probability.cut(0.3), strict=True):
        posterior = VariableElimination(end.network).query(["Fatigue"], evidence)
        assert posterior.values[1] == pytest.approx(value)
    row = ends.to_frame().set_index(["node", "state"]).sort_index().loc["Workload", "inadequate"]
    allowed = electrician.get_cpds("Workload").fuzzy_value(Workload="inadequate").cut(0.3)
    assert np.ravel(row[["at_low", "at_high"]]).tolist() == pytest.approx(allowed)


def test_a_huge_witness_is_listed_by_its_parameters_and_likelihoods():
    hint = Scenario(likelihoods={"X2": {0: 0.5, 1: (0.6, 0.7, 0.8)}})
    table = extreme_tables(noisy_or(40), {"Y": 1}, hint).to_frame()
    assert table.row.tolist() == ["cause X0=1", "cause X1=1", "likelihood"]
    assert table.at_high.tolist() == pytest.approx([0.5, 0.3, 0.8])


@pytest.mark.parametrize("seed", range(12))
def test_a_formula_agrees_with_the_joint_at_other_values(seed):
    rng = np.random.default_rng(seed)
    nodes = random_nodes(rng, 4, size=4)
    target, seen, forced = map(str, rng.permutation(list(nodes))[:3])
    scenario = Scenario({seen: 1} if seed % 3 else {}, do={forced: 0} if seed % 2 else {})
    tables = {name: node.vertices[None, ..., 1].copy() for name, node in nodes.items()}
    entries, values = {}, {}
    for name, node in nodes.items():
        shape = [nodes[parent].states for parent in node.parents]
        column = int(rng.integers(node.vertices.shape[1]))
        given = dict(zip(node.parents, map(int, np.unravel_index(column, shape)), strict=True))
        chosen = rng.dirichlet(np.ones(3))[: rng.integers(1, node.states)]
        row = tables[name][0, :, column]
        row[len(chosen) :] *= (1 - chosen.sum()) / row[len(chosen) :].sum()
        row[: len(chosen)] = chosen
        for state, value in enumerate(chosen):
            entries[f"{name}_{state}"], values[f"{name}_{state}"] = {**given, name: state}, value
    formula = posterior_formula(as_model(nodes), entries, {target: 0}, scenario)
    expected = posteriors(nodes, tables, target, scenario)[0, 0]
    assert float(formula.subs(values)) == pytest.approx(expected)


def test_a_forward_formula_is_a_polynomial_in_the_entries_that_matter(electrician):
    e, w = sympy.symbols("e w")
    entries = {e: {"Emotion": "adequate"}, w: {"Workload": "adequate"}}
    assert posterior_formula(electrician, entries).is_polynomial(e, w)
    assert posterior_formula(electrician, entries, evidence="upset").free_symbols == {w}


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"p": {"Task": "error"}}, "all its parents"),
        ({"p": {"Emotion": "adequate"}, "q": {"Emotion": "adequate"}}, "are the same"),
        ({"p": {"Emotion": "adequate"}, "q": {"Emotion": "inadequate"}}, "sums to 1"),
        ({f"p{i}": {} for i in range(9)}, "at most 8"),
        (["Emotion"], "must map symbols"),
    ],
)
def test_bad_entries_are_named(electrician, entries, words):
    with pytest.raises(InputError, match=words):
        posterior_formula(electrician, entries)


def test_a_formula_refuses_impossible_evidence_that_it_does_not_read(electrician):
    never = Scenario(evidence={"Emotion": "adequate"}, excluded={"Emotion": ["adequate"]})
    with pytest.raises(ImpossibleEvidenceError):
        posterior_formula(electrician, {"w": {"Workload": "adequate"}}, evidence=never)
