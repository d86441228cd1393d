"""The worksheet as a network, against hand calculation, enumeration and the general engine."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from fmea_adapters import read_worksheet
from fmea_adapters.fmea import FailureGraph, RatingNetwork
from fuzzybn import FuzzyBayesianNetwork, FuzzyVariableElimination, FuzzyWarning, InputError

COLUMNS = ["Failure mode", "Cause", "Effect", "Control", "S", "O", "D"]
MAPS = {
    "occurrence_map": {r: (0.04 * r, 0.05 * r, 0.08 * r) for r in range(1, 11)},
    "detection_map": {r: (0.05 * r, 0.08 * r, 0.1 * r) for r in range(1, 11)},
}
ROWS = [
    ("Leak", "Wear", "Fire", "Gauge", 9, 4, 5),
    ("Leak", "Shock", "Fire", "Camera", 9, 2, 10),
    ("Jam", "wear", "Stop", "Gauge", 4, 2, 5),
]


def sheet_of(rows):
    return read_worksheet(pd.DataFrame(rows, columns=COLUMNS))


def test_answers_by_hand():
    graph = FailureGraph(sheet_of(ROWS), **MAPS)

    def risk(occurs, escapes):
        fire = 1 - (1 - 4 * occurs * 5 * escapes) * (1 - 2 * occurs * 10 * escapes)
        return 9 * fire + 4 * 2 * occurs * 5 * escapes

    expected = risk(0.04, 0.05), risk(0.05, 0.08), risk(0.08, 0.1)
    assert graph.risk().vertices == pytest.approx(expected)
    assert graph.risk().is_exact
    assert graph.effects()["effect"].tolist() == ["Fire", "Stop"]
    wear = graph.diagnose("FIRE").set_index("cause")["posterior"]["Wear"]
    assert wear.mode == pytest.approx(0.2 * (1 - 0.6 * 0.92) / (1 - 0.92 * 0.92))
    assert graph.risk("gauge").mode == pytest.approx(9 * 0.08)
    assert graph.risk_reduction("gauge").mode == pytest.approx(expected[1] - 9 * 0.08)
    assert graph.risk(["Leak", "Jam"]).vertices == (0, 0, 0)


def random_rows(rng):
    """Five paths with their own modes and controls, over three causes and two effects."""
    causes, effects = rng.integers(0, 3, 5), rng.integers(0, 2, 5)
    occurrence, severity = rng.integers(1, 11, 3), rng.integers(1, 11, 2)
    return [
        (f"M{at}", f"C{c}", f"E{e}", f"K{at}", severity[e], occurrence[c], rng.integers(1, 11))
        for at, (c, e) in enumerate(zip(causes, effects, strict=True))
    ]


def enumerated(rows):
    """Return the risk, its reduction without paths 0 and 1, and a posterior, at every vertex."""
    occurrence = {row[1]: row[5] for row in rows}
    ends = [MAPS["occurrence_map"][rating][::2] for rating in occurrence.values()]
    ends += [MAPS["detection_map"][row[6]][::2] for row in rows]
    vertices = np.array(list(product(*ends)))[:, None]
    worlds = np.array(list(product([False, True], repeat=len(ends))))
    chances = np.where(worlds, vertices, 1 - vertices).prod(axis=2)
    occurs = worlds[:, [list(occurrence).index(row[1]) for row in rows]]
    fires = occurs & worlds[:, len(occurrence) :]

    def seen(effect, first=0):
        return fires[:, [at for at in range(first, 5) if rows[at][2] == effect]].any(axis=1)

    severity = {row[2]: row[4] for row in rows}
    now, later = (sum(s * seen(e, first) for e, s in severity.items()) for first in (0, 2))
    evidence = seen(rows[0][2])
    posterior = chances @ (evidence & occurs[:, 0]) / (chances @ evidence)
    return chances @ now, chances @ (now - later), posterior


@pytest.mark.parametrize("seed", range(25))
def test_ranges_against_enumeration(seed):
    rows = random_rows(np.random.default_rng(seed))
    graph = FailureGraph(sheet_of(rows), **MAPS)
    risks, reductions, posteriors = enumerated(rows)
    assert graph.risk().cut(0) == pytest.approx((risks.min(), risks.max()))
    posterior = graph.diagnose(rows[0][2]).set_index("cause")["posterior"][rows[0][1]]
    assert posterior.cut(0) == pytest.approx((posteriors.min(), posteriors.max()))
    reduction = graph.risk_reduction(["K0", "K1"])
    (low, high), (inner_low, inner_high) = reduction.cut(0), reduction.attained(0)
    chain = [low, reductions.min(), inner_low, inner_high, reductions.max(), high]
    assert (np.diff(chain) >= -1e-12).all()


def test_a_reduction_that_is_not_proved_is_not_called_exact():
    rows = [("A", "C", "E", "K", 5, 9, 5), ("B", "C", "E", "L", 5, 9, 5)]
    assert not FailureGraph(sheet_of(rows), **MAPS).risk_reduction("K").is_exact
    assert FailureGraph(sheet_of(ROWS), **MAPS).risk_reduction("Camera").is_exact


def test_the_network_gives_the_same_answers(tmp_path):
    rows = [
        *ROWS,
        ("Leak", "Wear", "Stop", "Gauge", 4, 4, 5),
        ("Rust", "Damp", "Fire", "", 9, "3-5", 2),
    ]
    graph = FailureGraph(sheet_of(rows), **MAPS)
    sheet_of(rows).to_network(**MAPS).save(tmp_path / "model.yaml")
    network = FuzzyBayesianNetwork.load(tmp_path / "model.yaml")
    assert network.check_model()
    assert set(network.get_children("escape: Leak [Wear]")) == {"effect: Fire", "effect: Stop"}
    assert set(network.get_children("cause: Wear")) == {"mode: Leak [Wear]", "mode: Jam"}
    engine = FuzzyVariableElimination(network)

    def check(number, node, evidence=None):
        found = engine.query([node], evidence).fuzzy_value({node: "yes"})
        assert found.mode == pytest.approx(number.mode)
        for alpha in (0, 0.5):
            assert found.attained(alpha) == pytest.approx(number.cut(alpha))

    for row in graph.effects().itertuples():
        check(row.probability, f"effect: {row.effect}")
    for row in graph.diagnose("Fire").itertuples():
        check(row.posterior, f"cause: {row.cause}", {"effect: Fire": "yes"})


def test_many_causes_make_no_large_table():
    from pgmpy.inference import VariableElimination

    sheet = sheet_of([("Leak", f"C{at}", "Fire", "", 9, 7, 5) for at in range(60)])
    network = sheet.to_network()
    assert max(cpd.values.size for cpd in network.cpds) <= 32
    fire = VariableElimination(network).query(["effect: Fire"], show_progress=False)
    assert fire.values[1] == pytest.approx(1 - (1 - 0.01 * 0.45) ** 60)


def test_tiny_probabilities_keep_their_digits():
    graph = FailureGraph(sheet_of(ROWS[:1]), {1: 1e-18, 10: 1e-18}, {1: 0.5, 10: 0.5})
    assert graph.risk().mode == pytest.approx(4.5e-18, rel=1e-12, abs=0)


def test_an_effect_that_is_impossible_at_one_end():
    sheet = sheet_of([("A", "C", "E", "", 9, 1, 1), ("B", "D", "F", "", 9, 1, 1)])
    assert FailureGraph(sheet).diagnose("E")["posterior"][0].vertices == (1, 1, 1)


def test_rows_that_disagree_are_announced():
    rows = [("Leak", "Wear", "Fire", "Gauge", 9, 4, 5), ("Leak", "Wear", "Fire", "Camera", 7, 4, 2)]
    with pytest.warns(FuzzyWarning) as notices:
        graph = FailureGraph(sheet_of(rows), **MAPS)
    assert [str(notice.message).split("takes ")[1] for notice in notices] == [
        "the highest",
        "the best control",
    ]
    assert graph.risk().mode == pytest.approx(9 * 0.2 * 0.16)


def test_modes_of_different_items_stay_apart(csv):
    path = csv("Component,Failure mode,S,O", "R1,Open,9,4", "R2,Open,9,4")
    network = read_worksheet(path).to_network()
    assert {"mode: Open (R1)", "mode: Open (R2)"} <= set(network)


def test_rival_effect_columns_stop_the_network_only(csv):
    sheet = read_worksheet(csv("Failure mode,Local effect,Next effect,S,O", "Leak,Drip,Spill,7,3"))
    with pytest.raises(InputError, match=r"'Local effect' .* and 'Next effect'"):
        sheet.to_network()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({1: 0.5, 10: 0.1}, "must not fall"),
        ({1: 0.1, 10: 2}, "outside 0 to 1"),
        ({1: 0.1, 3: 0.2}, "covers 1 to 3"),
        ({}, "must give a probability"),
    ],
)
def test_bad_maps(table, message):
    with pytest.raises(InputError, match=message):
        FailureGraph(sheet_of(ROWS), table)


def test_unknown_names_get_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'Fire'"):
        FailureGraph(sheet_of(ROWS)).diagnose("Fires")


def test_rating_network_by_hand():
    sheet = sheet_of([("Leak", "", "", "", (6, 7, 8), "3-5", 2.5), *ROWS[:1]])
    leak = RatingNetwork(sheet, 2)
    severity, occurrence = {6: 1 / 8, 7: 3 / 4, 8: 1 / 8}, {3: 1 / 4, 4: 1 / 2, 5: 1 / 4}
    joint = {(s, o): p * q for s, p in severity.items() for o, q in occurrence.items()}
    for threshold in (0, 70, 70.1, 100, 101):
        expected = sum(p for (s, o), p in joint.items() if s * o * 2.5 >= threshold)
        assert leak.at_least(threshold).mode == pytest.approx(expected)
    assert leak.at_least(75, {"O": 4}).mode == pytest.approx(1 / 8)
    assert leak.at_least(75, {"severity": [6, 7]}).mode == pytest.approx(1 / 4)
    posterior = FuzzyVariableElimination(leak.network).query(["severity"], {"rpn": 60})
    assert posterior.values == pytest.approx([2 / 3, 0, 1 / 3])
    doubted = RatingNetwork(sheet, 2, doubt=0.2).at_least(100)
    assert doubted.vertices == pytest.approx((0.8**2 / 32, 1 / 32, 1.2**2 / 32))
    with pytest.raises(InputError, match="cannot be 9"):
        leak.at_least(70, {"severity": 9})
    with pytest.raises(InputError, match="rows 2, 3"):
        RatingNetwork(sheet, "leak")
