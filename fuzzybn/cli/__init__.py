"""The ``fuzzybn`` program."""

from fuzzybn.cli.console import Program

main = Program(
    "fuzzybn",
    "fuzzybn.cli.commands",
    "Build Bayesian networks from experts' opinions, and query them with guaranteed ranges.",
)
