"""Inference on fuzzy Bayesian networks."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.inference.elimination import FuzzyVariableElimination
    from fuzzybn.inference.witness import Witness

__all__ = ["FuzzyVariableElimination", "Witness"]

__getattr__ = lazy_exports(
    __name__, {"FuzzyVariableElimination": "elimination", "Witness": "witness"}
)
