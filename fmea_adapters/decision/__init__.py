"""From several criteria to one priority: ELECTRE II, and how robust its orders are."""

from fmea_adapters.decision.electre import Outranking, Thresholds, electre, roc_weights
from fmea_adapters.decision.matrix_file import read_decision_matrix
from fmea_adapters.decision.phases import PHASES, prioritize
from fmea_adapters.decision.robustness import monte_carlo, threshold_sweep

__all__ = [
    "PHASES",
    "Outranking",
    "Thresholds",
    "electre",
    "monte_carlo",
    "prioritize",
    "read_decision_matrix",
    "roc_weights",
    "threshold_sweep",
]
