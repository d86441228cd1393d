"""The ``fuzzy-fmea`` program."""

from fuzzybn.cli.console import Program

main = Program(
    "fuzzy-fmea",
    "fmea_adapters.cli.commands",
    "Rank the failure modes of a worksheet and the components of a system.",
)
