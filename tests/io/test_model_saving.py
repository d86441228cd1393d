import gzip
import json
import os
import pickle

import numpy as np
import pytest
from pgmpy.factors.discrete import TabularCPD

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyNumber, FuzzyWarning, InputError
from fuzzybn.examples import load_example
from fuzzybn.io import Scenario, list_sources
from tests.io.networks import PUMP, SAMPLE, assert_same_network, comments, written

load = FuzzyBayesianNetwork.load
pytestmark = pytest.mark.filterwarnings("error::fuzzybn.FuzzyWarning")

NAMES = ["yes", "null", "1e3", "a: b", "#", " x ", "é😀", "", "two\nlines", "p", 5, 2.5, ("t", 1)]


def reloaded(model, path):
    model.save(path)
    return load(path)


def random_entry(rng, mode):
    inner, outer = np.sort(rng.random((2, 2)), axis=0)
    (a, b), (c, d) = mode * np.array([inner[0], outer[0]]), mode + (1 - mode) * np.sort(inner)
    curved = FuzzyNumber.from_cuts([0, rng.random(), 1], [a, b, b], [d, c, c], mode=mode)
    return [mode, (a, mode, d), (a, b, c, d), curved][rng.integers(4)]


def random_network(rng):
    def some(names, count):
        return [names[at] for at in rng.permutation(len(names))[:count]]

    states = {node: some([*NAMES, True, None], rng.integers(1, 5)) for node in some(NAMES, 4)}
    model = FuzzyBayesianNetwork()
    model.add_nodes_from(some(list(states), 4))
    for at, node in enumerate(states):
        parents = some(list(states)[:at], 2)
        sizes, card = [len(states[parent]) for parent in parents], len(states[node])
        modes = rng.dirichlet(np.ones(card), int(np.prod(sizes))).T.clip(0, 1)
        values = [[random_entry(rng, mode) for mode in row] for row in modes.tolist()]
        model.add_edges_from([(parent, node) for parent in parents])
        model.add_cpds(FuzzyCPD(node, card, values, parents, sizes, states))
    model.latents = some(list(states), 1)
    model.metadata.descriptions[node] = "Two\nlines: # and signs"
    model.metadata.target, model.metadata.target_state = node, states[node][0]
    model.metadata.scenarios["1"] = Scenario({node: states[node][0]})
    return model


@pytest.mark.parametrize("suffix", ["yaml", "json"])
@pytest.mark.parametrize("seed", range(15))
def test_random_networks_come_back_to_the_last_digit(tmp_path, seed, suffix):
    model = random_network(np.random.default_rng(seed))
    assert_same_network(model, reloaded(model, tmp_path / f"m.{suffix}"))


@pytest.mark.parametrize("name", ["m.yaml", "m.json", "m.yml.gz"])
@pytest.mark.parametrize("keep_text", [True, False])
def test_the_sample_comes_back(tmp_path, name, keep_text):
    model = load(SAMPLE)
    model.metadata.text = model.metadata.text if keep_text else ""
    again = reloaded(model, tmp_path / name)
    assert_same_network(model, again)
    assert list_sources(again)["source"].tolist() == list_sources(model)["source"].tolist()


def test_an_unchanged_model_is_saved_as_it_was_written(tmp_path):
    pickle.loads(pickle.dumps(load(SAMPLE).copy())).save(tmp_path / "m.yaml.gz")
    assert gzip.decompress((tmp_path / "m.yaml.gz").read_bytes()).decode() == SAMPLE.read_text()


def test_json_is_standard_and_holds_the_comments(tmp_path):
    load(written(tmp_path, PUMP)).save(tmp_path / "m.json")
    assert sorted(json.loads((tmp_path / "m.json").read_text())["comments"]) == comments(PUMP)


def test_comments_survive_changes_of_every_kind(tmp_path):
    model = load(SAMPLE)
    model.remove_node("Power")
    model.remove_node("Damage")
    model.metadata.title = "Another"
    with pytest.warns(FuzzyWarning) as notes:
        again = reloaded(model, tmp_path / "m.yaml")
    assert comments((tmp_path / "m.yaml").read_text()) == comments(SAMPLE.read_text())
    assert any("'bad night'" in str(note.message) for note in notes)
    del model.metadata.scenarios["bad night"], model.metadata.descriptions["Power"]
    assert_same_network(model, again)


def test_a_changed_row_loses_its_source_and_the_others_keep_theirs(tmp_path):
    model = load_example("electrician")
    task = model.get_cpds("Task")
    task.set_value((0.1, 0.2, 0.3), Task="success", Attention="inadequate")
    task.set_value((0.7, 0.8, 0.9), Task="error", Attention="inadequate")
    with pytest.warns(FuzzyWarning, match="'Task' has changed, so the sources"):
        again = reloaded(model, tmp_path / "m.yaml")
    assert_same_network(model, again)
    for network in (model, again):
        interviews = list_sources(network).query("kind == 'interview'")
        assert len(interviews) == 12
        assert interviews.query("node == 'Task'")["given"].tolist() == ["Attention=adequate"]


