"""ELECTRE II on arrays. Leading axes hold separate problems, so a whole study is one call.

A relation is a Boolean matrix whose entry ``[a, b]`` says that a outranks b.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Relation = NDArray[np.bool_]

TOLERANCE = 1e-9
"""Values this close, in relative terms, are equal but for rounding."""


def indices(values: Floats, weights: Floats, count_ties: bool) -> tuple[Floats, Floats]:
    """Return concordance and discordance for `values` of shape (..., alternatives, criteria)."""
    count = values.shape[-2]
    concordance, discordance = (np.zeros((*values.shape[:-1], count)) for _ in range(2))
    for weight, column in zip(weights, np.moveaxis(values, -1, 0), strict=True):
        a, b = column[..., :, None], column[..., None, :]
        with np.errstate(invalid="ignore"):
            tied = (a == b) | (np.abs(a - b) < TOLERANCE * np.minimum(np.abs(a), np.abs(b)))
        concordance += weight * np.where(tied, count_ties, a > b)
        if weight > 0:
            share = _share_of_range(column)
            lead = np.where(tied, 0, share[..., None, :] - share[..., :, None])
            discordance = np.maximum(discordance, lead)
    return concordance * ~np.eye(count, dtype=bool), discordance


def _share_of_range(column: Floats) -> Floats:
    """Map values onto [0, 1]. An infinite one is the limit of a large one: it dwarfs the rest."""
    infinite = np.isinf(column)
    column = np.where(infinite.any(axis=-1, keepdims=True), np.sign(column) * infinite, column) / 2
    above = column - column.min(axis=-1, keepdims=True)
    extent = above.max(axis=-1, keepdims=True)
    return above / np.where(extent > 0, extent, 1)


def relation(concordance: Floats, discordance: Floats, least: float, most: float) -> Relation:
    """Return who outranks whom with a concordance of `least` and a discordance of `most`."""
    enough = concordance >= np.maximum(least, concordance.swapaxes(-1, -2)) - TOLERANCE
    return enough & (discordance <= most + TOLERANCE) & ~np.eye(enough.shape[-1], dtype=bool)


def orders(strong: Relation, weak: Relation) -> tuple[Ints, Ints]:
    """Return each alternative's place, from 1, in the descending and the ascending order."""
    tied = _in_one_cycle(strong | weak)
    strong, weak = (_product(_product(tied, one), tied) & ~tied for one in (strong, weak))
    from_last = places(strong.swapaxes(-1, -2), weak.swapaxes(-1, -2))
    return places(strong, weak), from_last.max(axis=-1, keepdims=True) + 1 - from_last


def places(strong: Relation, weak: Relation) -> Ints:
    """Take, again and again, those not strongly outranked nor, among themselves, weakly."""
    place = np.zeros(strong.shape[:-1], dtype=np.int64)
    beats_strongly, beats_weakly = strong.astype(np.float32), weak.astype(np.float32)
    for step in range(1, strong.shape[-1] + 1):
        left = place == 0
        if not left.any():
            break
        free = left & ~_product(left[..., None, :], beats_strongly)[..., 0, :]
        place[free & ~_product(free[..., None, :], beats_weakly)[..., 0, :]] = step
    return place


def intersection(descending: Ints, ascending: Ints) -> Relation:
    """Return who is ahead of whom in one order and not behind in the other."""
    no_later = (descending[..., :, None] <= descending[..., None, :]) & (
        ascending[..., :, None] <= ascending[..., None, :]
    )
    return no_later & ~no_later.swapaxes(-1, -2)


def ranks(descending: Ints, ascending: Ints) -> Ints:
    """Return 1 plus the length of the longest chain ahead of each, in the intersection."""
    ahead = intersection(descending, ascending)
    return places(ahead, ahead)


def _in_one_cycle(outranks: Relation) -> Relation:
    reach = outranks | np.eye(outranks.shape[-1], dtype=bool)
    while ((further := _product(reach, reach)) != reach).any():
        reach = further
    return reach & reach.swapaxes(-1, -2)


def _product(first: NDArray, second: NDArray) -> Relation:
    return first.astype(np.float32, copy=False) @ second.astype(np.float32, copy=False) > 0
