"""The electrician study's L-R results, beside the range that its tables really allow.

The study works node by node with the symmetric product, and takes each node's second state as the
complement of its first. That lets P(x) and P(not x) be high at once, so its ranges are several
times too wide, and most of them reach below zero.

Run it with ``python examples/electrician_published.py``.
"""

from itertools import product

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyNumber, FuzzyVariableElimination

# For each node: its parents, and the study's medians for P(first state | parents), with the last
# parent changing fastest.
MEDIANS = {
    "Emotion": ([], [(0.8999, 0.9204, 0.941)]),
    "Workload": ([], [(0.9789, 0.9892, 0.9996)]),
    "Fitness": ([], [(0.8491, 0.8726, 0.8961)]),
    "Fatigue": (
        ["Workload", "Fitness"],
        [
            (0.9439, 0.9715, 0.999),
            (0.8264, 0.859, 0.8916),
            (0.7294, 0.7516, 0.7738),
            (0.1923, 0.222, 0.251),
        ],
    ),
    "Attention": (
        ["Emotion", "Fatigue"],
        [
            (0.8977, 0.9268, 0.9558),
            (0.6717, 0.725, 0.7783),
            (0.6232, 0.6704, 0.7175),
            (0.3027, 0.3684, 0.4339),
        ],
    ),
    "Task": (["Attention"], [(0.9626, 0.9811, 0.9997), (0.2069, 0.2331, 0.2587)]),
}
STATES = {node: ["adequate", "inadequate"] for node in MEDIANS} | {"Task": ["success", "error"]}
FINDINGS = [{}, {"Emotion": "inadequate"}, {"Workload": "inadequate"}, {"Fitness": "adequate"}]


def build_network() -> FuzzyBayesianNetwork:
    """Return the network of the published medians."""
    model = FuzzyBayesianNetwork([(p, node) for node, (ps, _) in MEDIANS.items() for p in ps])
    for node, (parents, medians) in MEDIANS.items():
        first = [FuzzyNumber.triangular(*median) for median in medians]
        rows = [first, [1 - p for p in first]]
        model.add_cpds(FuzzyCPD(node, 2, rows, parents, [2] * len(parents), STATES))
    return model


def error_as_published(model: FuzzyBayesianNetwork, evidence: dict[str, str]) -> FuzzyNumber:
    """Return P(error) by the study's own steps, which allow findings on the roots only."""
    beliefs: dict[str, dict[str, FuzzyNumber]] = {}
    for node, (parents, _) in MEDIANS.items():
        first, second = STATES[node]
        total = FuzzyNumber.of(0)
        for case in product(*(STATES[parent] for parent in parents)):
            given = dict(zip(parents, case, strict=True))
            term = model.get_cpds(node).fuzzy_value({node: first, **given})
            for parent, state in given.items():
                term = term.multiply(beliefs[parent][state], "symmetric")
            total += term
        if node in evidence:
            total = FuzzyNumber.of(1 if evidence[node] == first else 0)
        beliefs[node] = {first: total, second: 1 - total}
    return beliefs["Task"]["error"]


def main() -> None:
    """Print both answers to each of the study's four questions."""
    model = build_network()
    engine = FuzzyVariableElimination(model)
    line = "{:<21}{:<28}{:<26}{:<7}{}".format
    print("P(Task = error) as (low, most plausible, high)\n")
    print(line("finding", "the study's L-R steps", "bounds method", "exact", "narrower by"))
    for evidence in FINDINGS:
        study = error_as_published(model, evidence)
        bounds = engine.query(["Task"], evidence).fuzzy_value(Task="error")
        finding = ", ".join(f"{node}={state}" for node, state in evidence.items()) or "none"
        ratio = (study.high - study.low) / (bounds.high - bounds.low)
        exact = "yes" if bounds.is_exact else "no"
        print(line(finding, f"{study:.4f}", f"{bounds:.4f}", exact, f"{ratio:.1f} times"))


if __name__ == "__main__":
    main()