def test_a_node_s_source_stays_only_with_the_unchanged_rows(tmp_path):
    model = load(written(tmp_path, PUMP.replace("    table:", "    source: handbook\n    table:")))
    model.get_cpds("Pump").set_value((0.8, 0.9, 0.95), Pump="runs", Wear="no")
    with pytest.warns(FuzzyWarning, match="sources"):
        sources = list_sources(reloaded(model, tmp_path / "m.yaml"))
    assert set(sources.query("source == 'handbook'")["given"]) == {"Wear=yes"}


def test_new_trapezoids_are_not_rescaled_by_the_node_s_old_rule(tmp_path):
    model = load(SAMPLE)
    values = [[(0.1, 0.2, 0.6, 0.7)], [(0.1, 0.2, 0.6, 0.7)], [(0.1, 0.3, 0.5, 0.6)]]
    model.add_cpds(FuzzyCPD("Shift", 3, values, state_names=model.get_cpds("Shift").state_names))
    with pytest.warns(FuzzyWarning, match="'Shift' has changed"):
        assert_same_network(model, reloaded(model, tmp_path / "m.yaml"))


def test_reordering_parents_keeps_the_sources_with_their_rows(tmp_path):
    text = SAMPLE.read_text().replace("{Seal: leak, Power: no}", "[leak, no]")
    model = load(written(tmp_path, text))
    model.get_cpds("Alarm").reorder_parents(["Power", "Seal"])
    again = reloaded(model, tmp_path / "m.yaml")
    assert_same_network(model, again)
    interviews = list_sources(again).query("kind == 'interview'")
    assert interviews["given"].tolist() == ["Power=no, Seal=leak"]


@pytest.mark.parametrize("node", ["Vote", "Trip", "Damage", "Error"])
@pytest.mark.parametrize("fixed", [False, True])
def test_a_canonical_table_that_lost_a_parent_keeps_its_parameters(tmp_path, node, fixed):
    model = load(SAMPLE)
    cpd = model.get_cpds(node)
    parent = cpd.variables[1]
    model.remove_edge(parent, node)
    if fixed:
        cpd.reduce([(parent, cpd.state_names[parent][-1])])
    else:
        cpd.marginalize([parent])
    for text in (model.metadata.text, ""):
        model.metadata.text = text
        again = reloaded(model, tmp_path / "m.yaml").get_cpds(node)
        assert (again.kind, again.removed, again.variables) == (
            cpd.kind,
            cpd.removed,
            cpd.variables,
        )
        np.testing.assert_allclose(again.cuts([0, 1]), cpd.cuts([0, 1]), rtol=1e-12)


def test_crisp_tables_and_nodes_without_one(tmp_path):
    model = FuzzyBayesianNetwork([("A", "B"), ("B", "C")])
    model.add_cpds(TabularCPD("B", 2, [[0.1, 1e-300], [0.9, 1]], ["A"], [2]))
    again = reloaded(model, tmp_path / "m.yaml")
    assert list(again.edges) == list(model.edges)
    assert [cpd.values.tolist() for cpd in again.cpds] == [[[0.1, 1e-300], [0.9, 1]]]
    again.add_cpds(TabularCPD("A", 2, [[0.5], [0.5]]))
    assert len(reloaded(again, tmp_path / "m.yaml").cpds) == 2


@pytest.mark.parametrize(
    ("states", "message"), [([1, "1"], "'1' is repeated"), ([frozenset(), 1], "cannot be saved")]
)
def test_names_that_would_change_are_refused_and_the_old_file_stays(tmp_path, states, message):
    model, path = FuzzyBayesianNetwork(), written(tmp_path, PUMP)
    model.add_node("A")
    model.add_cpds(FuzzyCPD("A", 2, [[0.5], [0.5]], state_names={"A": states}))
    with pytest.raises(InputError, match=message):
        model.save(path)
    assert path.read_text() == PUMP


def test_graph_attributes_are_not_dropped_in_silence(tmp_path):
    model = load(written(tmp_path, PUMP))
    model.nodes["Wear"]["colour"] = "red"
    with pytest.warns(FuzzyWarning, match="attributes colour"):
        model.save(tmp_path / "m.yaml")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = written(tmp_path, PUMP)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        load(SAMPLE).save(path)
    assert (path.read_text(), os.listdir(tmp_path)) == (PUMP, ["model.yaml"])
