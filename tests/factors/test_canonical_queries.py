"""Queries on canonical tables: the ties must reach the answer."""

import itertools
import math

import numpy as np
import pytest
from pgmpy.inference import VariableElimination

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyVariableElimination
from fuzzybn.factors import NoisyOrCPD
from tests.factors.test_canonical import DECOMPOSABLE, TIED, corner_tables, each

PRIORS = {"A": [0.6, 0.4], "B": [0.2, 0.5, 0.3], "C": [0.1, 0.9]}


def network_of(cpd):
    model = FuzzyBayesianNetwork([(parent, "Y") for parent in PRIORS])
    for name, prior in PRIORS.items():
        model.add_cpds(FuzzyCPD(name, len(prior), np.c_[prior], state_names=cpd.state_names))
    model.add_cpds(cpd)
    return model


def diagnoses(tables):
    """P(A = yes | Y in its first state) under each table."""
    joint = np.einsum("nabc,a,b,c->na", tables[:, 0], *PRIORS.values())
    return joint[:, 1] / joint.sum(axis=1)


def diagnosis(cpd, **options):
    engine = FuzzyVariableElimination(network_of(cpd))
    finding = {"Y": cpd.state_names["Y"][0]}
    return engine.query(["A"], finding, alphas=[0, 0.5, 1], **options).fuzzy_value(A="yes")


@each(DECOMPOSABLE)
def test_a_diagnosis_ranges_over_the_parameters_and_no_further(build, expected, triples):
    answer = diagnosis(build(*triples), effort="high")
    for alpha in (0, 0.5):
        corners = diagnoses(corner_tables(expected, triples, alpha))
        assert answer.attained(alpha) == pytest.approx((corners.min(), corners.max()))
        assert answer.cut(alpha) == pytest.approx((corners.min(), corners.max()))


@each(TIED)
def test_a_multiplier_table_attains_only_what_parameters_reach(build, expected, triples):
    answer = diagnosis(build(*triples))
    grid = itertools.product(*(np.linspace(low, high, 7) for low, _, high in triples))
    real = diagnoses(np.array([expected(*point) for point in grid]))
    assert answer.low <= real.min() and real.max() <= answer.high
    assert answer.attained(0) == pytest.approx((real.min(), real.max()), abs=2e-3)


@each(DECOMPOSABLE | TIED)
def test_lr_modes_are_pgmpys(build, expected, triples):
    cpd = build(*triples)
    stock = VariableElimination(network_of(cpd)).query(["A"], {"Y": cpd.state_names["Y"][0]})
    assert diagnosis(cpd, method="lr").mode == pytest.approx(stock.values[1])


def test_forty_parents_are_queried_and_saved(tmp_path):
    strengths = {f"X{i}": (0.002 * i, 0.1 + 0.002 * i, 0.3) for i in range(40)}
    model = FuzzyBayesianNetwork([(parent, "Y") for parent in strengths])
    model.add_cpds(*(FuzzyCPD(parent, 2, [[0.9], [0.1]]) for parent in strengths))
    model.add_cpds(NoisyOrCPD("Y", strengths, leak=0.01))
    model.save(tmp_path / "wide.yaml")
    loaded = FuzzyBayesianNetwork.load(tmp_path / "wide.yaml")
    expected = [
        1 - 0.99 * math.prod(1 - 0.1 * p[at] for p in strengths.values()) for at in range(3)
    ]
    for network in (model, loaded):
        active = network.states["Y"][1]
        answer = FuzzyVariableElimination(network).query(["Y"]).fuzzy_value(Y=active)
        assert answer.vertices == pytest.approx(expected) and answer.is_exact
