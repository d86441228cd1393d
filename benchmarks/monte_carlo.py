"""The public queries on alarm, beside pyAgrum's credal Monte Carlo engine on one thread."""

import warnings
from pathlib import Path

import numpy as np
from pgmpy.models import DiscreteBayesianNetwork

from benchmarks.measure import data_folder, isolated, print_markdown, timed
from benchmarks.public_data import SPREAD, networks
from benchmarks.queries import Case, published_cases
from fuzzybn import FuzzyVariableElimination

_BYSTANDER = "bystander"  # with nothing observed the engine returns no intervals


def sample(folder: Path, case: Case) -> tuple[float, float, float]:
    """Return the ends that the sampler reaches by its own stopping rule, and its seconds."""
    import pyagrum

    pyagrum.setNumberOfThreads(1)
    pyagrum.initRandom(1)
    crisp = networks(folder, case.network)[0]
    states = {cpd.variable: cpd.state_names[cpd.variable] for cpd in crisp.cpds}
    # The engine tracks its first node only when others are observed, so that is the target.
    nodes = sorted(crisp, key=lambda node: node != case.target)
    credal = pyagrum.CredalNet(*(_one_end(crisp, nodes, sign) for sign in (-1, 1)))
    credal.intervalToCredal()
    engine = pyagrum.CNMonteCarloSampling(credal)
    findings = {node: states[node].index(state) for node, state in case.evidence.items()}
    engine.setEvidence(findings | {_BYSTANDER: 0})
    _, seconds = timed(engine.makeInference)
    state = states[case.target].index(case.state)
    return engine.marginalMin(case.target)[state], engine.marginalMax(case.target)[state], seconds


def _one_end(crisp: DiscreteBayesianNetwork, nodes: list[str], sign: int) -> object:
    import pyagrum

    network = pyagrum.BayesNet()
    for node in nodes:
        network.add(node, int(crisp.get_cardinality(node)))
    for node in nodes:
        cpd = crisp.get_cpds(node)
        for parent in cpd.variables[1:]:
            network.addArc(parent, node)
        end = cpd.values + sign * SPREAD * np.minimum(cpd.values, 1 - cpd.values)
        network.cpt(node).fillWith(end.ravel(order="F").tolist())
    network.add(_BYSTANDER, 2)
    network.cpt(_BYSTANDER).fillWith([0.5, 0.5])
    return network


def query(folder: Path, case: Case) -> tuple[float, float, float]:
    """Return our attained ends, and the seconds of a default query with a new engine."""
    warnings.simplefilter("ignore")
    fuzzy = networks(folder, case.network)[1]
    answer, seconds = timed(
        lambda: FuzzyVariableElimination(fuzzy).query([case.target], case.evidence), 3
    )
    return *answer.fuzzy_value({case.target: case.state}).attained(0), seconds


def main(folder: Path) -> None:
    """Print a row for each query."""
    rows = []
    for case in published_cases(folder):
        if case.network == "alarm":
            (low, high, own), own_memory = isolated(query, folder, case)
            (peer_low, peer_high, peer), peer_memory = isolated(sample, folder, case)
            widths = f"{(high - low) / (peer_high - peer_low):.3f}"
            question = case.target, len(case.evidence)
            rows.append([*question, 1000 * own, peer, peer / own, widths, own_memory, peer_memory])
    header = ["target", "findings", "ours ms", "pyAgrum s", "times faster"]
    header += ["our attained width over pyAgrum's", "our MB", "pyAgrum MB"]
    print_markdown("Beside pyAgrum on alarm", header, rows)


if __name__ == "__main__":
    main(data_folder())
