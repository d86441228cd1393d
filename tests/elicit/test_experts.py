from itertools import product

import numpy as np
import pytest

import fuzzybn
from fmea_adapters.experts import panel_network, update_trust
from fuzzybn import FuzzyWarning, ImpossibleEvidenceError, InputError
from fuzzybn.elicit import aggregate, aggregate_panel, onisawa

OPINIONS = {"E1": (0.1, 0.2, 0.4), "E2": (0.3, 0.6, 0.7), "E3": (0.2, 0.3, 0.4, 0.9)}
RESULT = aggregate(OPINIONS, [1, 2, 3])
PANEL = aggregate_panel({"leak": OPINIONS, "jam": {"E1": (0.5, 0.7, 0.8), "E2": (0.4, 0.5, 0.6)}})


def test_the_network_predicts_the_aggregate():
    model = panel_network(RESULT)
    assert model.check_model()
    assert model.get_cpds("expert").values == pytest.approx(RESULT.consensus)
    event = fuzzybn.FuzzyVariableElimination(model).query(["event"]).fuzzy_value(event="yes")
    for alpha in (0, 0.5, 1):
        assert event.cut(alpha) == pytest.approx(RESULT.value.cut(alpha))


@pytest.mark.parametrize("convert", [False, True])
def test_the_closed_form_agrees_with_a_query(convert):
    outcomes = {"leak": "yes", "jam": "no"}
    engine = fuzzybn.FuzzyVariableElimination(panel_network(PANEL, onisawa=convert))
    queried = engine.query(["expert"], evidence=outcomes)
    for expert, trust in update_trust(PANEL, outcomes, onisawa=convert).posterior.items():
        found = queried.fuzzy_value(expert=expert)
        assert found.mode == pytest.approx(trust.mode)
        for alpha in (0, 0.5, 1):
            assert found.attained(alpha) == pytest.approx(trust.cut(alpha))


def test_repeated_trials_against_a_grid_of_probabilities():
    # The grid holds each end, and the observed frequency of 0.3.
    grids = [np.arange(10, 41, 5), np.arange(30, 71, 5), np.arange(20, 91, 5)]
    chances = np.array(list(product(*grids))) / 100
    joint = RESULT.consensus * chances**3 * (1 - chances) ** 7
    shares = joint / joint.sum(axis=1, keepdims=True)
    found = [trust.cut(0) for trust in update_trust(RESULT, (3, 10)).posterior]
    np.testing.assert_allclose(found, np.transpose([shares.min(axis=0), shares.max(axis=0)]))


def test_many_trials_do_not_underflow_and_none_change_nothing():
    assert update_trust(RESULT, (60_000, 100_000)).posterior["E2"].mode == 1
    unchanged = update_trust(RESULT, {})
    assert [trust.low for trust in unchanged.posterior] == pytest.approx(RESULT.consensus)


def test_scores_are_converted_before_they_are_weighed():
    result = aggregate({"E1": 0.3, "E2": 0.6}, beta=1)
    trust = update_trust(result, True, onisawa=True).posterior["E1"]
    assert trust.mode == pytest.approx(onisawa(0.3) / (onisawa(0.3) + onisawa(0.6)))


def test_experts_who_rule_an_outcome_out():
    result = aggregate({"E1": 0, "E2": (0, 0.1, 0.2), "E3": None}, beta=1)
    assert update_trust(result, "yes").posterior.to_dict() == {"E1": 0, "E2": 1}
    assert update_trust(aggregate([(0, 0.5, 1)]), "no").posterior[0] == 1
    with pytest.raises(ImpossibleEvidenceError):
        update_trust(aggregate([0, 0]), "yes")


def test_a_median_past_one_is_clipped_aloud():
    with pytest.warns(FuzzyWarning, match="clipped"):
        update_trust(aggregate([(0.9, 0.99, 1.01)]), "no")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: update_trust(aggregate([(2, 5, 8)]), "yes"), "not a probability"),
        (lambda: update_trust(RESULT, (3, 2)), r"yes, no or \(occurrences, trials\)"),
        (lambda: update_trust(RESULT, "often"), "got 'often'"),
        (lambda: update_trust(PANEL, "yes"), "with several items"),
        (lambda: update_trust(PANEL, {"fire": "yes"}), "unknown item 'fire'"),
        (lambda: panel_network(OPINIONS), "what aggregate or aggregate_panel returns"),
        (lambda: panel_network(aggregate_panel({"expert": [0.5]})), "no item can be 'expert'"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
