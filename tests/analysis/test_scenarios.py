import json
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from pgmpy.inference import VariableElimination

from fuzzybn import (
    FuzzyBayesianNetwork,
    FuzzyCPD,
    FuzzyVariableElimination,
    ImpossibleEvidenceError,
    InputError,
)
from fuzzybn.analysis import marginals, rank_causes, single_findings, what_if
from fuzzybn.examples import load_example
from fuzzybn.io import Scenario

IMPOSSIBLE = Scenario(evidence={"Emotion": "adequate"}, excluded={"Emotion": ["adequate"]})


def test_the_studys_what_ifs_have_its_ranges_and_sure_directions(electrician, cases):
    queries = json.loads((cases / "electrician.json").read_text())["queries"]
    table = what_if(electrician)
    assert list(table.scenario) == ["baseline", "upset", "overloaded", "fit"]
    # The reference ranges come from medians that were printed to four digits.
    expected = [query["exact_cuts"]["0"] for query in queries]
    np.testing.assert_allclose(table[["low", "high"]], expected, atol=1e-4)
    assert list(table.direction) == ["none", "up", "up", "down"]
    assert table[["exact", "change_exact", "direction_certain"]].all(axis=None)
    assert table.high[3] > table.low[0] > table.low[3], "the ranges alone would not tell"


def test_every_single_finding_on_the_electrician_is_exact(electrician):
    table = what_if(electrician, "Fatigue", single_findings(electrician, "Fatigue"), alphas=[0])
    assert len(table) == 2 * 11
    assert table.change_exact.all()
    by_name = table[table.state == "inadequate"].set_index("scenario").direction
    assert by_name[["Emotion=inadequate", "Task=error", "Task=success"]].tolist() == [
        *("none", "up", "down")
    ]


def test_without_scenarios_of_its_own_a_model_gets_each_finding(electrician):
    table = what_if(electrician.to_pgmpy(), {"Task": "error"})
    assert len(table) == 11
    assert (table.change_low == table.change_high).all()


def test_actions_are_listed_only_for_causes_that_are_still_open(electrician):
    actions = single_findings(electrician, "Fatigue", given={"Fitness": "adequate"}, do=True)
    assert list(actions) == ["do(Workload=adequate)", "do(Workload=inadequate)"]


def test_given_findings_hold_unless_a_scenario_mentions_their_node(electrician):
    given = {"Emotion": "adequate", "Fitness": "inadequate"}
    table = what_if(electrician, scenarios=["upset"], given=given)
    assert list(table.findings) == [
        "Emotion=adequate, Fitness=inadequate",
        "Fitness=inadequate, Emotion=inadequate",
    ]
    direct = FuzzyVariableElimination(electrician).query(
        ["Task"], given | {"Emotion": "inadequate"}
    )
    assert table.probability[1] == direct.fuzzy_value(Task="error")


def test_another_baseline_turns_the_change_round(electrician):
    usual = what_if(electrician).set_index("scenario").change["upset"]
    table = what_if(electrician, baseline="upset").set_index("scenario")
    assert table.index[0] == "upset"
    assert table.change["baseline"].cut(0) == pytest.approx((-usual).cut(0))


def test_a_scenario_may_observe_or_force_the_target(electrician):
    table = what_if(electrician, scenarios=[{"Task": "error"}, Scenario(do={"Task": "success"})])
    assert [number.cut(0) for number in table.probability[1:]] == [(1, 1), (0, 0)]
    assert table.change[1].cut(0) == pytest.approx((1 - table.probability[0]).cut(0))
    assert table.change_exact.all()


def test_one_scenario_needs_no_list(electrician):
    for one in "upset", Scenario(do={"Emotion": "inadequate"}):
        assert what_if(electrician, scenarios=one, alphas=[0]).direction.tolist() == ["none", "up"]


def test_repeated_scenarios_keep_a_row_each(electrician):
    table = what_if(electrician, scenarios=[{"Emotion": "adequate"}] * 2)
    assert list(table.scenario[1:]) == ["Emotion=adequate", "Emotion=adequate (2)"]


def test_lr_arithmetic_claims_nothing(electrician):
    table = what_if(electrician, method="lr")[1:]
    assert table["mode"].tolist() == pytest.approx(what_if(electrician)["mode"][1:].tolist())
    assert not table[["exact", "change_exact", "direction_certain"]].any(axis=None)
    assert table.attained_low.isna().all()


def batch(model, **options):
    scenarios = {"never": IMPOSSIBLE, "typo": {"Mood": "low"}, **single_findings(model)}
    return what_if(model, scenarios=scenarios, alphas=[0], **options)


def test_a_bad_scenario_is_reported_in_its_row(electrician):
    before = pickle.dumps(electrician.metadata)
    table = batch(electrician).set_index("scenario")
    assert "impossible" in table.error["never"]
    assert "Mood" in table.error["typo"]
    assert table["mode"].isna().tolist() == [False, True, True] + [False] * 10
    assert not table.direction_certain["never"]
    assert pickle.dumps(electrician.metadata) == before


def test_worker_processes_give_the_same_table(electrician):
    pd.testing.assert_frame_equal(batch(electrician, n_jobs=2), batch(electrician))


