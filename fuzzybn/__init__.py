"""Bayesian networks whose tables hold fuzzy numbers, with guaranteed ranges for the answers."""

from typing import TYPE_CHECKING

from fuzzybn.errors import FuzzyWarning, ImpossibleEvidenceError, InputError, LimitError
from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.factors import FuzzyCPD, FuzzyFactor
    from fuzzybn.inference import FuzzyVariableElimination
    from fuzzybn.network import FuzzyBayesianNetwork
    from fuzzybn.numbers import FuzzyNumber

__all__ = [
    "FuzzyBayesianNetwork",
    "FuzzyCPD",
    "FuzzyFactor",
    "FuzzyNumber",
    "FuzzyVariableElimination",
    "FuzzyWarning",
    "ImpossibleEvidenceError",
    "InputError",
    "LimitError",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "FuzzyBayesianNetwork": "network",
        "FuzzyCPD": "factors",
        "FuzzyFactor": "factors",
        "FuzzyNumber": "numbers",
        "FuzzyVariableElimination": "inference",
    },
)
