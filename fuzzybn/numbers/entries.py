"""Reading the entries of a table one by one, where they do not form a regular array."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from fuzzybn.errors import InputError
from fuzzybn.numbers.arithmetic import Floats
from fuzzybn.numbers.number import FuzzyNumber

Place = Callable[[int], str]
"""Words for the entry at a flat position, for error messages."""


def flattened(entries: Any, count: int) -> list[Any]:
    """Open nested lists until there are `count` items, each of which may be a list of vertices."""
    items = [entries.to_numpy() if hasattr(entries, "to_numpy") else entries]
    while items and all(_is_sequence(item) for item in items):
        if len(items) >= count and any(len(item) != 1 for item in items):
            break
        items = [inner for item in items for inner in item]
    if len(items) != count:
        raise InputError(f"expected {count} entries: got {len(items)}")
    return items


def _is_sequence(item: Any) -> bool:
    return isinstance(item, list | tuple) or np.ndim(item) > 0


def as_number(item: Any, at: int, place: Place) -> FuzzyNumber:
    """Return an entry as a FuzzyNumber, naming its place in any error."""
    try:
        return FuzzyNumber.of(item)
    except InputError as error:
        raise InputError(f"{place(at)}: {error}") from None


def as_trapezoid(item: Any, at: int, place: Place) -> Sequence[Any]:
    """Return an entry as a trapezoid. Plain floats skip the cost of building a FuzzyNumber."""
    if isinstance(item, Real):
        return (item,) * 4
    plain = isinstance(item, list | tuple) and all(type(x) in (float, int) for x in item)
    points = item if plain and len(item) in (3, 4) else as_number(item, at, place).vertices
    return points[0], points[1], points[-2], points[-1]


def describe_fault(outline: Floats) -> str:
    """Say what is wrong with one entry, given its lower ends, mode and upper ends in a row."""
    if not np.isfinite(outline).all():
        return f"{outline[~np.isfinite(outline)][0]} is not a finite number"
    at = int(np.argmax(outline[1:] < outline[:-1]))
    above, below = float(outline[at]), float(outline[at + 1])
    if len(outline) == 5 and outline[1] == outline[2] == outline[3]:
        left, right = ("low", "mode") if at == 0 else ("mode", "high")
        return f"{left} {above} is above {right} {below}"
    points = outline[[0, 1, 3, 4]] if len(outline) == 5 and outline[1] > outline[3] else outline
    return f"its points must rise from low to high: got {tuple(points.tolist())}"
