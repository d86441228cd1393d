"""A batch of scenarios on one core and on two, and queries on published safety networks.

Run as ``python -m benchmarks.scenarios DATA_FOLDER``.
"""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork

from benchmarks.measure import data_folder, print_markdown, timed
from benchmarks.public_data import SPREAD, networks, records
from fuzzybn import FuzzyBayesianNetwork, FuzzyVariableElimination
from fuzzybn.analysis import rank_causes, what_if

SCENARIOS, TARGET = 1000, {"BP": "LOW"}


def random_scenarios(model: FuzzyBayesianNetwork) -> list[dict[str, Any]]:
    """Draw one to three findings from each of some simulated cases, so that all are possible."""
    rng = np.random.default_rng(0)
    cases = model.to_pgmpy().simulate(SCENARIOS, seed=0, show_progress=False)
    nodes = sorted(set(model) - set(TARGET))
    return [
        {str(node): case[node] for node in rng.choice(nodes, rng.integers(1, 4), replace=False)}
        for case in cases.to_dict("records")
    ]


def batch(folder: Path) -> None:
    """Time the batch with one worker and with two, whose start-up is counted."""
    crisp, model = networks(folder, "alarm")
    scenarios, stock = random_scenarios(model), VariableElimination(crisp)
    peer = timed(lambda: [stock.query(list(TARGET), e, show_progress=False) for e in scenarios])[1]
    runs = {
        jobs: timed(partial(what_if, model, TARGET, scenarios, alphas=[0], n_jobs=jobs))
        for jobs in (1, 2)
    }
    pd.testing.assert_frame_equal(runs[1][0], runs[2][0])
    print_markdown(
        f"{SCENARIOS:,} scenarios on alarm at level 0, each with its change from the baseline",
        ["workers", "seconds", "speed-up", "times crisp pgmpy, which gives only the modes"],
        [[jobs, time, runs[1][1] / time, time / peer] for jobs, (_, time) in runs.items()],
    )
    table = runs[1][0].iloc[1:]
    moving = table[table.change_attained_high > table.change_attained_low]
    width = moving.change_high - moving.change_low
    ratios = {
        "guaranteed over attained": width
        / (moving.change_attained_high - moving.change_attained_low),
        "subtracting the two ranges over guaranteed": (
            moving.high - moving.low + runs[1][0].high[0] - runs[1][0].low[0]
        )
        / width,
    }
    print_markdown(
        "Width of the change",
        ["ratio", "median", "90th percentile"],
        [[name, *ratio.quantile([0.5, 0.9]).tolist()] for name, ratio in ratios.items()],
    )
    print_markdown("Direction", ["verdict", "scenarios"], [*table.direction.value_counts().items()])


def study_network(nodes: dict[str, Any]) -> FuzzyBayesianNetwork:
    """Build one of the safety studies, with spreads on its roots."""
    network = DiscreteBayesianNetwork()
    network.add_nodes_from(nodes)
    network.add_edges_from([(p, name) for name, node in nodes.items() for p in node["parents"]])
    for name, node in nodes.items():
        sizes = [nodes[parent]["states"] for parent in node["parents"]]
        network.add_cpds(TabularCPD(name, node["states"], node["lower"], node["parents"], sizes))
    return FuzzyBayesianNetwork.from_pgmpy(network, dict.fromkeys(network.get_roots(), SPREAD))


def safety_study(study: dict[str, Any]) -> list[Any]:
    """Time a forward query, the slowest diagnostic one, and the ranking of all causes."""
    model = study_network(study["nodes"])
    top = max(model, key=lambda node: len(nx.ancestors(model, node)))
    roots = [root for root in model.get_roots() if root in nx.ancestors(model, top)]
    engine, stock = FuzzyVariableElimination(model), VariableElimination(model.to_pgmpy())
    forward = timed(partial(engine.query, [top]))[1]
    peer = timed(partial(stock.query, [top], show_progress=False))[1]
    diagnoses = [timed(partial(engine.query, [root], {top: 0})) for root in roots]
    exact = sum(f.fuzzy_value({f.variables[0]: 0}).is_exact for f, _ in diagnoses)
    ranking = timed(partial(rank_causes, model, {top: 0}, dict.fromkeys(roots, 0), alphas=[0]))[1]
    slowest, share = max(time for _, time in diagnoses), f"{exact} of {len(roots)}"
    return [study["name"], len(model), forward, forward / peer, slowest, share, ranking]


def main() -> None:
    """Print all the tables."""
    warnings.simplefilter("ignore", FutureWarning)
    folder = data_folder()
    studies = records(folder / "networks" / "safety_studies.jsonl")
    print_markdown(
        "Safety studies with spreads on their roots, at 11 levels",
        [
            *("network", "nodes", "forward, s", "times crisp pgmpy", "slowest diagnosis, s"),
            *("exact diagnoses", "ranking all causes at level 0, s"),
        ],
        [safety_study(study) for study in studies],
    )
    batch(folder)


if __name__ == "__main__":
    main()
