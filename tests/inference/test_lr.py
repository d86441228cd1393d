import math

import numpy as np
import pytest
from pgmpy.inference import VariableElimination

from fuzzybn import (
    FuzzyBayesianNetwork,
    FuzzyFactor,
    FuzzyNumber,
    ImpossibleEvidenceError,
    InputError,
    LimitError,
)
from fuzzybn.inference.lr import lr_posterior

RULES = ["secant", "tangent", "symmetric"]


def over_a(*entries):
    return FuzzyFactor(["A"], [len(entries)], list(entries))


@pytest.mark.parametrize("rule", RULES)
def test_bayes_rule_as_with_single_numbers(rule):
    prior, likelihood = [(0.1, 0.2, 0.3), (0.7, 0.8, 0.9)], [(0.8, 0.9, 1), (0.05, 0.1, 0.2)]
    joint = [FuzzyNumber.of(p).multiply(q, rule) for p, q in zip(prior, likelihood, strict=True)]
    for normalize, expected in (False, joint[0]), (True, joint[0].divide(sum(joint), rule)):
        result = lr_posterior([over_a(*prior), over_a(*likelihood)], ["A"], [], rule, normalize)
        assert result.fuzzy_value(A=0).vertices == pytest.approx(expected.vertices)
        assert result.is_approximate and not result.is_exact


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(4))
def test_modes_are_the_crisp_posterior(rule, seed):
    model = FuzzyBayesianNetwork.get_random(7, edge_prob=0.5, n_states=3, seed=seed, spread=0.05)
    factors = [cpd.to_fuzzy_factor() for cpd in model.cpds]
    for factor in factors:
        factor.reduce([("X_0", 1)] if "X_0" in factor.variables else [])
    result = lr_posterior(factors, ["X_4", "X_2"], ["X_6", "X_1", "X_3", "X_5"], rule, True)
    expected = VariableElimination(model.to_pgmpy()).query(["X_4", "X_2"], {"X_0": 1})
    assert result.variables == ["X_4", "X_2"]
    assert result.values == pytest.approx(expected.values, abs=1e-12)


def test_findings_that_pull_one_way_and_then_the_other_do_not_underflow():
    rare = (0.999e-3, 1e-3, 1.001e-3)
    factors = [over_a(0.3, 0.7), *[over_a(rare, 1)] * 300, *[over_a(1, rare)] * 300]
    number = lr_posterior(factors, ["A"], [], "secant", True).fuzzy_value(A=0)
    ratio = (1.001 / 0.999) ** 300
    assert number.vertices == pytest.approx((0.3 / ratio, 0.3, 0.3 * ratio))


def test_more_variables_than_pgmpy_can_label():
    step = [[0.9, 0.1], [0.2, 0.8]]
    factors = [FuzzyFactor([0], [2], [1, 0])]
    factors += [FuzzyFactor([i, i + 1], [2, 2], step) for i in range(100)]
    factors += [FuzzyFactor([100, f"constant {i}"], [2, 1], [1, 1]) for i in range(70)]
    result = lr_posterior(factors, [100], list(range(100)), "secant", False)
    assert result.values == pytest.approx(np.linalg.matrix_power(step, 100)[0])


def test_states_are_matched_by_name():
    first = FuzzyFactor(["A"], [2], [1, 1e-200], {"A": ["x", "y"]})
    second = FuzzyFactor(["A"], [2], [3, 1e-200], {"A": ["y", "x"]})
    assert lr_posterior([first, second], ["A"], [], "secant", True).values == pytest.approx(
        [0.25, 0.75]
    )


@pytest.mark.parametrize(
    ("entry", "rule", "error", "message"),
    [
        ((0, 0.1, 0.2), "secant", InputError, "divisor reaches zero.* is 0 times its mode"),
        ((0.1, 0.4, 0.5), "tangent", InputError, "divisor reaches zero.* is -0.5 times its mode"),
        ((0, 0, 0.2), "secant", InputError, "divisor reaches zero.* and its mode are zero"),
        (0, "secant", ImpossibleEvidenceError, "impossible"),
    ],
)
def test_a_divisor_that_reaches_zero_is_explained(entry, rule, error, message):
    with pytest.raises(error, match=message):
        lr_posterior([over_a(entry, entry)] * 2, ["A"], [], rule, True)


def test_spreads_past_floating_point_are_refused():
    factors = [over_a((1e-9, 1e-9, 1), 1)] * math.ceil(320 / 9)
    with pytest.raises(LimitError, match="use the bounds method"):
        lr_posterior(factors, ["A"], [], "secant", True)
