"""Factors and conditional tables whose entries are fuzzy numbers."""

from fuzzybn.factors.cpd import FuzzyCPD
from fuzzybn.factors.factor import FuzzyFactor

__all__ = ["FuzzyCPD", "FuzzyFactor"]
