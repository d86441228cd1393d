import numpy as np
import pytest
from pgmpy.inference import VariableElimination

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, InputError, LimitError
from fuzzybn.analysis import could_be_most_probable
from fuzzybn.factors import MultiplierCPD
from fuzzybn.io import Scenario
from tests.analysis.sampling import corner_tables, posteriors, sampled_tables
from tests.inference.oracle import as_model, random_nodes


def root(*entries):
    model = FuzzyBayesianNetwork()
    model.add_node("X")
    model.add_cpds(FuzzyCPD("X", len(entries), [[entry] for entry in entries]))
    return model


def mixture(share, first, second):
    """X follows one of two crisp columns, by a fuzzy coin."""
    model = FuzzyBayesianNetwork([("C", "X")])
    model.add_cpds(
        FuzzyCPD("C", 2, [[share], [tuple(1 - x for x in share[::-1])]]),
        FuzzyCPD("X", len(first), np.column_stack([first, second]), ["C"], [2]),
    )
    return model


def verdicts(model, **options):
    return could_be_most_probable(model, ["X"], **options).verdict.tolist()


def test_a_state_that_beats_each_rival_in_turn_may_never_beat_both():
    # The middle state's 0.3 passes either rival's low end, but the rivals always share 0.7.
    assert verdicts(root((0.1, 0.35, 0.6), 0.3, (0.1, 0.35, 0.6))) == ["yes", "no", "yes"]


def test_a_state_can_be_first_only_between_the_corners():
    model = mixture((0, 0.1, 1), [0.6, 0.4, 0], [0, 0.4, 0.6])
    table = could_be_most_probable(model, ["X"])
    assert table.verdict.tolist() == ["yes", "yes", "yes"]
    assert 1 / 3 <= table.witness[1].network.get_cpds("C").values[0] <= 2 / 3


def test_overlapping_ranges_that_move_together_are_told_apart():
    model = mixture((0, 0.5, 1), [0.5, 0.45, 0.05], [0.35, 0.3, 0.35])
    assert verdicts(model) == ["yes", "no", "yes"]


def test_higher_levels_allow_fewer_states_and_ties_count():
    model = root((0.4, 0.6, 0.7), (0.3, 0.4, 0.6))
    assert [verdicts(model, alpha=alpha)[1] for alpha in (0, 0.5, 0.51)] == ["yes", "yes", "no"]


def test_tied_tables_give_a_real_witness():
    model = FuzzyBayesianNetwork([("S", "X")])
    model.add_cpds(
        FuzzyCPD("S", 2, [[0.5], [0.5]]),
        MultiplierCPD("X", (0.1, 0.2, 0.4), {"S": {1: (2, 3, 4)}}, rule="adjust"),
    )
    table = could_be_most_probable(model, ["X"])
    nominal, stressed = table.witness[1].network.get_cpds("X").values[1]
    assert nominal + stressed >= 1
    assert 2 <= round(stressed / (1 - stressed) * (1 - nominal) / nominal, 9) <= 4


def test_random_verdicts_agree_with_explicit_tables():
    found = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        nodes = random_nodes(rng, 400, size=3, most_states=4)
        target, other = map(str, rng.permutation(list(nodes))[:2])
        evidence = {other: 0} if seed % 2 else {}
        choices = corner_tables(nodes), sampled_tables(rng, nodes, 500)
        seen = np.vstack([posteriors(nodes, c, target, Scenario(evidence)) for c in choices])
        for row in could_be_most_probable(as_model(nodes), [target], evidence).itertuples():
            found.append(row.verdict)
            if row.verdict != "yes":
                assert (seen[:, row.state] < seen.max(axis=1)).all()
                assert row.witness is None
                continue
            values = VariableElimination(row.witness.network).query([target], evidence).values
            assert values[row.state] >= values.max() - 1e-11
            assert values[row.state] == pytest.approx(row.witness.value)
            for name, node in nodes.items():
                table, (lower, upper) = row.witness.network.get_cpds(name).get_values(), node.cut(0)
                assert ((lower - 1e-12 <= table) & (table <= upper + 1e-12)).all()
                np.testing.assert_allclose(table.sum(axis=0), 1)
    assert min(found.count("yes"), found.count("no")) > 30
    assert found.count("undecided") <= 2


def test_joint_states_and_limits(electrician):
    table = could_be_most_probable(electrician, ["Emotion", "Task"], {"Attention": "inadequate"})
    assert table.state[table.verdict == "yes"].tolist()[0] == ("adequate", "error")
    with pytest.raises(InputError, match="each once"):
        could_be_most_probable(electrician, ["Task", "Task"])
    with pytest.raises(LimitError, match="300 joint states"):
        could_be_most_probable(root(*[1 / 300] * 300), ["X"])
