import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fuzzybn import FuzzyNumber, FuzzyWarning, InputError, LimitError
from fuzzybn.elicit import (
    Interview,
    aggregate,
    aggregate_panel,
    mean_scale,
    profile_weights,
    ratio_weights,
    weighted_mean,
)

pytestmark = pytest.mark.filterwarnings("error")

METHODS = ["area", "probabilistic", "distance"]
OPINIONS = {"E1": (0.1, 0.3, 0.5), "E2": (0.2, 0.4, 0.5, 0.7), "E3": (0.4, 0.8, 0.9)}


def test_the_ignition_study(case):
    study = case("ignition")
    expected, weights = study["expected"], profile_weights(study["profiles"])
    result = aggregate(study["opinions"], weights, study["beta"], scale="ignition")
    assert weights == pytest.approx(expected["weights"], abs=1e-6)
    assert result.consensus == pytest.approx(expected["consensus"], abs=5e-5)
    assert result.value.vertices == pytest.approx(expected["aggregate"], abs=5e-5)
    assert result.value.defuzzify() == pytest.approx(expected["centroid"], abs=5e-5)
    assert result.value.vertices == pytest.approx(study["published"]["aggregate"], abs=0.0012)
    for *terms, similarity in study["published_similarity"]:
        found = aggregate(terms, beta=1, scale="ignition").agreement
        assert found == pytest.approx(similarity, abs=1e-3)


def test_the_centroids_of_the_ignition_items(case):
    published = case("ignition")["published_items"]
    result = aggregate_panel({item: [entry["aggregate"]] for item, entry in published.items()})
    centroids = [entry["centroid"] for entry in published.values()]
    assert result.crisp() == pytest.approx(centroids, abs=1e-3)


def test_the_cvcs_panel_scale(case):
    study = case("cvcs")
    scale = mean_scale(
        [expert["scale"] for expert in study["experts"]],
        [expert["weight"] for expert in study["experts"]],
    )
    assert list(scale) == list(study["weighted_mean_scale"])
    for term, vertices in study["weighted_mean_scale"].items():
        assert scale[term].vertices == pytest.approx(vertices)


@pytest.mark.parametrize("method", METHODS)
def test_the_graph_holds_every_step(method):
    result = aggregate(OPINIONS, {"E3": 1, "e2": 2, "E1": 5}, 0.3, method)
    graph = result.graph
    assert nx.density(graph) == 1 and list(graph) == list(OPINIONS)
    total = np.zeros(4)
    for (expert, node), weight in zip(graph.nodes(data=True), [5 / 8, 2 / 8, 1 / 8], strict=True):
        degree = graph.degree(expert, weight="weight")
        relative = degree / (2 * graph.size(weight="similarity"))
        assert node["weight"] == pytest.approx(weight)
        assert node["mean_agreement"] == pytest.approx(degree / 2)
        assert node["relative_agreement"] == pytest.approx(relative)
        assert node["consensus"] == pytest.approx(0.3 * weight + 0.7 * relative)
        total += node["consensus"] * np.sort(np.ravel(node["opinion"].cuts()))
    assert result.value.vertices == pytest.approx(total)


@pytest.mark.parametrize("method", METHODS)
def test_one_expert_and_identical_crisp_opinions(method):
    alone = aggregate([(0.1, 0.2, 0.4)], similarity=method)
    assert alone.value.vertices == (0.1, 0.2, 0.4) and alone.consensus.tolist() == [1]
    assert np.isnan(alone.agreement) and not alone.fell_back and len(alone.graph) == 1
    same = aggregate([0.1, "10%", "0,1"] * 3, range(1, 10), similarity=method)
    assert same.value == 0.1 and same.agreement == 1


@pytest.mark.parametrize("method", ["area", "probabilistic"])
def test_without_any_overlap_the_weights_decide(method):
    with pytest.warns(FuzzyWarning, match="no two opinions overlap") as caught:
        result = aggregate([(0, 1, 2), (2, 3, 4), (8, 9, 10)], [2, 1, 1], 0, method)
    assert caught[0].filename == __file__
    assert result.fell_back and result.consensus.tolist() == [0.5, 0.25, 0.25]


@pytest.mark.parametrize("blank", [None, np.nan, "", pd.NA, (np.nan,) * 3])
def test_an_expert_who_skips_is_as_good_as_absent(blank):
    result = aggregate({"E0": blank, **OPINIONS}, [9, 1, 2, 3])
    assert result.value.vertices == pytest.approx(aggregate(OPINIONS, [1, 2, 3]).value.vertices)
    assert result.consensus[0] == 0 and "E0" not in result.graph


def test_opinions_may_take_any_form():
    interview = Interview(0, 1, [(False, 0.8)])
    given = ["Baixo", interview, FuzzyNumber.of(0.2), np.array([0.1, 0.2, 0.3]), ("0,1", "20%", 1)]
    plain = [(0.1, 0.2, 0.3), interview.median(), 0.2, (0.1, 0.2, 0.3), (0.1, 0.2, 1)]
    assert aggregate(pd.Series(given), scale="trapezoidal").value == aggregate(plain).value


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore:no two opinions")
def test_a_batch_equals_its_items_in_any_order_of_experts(method):
    rng = np.random.default_rng(6)
    opinions, weights = np.sort(rng.random((60, 20, 3))), rng.random(20)
    opinions[rng.random((60, 20)) < 0.3] = np.nan
    batch, order = aggregate_panel(opinions, weights, 0.3, method), rng.permutation(20)
    for item, row in enumerate(opinions):
        single = aggregate(row[order], weights[order], 0.3, method)
        assert batch[item].value.vertices == pytest.approx(single.value.vertices)
        assert batch[item].consensus[order] == pytest.approx(single.consensus)
    assert batch.consensus.sum(axis=1) == pytest.approx(1)


