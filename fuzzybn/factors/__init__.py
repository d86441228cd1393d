"""Factors and conditional tables whose entries are fuzzy numbers."""

from fuzzybn.factors.canonical import CanonicalCPD, GateCPD, MultiplierCPD, NoisyMaxCPD, NoisyOrCPD
from fuzzybn.factors.cpd import FuzzyCPD
from fuzzybn.factors.factor import FuzzyFactor

__all__ = [
    "CanonicalCPD",
    "FuzzyCPD",
    "FuzzyFactor",
    "GateCPD",
    "MultiplierCPD",
    "NoisyMaxCPD",
    "NoisyOrCPD",
]
