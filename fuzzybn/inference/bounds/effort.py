"""Budgets, counted in work and never in seconds, so that results repeat on any machine.

A unit of work is about one array entry read or written.
"""

import math
from dataclasses import dataclass

from fuzzybn.errors import InputError

CALL_OVERHEAD = 10_000
"""The work that the interpreter adds to each bucket of a pass, whatever its size."""


@dataclass(frozen=True)
class Round:
    """One attempt at closing the gap.

    Attributes
    ----------
    combinations : int
        A level with at most this many combinations of extremes is enumerated.
    enumeration, forward, restarts, branching : float
        The work that each stage may do; for enumeration, at each level.
    most_entries : float
        A problem with more fuzzy entries is left alone, unless its bound is very loose.
    tolerated_gap : float
        A gap below this share of the range is not worth a forward pass.
    """

    combinations: int
    enumeration: float
    forward: float
    restarts: float
    branching: float
    most_entries: float = math.inf
    tolerated_gap: float = 0


@dataclass(frozen=True)
class Effort:
    """How much work a query may do.

    Attributes
    ----------
    first_pass : float
        For each of the first climb and the first enclosure. Past it, levels are left out and
        buckets are relaxed.
    rounds : tuple of Round
        Tried in turn while a gap is left.
    """

    first_pass: float
    rounds: tuple[Round, ...]


_QUICK = Round(
    512,
    enumeration=1e6,
    forward=2e8,
    restarts=4e6,
    branching=3e7,
    most_entries=160,
    tolerated_gap=0.05,
)
_THOROUGH = Round(50_000, enumeration=2e9, forward=4e8, restarts=5e7, branching=5e8)
_EFFORTS = {"default": Effort(4e9, (_QUICK,)), "high": Effort(2e10, (_QUICK, _THOROUGH))}


def effort_named(name: str) -> Effort:
    """Look up a budget."""
    if name not in _EFFORTS:
        raise InputError(f"unknown effort {name!r}; use 'default' or 'high'")
    return _EFFORTS[name]


class Meter:
    """What is left of a budget."""

    def __init__(self, budget: float) -> None:
        self.left = budget

    def spend(self, entries: float, buckets: int = 0) -> None:
        """Count array work, and the interpreter's for that many buckets."""
        self.left -= entries + CALL_OVERHEAD * buckets