def test_a_dask_cluster_gives_the_same_table(electrician):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(
            n_workers=2, protocol="tcp", processes=False, **options
        ) as cluster,
        distributed.Client(cluster) as client,
        distributed.get_task_stream(client) as stream,
        joblib.parallel_config(backend="dask"),
    ):
        table = batch(electrician)
    assert len(stream.data) > 1
    pd.testing.assert_frame_equal(table, batch(electrician))


@pytest.mark.parametrize(("terminal", "wanted"), [(True, True), (False, True), (True, False)])
def test_progress_shows_only_on_a_terminal(electrician, capsys, monkeypatch, terminal, wanted):
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    what_if(electrician, alphas=[0], progress=wanted)
    out, err = capsys.readouterr()
    assert not out
    assert ("0/3" in err) == (terminal and wanted)


def test_findings_that_only_other_tables_allow_get_no_change():
    model = FuzzyBayesianNetwork([("A", "B")])
    model.add_cpds(
        FuzzyCPD("A", 2, [[(0.9, 1, 1)], [(0, 0, 0.1)]]),
        FuzzyCPD("B", 2, [[0.9, 0.2], [0.1, 0.8]], ["A"], [2]),
    )
    with pytest.warns(match="impossible under the most plausible"):
        row = what_if(model, {"B": 1}, [{"A": 1}]).iloc[1]
    assert row["mode"] == 0.8
    assert row.change is None
    assert "no change is given" in row.error


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"given": IMPOSSIBLE}, ImpossibleEvidenceError, "the baseline"),
        ({"baseline": "upsat"}, InputError, "did you mean 'upset'"),
        ({"scenarios": ["tired"]}, InputError, "unknown scenario"),
        ({"scenarios": 3}, InputError, "a mapping, a list or a table"),
        ({"target": ["Task"]}, InputError, "one node"),
        ({"target": {"Task": "slip"}}, InputError, "slip"),
        ({"n_jobs": 0}, InputError, "n_jobs"),
        ({"method": "fast"}, InputError, "unknown method"),
    ],
)
def test_bad_arguments_are_named(electrician, arguments, error, words):
    with pytest.raises(error, match=words):
        what_if(electrician, **arguments)


def test_marginals_match_single_queries(electrician):
    scenario = Scenario(evidence={"Task": "error"}, do={"Fitness": "adequate"})
    table, engine = marginals(electrician, scenario), FuzzyVariableElimination(electrician)
    assert set(table.variable) == {"Emotion", "Workload", "Fatigue", "Attention"}
    for row in table.itertuples():
        factor = engine.query([row.variable], **scenario.query_arguments())
        assert row.probability == factor.fuzzy_value({row.variable: row.state})


def test_causes_need_a_finding_and_a_positive_prior(electrician):
    with pytest.raises(InputError, match="needs a finding"):
        rank_causes(electrician, {})
    with pytest.raises(InputError, match="both given beforehand"):
        rank_causes(electrician, given=Scenario(excluded={"Task": ["error"]}))
    table = rank_causes(electrician, causes=["Emotion"], given={"Emotion": "adequate"})
    assert table.ratio.tolist() == [0, None]


def with_drawn_parameters(rng, cpd):
    """A crisp table at random allowed values: of its parameters, or else of its columns."""

    def draw(value):
        if isinstance(value, dict):
            return {key: draw(inner) for key, inner in value.items()}
        return rng.choice([value.low, value.high, value.mode]) if hasattr(value, "low") else value

    if hasattr(cpd, "arguments"):
        return type(cpd)(**draw(cpd.arguments())).to_pgmpy()
    (lower,), (upper,) = cpd.cuts([0])
    crisp = cpd.to_pgmpy()
    first = np.where(rng.random(lower[0].shape) < 0.5, lower[0], upper[0])
    crisp.values = np.array([first, 1 - first])
    return crisp


def test_the_larger_example_has_sure_directions_that_pgmpy_confirms():
    model, rng = load_example("isolation"), np.random.default_rng(0)
    table, causes = what_if(model, alphas=[0]), rank_causes(model, alphas=[0])
    assert table.direction.tolist() == ["none", *["up"] * 3, *["down"] * 3]
    assert table.change_exact[5:].all()
    assert causes.direction_certain.all()
    for _ in range(15):
        crisp = model.to_pgmpy()
        crisp.cpds = [with_drawn_parameters(rng, cpd) for cpd in model.cpds]
        engine = VariableElimination(crisp)
        baseline = engine.query(["Release"]).get_value(Release="yes")
        for row, scenario in zip(
            table.itertuples(), model.metadata.scenarios.values(), strict=True
        ):
            cut = VariableElimination(crisp.do(list(scenario.do)))
            value = cut.query(["Release"], scenario.evidence | scenario.do).get_value(Release="yes")
            assert row.change_low - 1e-15 <= value - baseline <= row.change_high + 1e-15
        for row in causes.itertuples():
            prior, posterior = (
                engine.query([row.variable], seen).get_value(**{row.variable: row.state})
                for seen in ({}, {"Release": "yes"})
            )
            assert row.low - 1e-12 <= posterior / prior - 1 <= row.high + 1e-9
