"""Fuzzy numbers, their arithmetic and linguistic scales."""

from fuzzybn.numbers.number import FuzzyNumber
from fuzzybn.numbers.scales import BUILTIN_SCALES, Scale, fold

__all__ = ["BUILTIN_SCALES", "FuzzyNumber", "Scale", "fold"]
