import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fmea_adapters import System
from fmea_adapters.decision import (
    PHASES,
    Thresholds,
    electre,
    monte_carlo,
    prioritize,
    roc_weights,
    threshold_sweep,
)
from fmea_adapters.examples import load_example
from fuzzybn import FuzzyWarning, InputError


@pytest.fixture(scope="module")
def tank():
    return System.read(load_example("tank").files[0])


@pytest.mark.parametrize("phase", PHASES)
def test_the_tank_study(tank, cases, phase):
    study = json.loads((cases / "tank.json").read_text())
    case, result = study["phases"][phase], prioritize(tank, phase)
    assert result.thresholds == Thresholds(**study["thresholds"])
    assert list(result.matrix) == case["criteria_by_importance"]
    assert roc_weights(4) == pytest.approx(study["expected"]["roc_weights"], abs=1e-6)
    assert np.allclose(result.concordance, case["concordance"], rtol=0, atol=6e-5)
    assert np.allclose(result.discordance, case["discordance"], rtol=0, atol=6e-5)
    assert (result.descending, result.ascending) == (case["descending"], case["ascending"])
    assert "<table" in result._repr_html_()


def peel(strong, weak):
    """The descending order, on networkx's condensation."""
    condensed = nx.condensation(weak)
    group, left, order = condensed.graph["mapping"], set(condensed), []
    beats = {(group[a], group[b]) for a, b in strong.edges if group[a] != group[b]}
    while left:
        free = {b for b in left if not any((a, b) in beats for a in left)}
        first = {b for b in free if not any(condensed.has_edge(a, b) for a in free)}
        order.append([name for name in weak if group[name] in first])
        left -= first
    return order


@pytest.mark.parametrize("seed", range(40))
def test_random_matrices_against_plain_loops(seed):
    rng, ties = np.random.default_rng(seed), bool(seed % 2)
    values, weights = rng.integers(5, size=(7, 4)), rng.integers(1, 4, size=4)
    limits = {"c_strong": 0.601, "c_weak": 0.301, "d_strong": 0.51, "d_weak": 1}
    result = electre(values, weights, thresholds=limits, count_ties=ties)

    def concordance(a, b):
        agree = values[a] >= values[b] if ties else values[a] > values[b]
        return weights[agree].sum() / weights.sum()

    def relation(least, most):
        graph = nx.empty_graph(7, nx.DiGraph)
        for a, b in nx.complete_graph(7, nx.DiGraph).edges:
            against = max((values[b] - values[a]) / np.maximum(np.ptp(values, axis=0), 1))
            if concordance(a, b) >= max(least, concordance(b, a)) and against <= most:
                graph.add_edge(a, b)
        return graph

    strong, weak = relation(0.601, 0.51), relation(0.301, 1)
    assert (set(result.strong.edges), set(result.weak.edges)) == (
        set(strong.edges),
        set(weak.edges),
    )
    assert result.descending == peel(strong, weak)
    assert result.ascending == peel(strong.reverse(), weak.reverse())[::-1]
    places = result.to_frame().set_index("alternative")
    for a, b in nx.complete_graph(7, nx.DiGraph).edges:
        lead = (places.loc[b] - places.loc[a])[["descending", "ascending"]]
        assert result.final.has_edge(a, b) == ((lead >= 0).all() and lead.any())
    assert result.ranking == [sorted(layer) for layer in nx.topological_generations(result.final)]


def test_a_cycle_becomes_a_tie():
    matrix = pd.DataFrame([[3, 2, 1], [2, 1, 3], [1, 3, 2], [0, 0, 0]], list("abcd"))
    result = electre(matrix, [1, 1, 1], thresholds={"d_weak": 1})
    assert not nx.is_directed_acyclic_graph(result.weak)
    assert str(result) == "a, b, c > d"


@pytest.mark.parametrize("ties", [False, True])
def test_constant_criteria_identical_alternatives_and_rounding(ties):
    matrix = pd.DataFrame({"x": [1, 1, 0], "same": [0.3, 0.1 + 0.2, 0.3], "zero": 0}, list("abc"))
    result = electre(matrix, count_ties=ties)
    assert result.ranking == [["a", "b"], ["c"]] and result.discordance.loc["a", "b"] == 0
    assert electre([[1, 2]] * 3, count_ties=ties).ranking == [[0, 1, 2]]
    assert electre([[1]], count_ties=ties).ranking == [[0]]