def test_a_panel_table_ranks_with_ties_and_keeps_unanswered_items():
    frame = pd.DataFrame({"E1": [0.1 + 0.2, 0.9, None, 0.3, 0.1]}, index=list("abcde"))
    with pytest.warns(FuzzyWarning, match="no expert gave an opinion on item 'c'"):
        result = aggregate_panel(frame)
    table = result.to_frame(onisawa=True)
    assert table["rank"].fillna(0).tolist() == [2, 1, 0, 2, 4]
    assert table["experts"].tolist() == [1, 1, 0, 1, 1]
    assert table["probability"].isna().tolist() == [False, False, True, False, False]
    with pytest.raises(InputError, match="no expert gave an opinion on item 'c'"):
        _ = result["c"].value


def test_a_sweep_equals_separate_runs_and_ends_at_the_weighted_mean():
    weights = [1, 0, 3]  # at beta 1 the one trapezoid has no say
    sweep = aggregate(OPINIONS, weights).sweep([1, 0.25, 0]).set_index("beta")
    assert list(sweep.columns) == ["low", "core_low", "core_high", "high", "crisp"]
    for beta in (0, 0.25):
        value = aggregate(OPINIONS, weights, beta).value
        assert sweep.loc[beta].tolist() == pytest.approx([*value.vertices, value.defuzzify()])
    assert sweep.loc[1].tolist()[:4] == pytest.approx([0.325, 0.675, 0.675, 0.8])
    assert weighted_mean(OPINIONS, weights).vertices == pytest.approx((0.325, 0.675, 0.8))


def test_weights_match_by_name_where_both_have_names_and_otherwise_by_position():
    named, listed = {"E1": 1, "E2": 5}, [1, 5]
    for opinions, weights in [
        (named, {"E2": 1, "E1": 3, "E9": 7}),
        (named, pd.Series([3, 1])),
        (listed, {"E1": 3, "E2": 1}),
        (listed, {1: 1, 0: 3}),
    ]:
        assert weighted_mean(opinions, weights) == 2


def test_results_pickle_and_show_names_as_text():
    result = aggregate_panel({"<i>leak": {"<b>E1": (0, 1, 2)}})
    for shown in (result, result["<i>leak"]):
        html = pickle.loads(pickle.dumps(shown))._repr_html_()
        assert "&lt;" in html and "<b>" not in html and "<i>" not in html


def test_weights_from_ratios_and_from_worded_profiles():
    assert ratio_weights([1e308, 1e308, 0]).tolist() == [0.5, 0.5, 0]
    profiles = pd.DataFrame({"Post": ["engineer", "TÉCNICO"], "years": [4, 1]}, ["E1", "E2"])
    found = profile_weights(profiles, {"post": {"Engineer": 2, "tecnico": 1}})
    assert found == {"E1": 0.75, "E2": 0.25}


def test_eliciting_loads_no_heavy_library():
    code = (
        "import sys; from fuzzybn.elicit import aggregate; aggregate([1, 1]);"
        "print(*{'pgmpy', 'pandas', 'networkx', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: aggregate([]), "no opinions"),
        (lambda: aggregate([None, None]), "every expert skipped"),
        (lambda: aggregate("low"), "must be a list or a mapping"),
        (lambda: aggregate({"E1": "low"}), "expert 'E1': the term 'low' needs a scale"),
        (lambda: aggregate({"E1": "lo"}, scale="fmea"), "expert 'E1': unknown term 'lo'.*remote"),
        (lambda: aggregate([(0, 1, 2), (3, 2, 4)]), "expert 1: low 3.0 is above mode"),
        (lambda: aggregate([(0, np.nan, 2)]), "mode must be a finite number"),
        (lambda: aggregate(OPINIONS, [1, -1, 1]), r"expert 'E2' is negative \(-1\); a weight is"),
        (lambda: aggregate(OPINIONS, [1, 1]), "3 experts need as many weights: got 2"),
        (lambda: aggregate(OPINIONS, [0, 0, 0]), "weight above zero"),
        (lambda: aggregate(OPINIONS, {"E1": 1, "E2": 1, "E4": 1}), "expert 'E3' has no weight"),
        (lambda: aggregate([1, None], [0, 1]), "every expert who answered has weight 0"),
        (lambda: aggregate(OPINIONS, beta=1.5), "beta must be from 0 to 1: got 1.5"),
        (lambda: aggregate(OPINIONS, similarity="cosine"), "use area, probabilistic or distance"),
        (lambda: aggregate(OPINIONS).sweep([]), "at least one beta"),
        (lambda: aggregate_panel([[1, 2], [1]]), "give None for a skipped one"),
        (lambda: aggregate_panel(np.array([[[0, 1, 2]], [[2, 1, 0]]])), "item 1, expert 0: low"),
        (lambda: aggregate_panel({"a": [5]}).to_frame(onisawa=True), "item 'a' runs from 5"),
        (lambda: mean_scale([{"a": 1, "b": 2}, {"a": 1}]), "expert 1: .* the terms a, b"),
        (lambda: mean_scale([]), "no scales"),
        (lambda: profile_weights([[1, 2], [1]]), "expert 1, question 1: there is no answer"),
        (lambda: profile_weights([[1, -2]]), "score is negative"),
        (lambda: profile_weights([{"q": "x"}], {"q": {"y": 1}}), "unknown answer 'x'; use y"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_panel_past_the_limit_is_refused_before_any_work():
    with pytest.raises(LimitError, match="aggregate the items in parts"):
        aggregate(np.zeros(8000))
