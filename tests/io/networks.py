"""Small networks for the tests of model files, and a strict comparison of two networks."""

from pathlib import Path

import numpy as np

SAMPLE = Path(__file__).parents[1] / "data" / "models" / "version1.yaml"

PUMP = """\
# A pump that wears.
fuzzybn: 1
nodes:
  Wear:
    states: [no, yes]
    p: {yes: [0.1, 0.2, 0.3]}  # from the log
  Pump:
    states: [runs, slow, fails]
    parents: [Wear]
    table:
      - given: {Wear: no}
        p: {runs: 0.9, slow: 0.07, fails: 0.03}
      # The worn case.
      - given: {Wear: yes}
        p: {runs: [0.5, 0.6, 0.7], slow: 0.3, fails: [0.05, 0.1, 0.2]}
"""

BARE = """\
# To be asked.
fuzzybn: 1
nodes:
  Wear:  # of the seal
    description: Visible wear
    states: [yes, no]

  # The outcome.
  Leak:
    states: [yes, no]
    parents: [Wear]
# Last words.
"""


def written(folder, text, name="model.yaml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def comments(text):
    return sorted(line[line.index("#") :] for line in text.splitlines() if "#" in line)


def assert_same_network(first, second):
    """Names with their types, every order and every digit."""
    assert repr(list(first.nodes)) == repr(list(second.nodes))
    assert set(first.edges) == set(second.edges)
    assert first.get_role_dict() == second.get_role_dict()
    assert first.metadata == second.metadata
    for cpd in first.cpds:
        other = second.get_cpds(cpd.variable)
        assert type(other) is type(cpd)
        assert cpd.variables == other.variables
        for variable in cpd.variables:
            assert repr(cpd.state_names[variable]) == repr(other.state_names[variable])
        np.testing.assert_array_equal(cpd.values, other.values)
        np.testing.assert_array_equal(cpd.cuts(cpd.alphas), other.cuts(cpd.alphas))
