"""Fuzzy numbers, their arithmetic and linguistic scales."""

from fuzzybn.numbers.number import FuzzyNumber

__all__ = ["FuzzyNumber"]
