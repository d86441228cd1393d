"""Budgets, counted in work and never in seconds, so that results repeat on any machine.

A unit of work is one entry of one array pass, which takes about a nanosecond or two.
"""

from dataclasses import dataclass

from fuzzybn.errors import InputError

CALL_OVERHEAD = 10_000
"""The work that the interpreter adds to each bucket of a pass, whatever its size."""


@dataclass(frozen=True)
class Effort:
    """How much work each stage may do.

    Attributes
    ----------
    first_pass : float
        For each of the first climb and the first enclosure. Past it, levels are left out and
        buckets are relaxed.
    restarts, enumeration, branching : float
        For closing the gap that is left.
    """

    first_pass: float
    restarts: float
    enumeration: float
    branching: float


_EFFORTS = {
    "default": Effort(first_pass=4e9, restarts=5e6, enumeration=5e6, branching=2e7),
    "high": Effort(first_pass=2e10, restarts=1e8, enumeration=2e9, branching=1e9),
}


def effort_named(name: str) -> Effort:
    """Look up a budget."""
    if name not in _EFFORTS:
        raise InputError(f"unknown effort {name!r}; use 'default' or 'high'")
    return _EFFORTS[name]
