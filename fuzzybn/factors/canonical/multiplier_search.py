"""The parameters of a multiplier table that maximise a weighted sum of its entries.

A point is a list of arrays of shape (batch, states): the nominal value, then each parent's
multipliers. A box is the same with a lower and an upper end for each.
"""

from itertools import product

import numpy as np

from fuzzybn.numbers.arithmetic import Cuts, Floats

# Whether the nominal value and the multipliers start high. They can offset each other.
_STARTS = ((False, False), (False, True), (True, False), (True, True))
_SWEEPS_PER_START = 3
_MAX_CORNERS = 256
_MAX_CORNER_ENTRIES = 2**22
# Moves into the inside of the box, as shares of a parameter's range.
_STEPS = (1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64, 1 / 128)


def outcomes(point: list[Floats], rule: str) -> Cuts:
    """Return the probabilities of no error and of error, with an axis for each array of `point`."""
    scaled, rest = _terms(point)
    if rule == "cap":
        return np.maximum(1 - scaled, 0), np.minimum(scaled, 1)
    return rest / (scaled + rest), scaled / (scaled + rest)


def _terms(point: list[Floats]) -> Cuts:
    """Return ``N C`` and ``1 - N``. Growing from the last axis keeps NumPy's inner loops long."""
    scaled = point[-1]
    for factor in point[-2::-1]:
        scaled = (factor[:, :, None] * scaled[:, None]).reshape(len(factor), -1)
    scaled = scaled.reshape(len(scaled), *(factor.shape[1] for factor in point))
    return scaled, 1 - point[0].reshape(-1, *[1] * len(point))


def _gains(pull: Floats, point: list[Floats], rule: str) -> Floats:
    scaled, rest = _terms(point)
    return pull * (np.minimum(scaled, 1) if rule == "cap" else scaled / (scaled + rest))


def per_row(array: np.ndarray) -> np.ndarray:
    """Sum over all axes but the first."""
    return array.reshape(len(array), -1).sum(axis=1)


def best_point(pull: Floats, box: list[Cuts], rule: str) -> list[Floats]:
    """Maximise ``sum(pull * P(error))`` in each row: exactly where `pull` has one sign."""
    rises = per_row(pull > 0) > 0
    point = [np.where(rises[:, None], high, low) for low, high in box]
    mixed = rises & (per_row(pull < 0) > 0)
    if mixed.any():
        found = _search(pull[mixed], [(low[mixed], high[mixed]) for low, high in box], rule)
        for values, better in zip(point, found, strict=True):
            values[mixed] = better
    return point


def _search(pull: Floats, box: list[Cuts], rule: str) -> list[Floats]:
    """Find a good corner, and then move inwards if a small step that way gains."""
    corners = _all_corners(box, pull.size) or [_climb(pull, box, rule, *up) for up in _STARTS]
    best = np.argmax([per_row(_gains(pull, corner, rule)) for corner in corners], axis=0)
    point = [np.array(ends)[best, np.arange(len(best))] for ends in zip(*corners, strict=True)]
    if _sweep(pull, box, rule, point, _STEPS[-1]):
        for step in _STEPS:
            _sweep(pull, box, rule, point, step)
    return point


def _all_corners(box: list[Cuts], entries: int) -> list[list[Floats]]:
    """Return every corner of the box, or none where they are too many to try."""
    free = [np.asarray((low < high).any(axis=0)) for low, high in box]
    count = 2 ** sum(int(states.sum()) for states in free)
    if count > _MAX_CORNERS or count * entries > _MAX_CORNER_ENTRIES:
        return []
    options = [
        [np.where(up, high, low) for up in product(*[range(1 + int(moves)) for moves in states])]
        for (low, high), states in zip(box, free, strict=True)
    ]
    return [list(corner) for corner in product(*options)]


def _climb(pull: Floats, box: list[Cuts], rule: str, nominal_up: bool, up: bool) -> list[Floats]:
    point = [box[0][nominal_up], *(ends[up] for ends in box[1:])]
    for _ in range(_SWEEPS_PER_START):
        if not _sweep(pull, box, rule, point, 1):
            break
    return point


def _sweep(pull: Floats, box: list[Cuts], rule: str, point: list[Floats], step: float) -> bool:
    """Improve `point` one array at a time, and tell whether it moved.

    A parent's states touch separate columns, so all its multipliers can move at once.
    """
    moved = False
    for axis, (low, high) in enumerate(box):
        if (low == high).all():
            continue
        here, stride = point[axis], step * (high - low)
        options = np.clip(
            [here, here - stride, here + stride] if step < 1 else [low, high], low, high
        )
        gains = [
            _by_state(_gains(pull, [*point[:axis], option, *point[axis + 1 :]], rule), axis + 1)
            for option in options
        ]
        point[axis] = np.choose(np.argmax(gains, axis=0), options)
        moved = moved or not np.array_equal(point[axis], here)
    return moved


def _by_state(gains: Floats, axis: int) -> Floats:
    before = int(np.prod(gains.shape[1:axis]))
    return np.einsum("bisj->bs", gains.reshape(len(gains), before, gains.shape[axis], -1))