def test_a_direction_is_a_change_of_sign(tank):
    result = prioritize(tank, "operation", directions={"cost": "min"})
    flipped = electre(result.matrix * [-1, 1, 1, 1])
    assert result.ranking == flipped.ranking != prioritize(tank, "operation").ranking


def test_an_infinite_value_is_the_limit_of_a_large_one():
    with pytest.warns(FuzzyWarning, match="infinite"):
        result = electre([[np.inf, 1], [3, 2], [2, 5]])
    large = electre([[1e15, 1], [3, 2], [2, 5]])
    assert np.allclose(result.discordance, large.discordance) and result.ranking == large.ranking


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thresholds": {"c_weak": 0.8}}, "c_weak 0.8 is above c_strong 0.7"),
        ({"thresholds": {"d_strong": 0.7}}, "d_strong 0.7 is above d_weak 0.6"),
        ({"thresholds": {"c_strong": 70}}, "from 0 to 1"),
        ({"thresholds": {"c": 0.5}}, "are named"),
        ({"weights": [1]}, "as many weights"),
        ({"weights": [1, -1]}, "0 or more"),
        ({"weights": {"x": 1}}, "weight of 'y'"),
        ({"weights": [0, 0]}, "all be 0"),
        ({"directions": {"z": "min"}}, "criteria are x, y"),
        ({"directions": ["max", "up"]}, "max or min"),
        ({"matrix": {"x": [1, None]}}, "alternative 1 needs a number for 'x'"),
        ({"matrix": pd.DataFrame([1, 2], ["a", "a"])}, "'a' is given twice"),
        ({"matrix": []}, "at least one"),
        ({"weights": 3}, "weights must be a list or a mapping"),
        ({"directions": "min"}, "directions must be a list or a mapping"),
        ({"matrix": "options.csv"}, "read_decision_matrix reads a file"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        electre(**{"matrix": {"x": [1, 2], "y": [2, 1]}, **options})


def test_a_phase_says_which_data_it_lacks():
    with pytest.raises(InputError, match="needs an availability"):
        prioritize(System.from_expression("A & B", reliability=0.9), "design")


def test_the_sweep_equals_separate_runs(tank):
    result = prioritize(tank, "design")
    sweep = threshold_sweep(result, d_weak=[0.2, 0.6, 1], c_weak=[0.1, 0.4])
    assert threshold_sweep(result, d_weak=1)["d_weak"].tolist() == [1]
    assert len(sweep) == 4 and 0 < sweep["unchanged"].sum() < 4
    for row in sweep.itertuples():
        other = prioritize(tank, "design", thresholds={"c_weak": row.c_weak, "d_weak": row.d_weak})
        assert row.ranking == str(other)
        assert row.unchanged == (set(other.final.edges) == set(result.final.edges))


@pytest.mark.parametrize("phase", PHASES)
def test_the_study_equals_one_system_at_a_time(tank, phase):
    drawn = np.random.default_rng(3).uniform([0.5, 0.5, 1500], [1, 1, 5000], (25, 5, 3))
    counts = monte_carlo(tank, phase, 25, seed=3)
    for values in drawn:
        data = pd.DataFrame(values, tank.components, ["reliability", "availability", "cost"])
        result = prioritize(tank.with_data(**data), phase)
        for order in ("descending", "ascending"):
            counts.loc[getattr(result, order)[0], f"{order}_first"] -= 1
            counts.loc[getattr(result, order)[-1], f"{order}_last"] -= 1
    assert not counts.any(axis=None)


def test_the_full_study_treats_twins_alike_and_shows_progress(tank, capsys):
    counts = monte_carlo(tank, "maintenance", progress=True)
    assert "10000/10000" in capsys.readouterr().err
    assert np.allclose(counts.loc["C2"], counts.loc["C3"], atol=300)
    assert counts["descending_first"].idxmax() == "C5"


@pytest.mark.parametrize("options", [{"draws": 0}, {"seed": -1}, {"reliability": (0.5, 2)}])
def test_bad_studies(tank, options):
    with pytest.raises(InputError, match="must"):
        monte_carlo(tank, "design", **options)
