"""How alike two opinions are, from 0 to 1, in closed form.

An operand is an array of trapezoids whose first axis holds the vertices ``(a, b, c, d)`` and whose
second runs over pairs. A triangle has ``b = c``, and a crisp opinion has all four equal. No two
lengths are ever multiplied, so opinions near 1e-200 do as well as those near 1.
"""

import numpy as np
from numpy.typing import NDArray

from fuzzybn.errors import InputError
from fuzzybn.numbers.arithmetic import Floats

SIMILARITIES = ("area", "probabilistic", "distance")

_ROUNDING = 4 * np.finfo(float).eps
_PAIRS_AT_ONCE = 4096  # keeps the temporaries in the processor's cache


def similarity_matrices(vertices: Floats, method: str, span: float) -> Floats:
    """Return ``(items, experts, experts)`` similarities of ``(items, experts, 4)`` opinions.

    A skipped opinion is NaN, and so are its row and its column.
    """
    if method not in SIMILARITIES:
        raise InputError(f"unknown similarity {method!r}; use area, probabilistic or distance")
    items, experts, _ = vertices.shape
    rows, columns = np.nonzero(np.tri(experts, k=-1, dtype=bool))
    answered = ~np.isnan(vertices[..., 0])
    by_vertex = np.where(answered, vertices.transpose(2, 0, 1), 0.0)
    matrices = np.ones((items, experts, experts))
    step = max(_PAIRS_AT_ONCE // max(len(rows), 1), 1)
    for start in range(0, items, step):
        block, target = by_vertex[:, start : start + step], matrices[start : start + step]
        first, second = (block.take(side, axis=2).reshape(4, -1) for side in (rows, columns))
        pairs = _pairwise(first, second, method, span).reshape(len(target), len(rows))
        target[:, rows, columns] = target[:, columns, rows] = pairs
    matrices[~(answered[:, :, None] & answered[:, None, :])] = np.nan
    return matrices


def _pairwise(first: Floats, second: Floats, method: str, span: float) -> Floats:
    if method == "distance":
        similarity = 1 - np.abs(first - second).mean(axis=0) / span
        return np.where(similarity > _ROUNDING, similarity, 0.0)
    similarity = _area(first, second) if method == "area" else _probabilistic(first, second)
    # Agreement gets normalised, so a sliver of overlap left by rounding would count in full.
    touching = _is_close(first[3], second[0]) | _is_close(first[0], second[3])
    identical = _is_close(first, second).all(axis=0)
    return np.where(identical, 1.0, np.where(touching, 0.0, np.minimum(similarity, 1.0)))


def _area(first: Floats, second: Floats) -> Floats:
    """Return the area under both memberships over the area under either.

    The first is the integral over α of the overlap of the two cuts, which is linear in α
    except where the left sides cross and where the right sides do.
    """
    origin = np.maximum(first[0], second[0])
    (a1, b1, c1, d1), (a2, b2, c2, d2) = first - origin, second - origin
    left, right = _crossing(a1 - a2, b1 - b2), _crossing(d1 - d2, c1 - c2)
    levels = np.empty((4, len(origin)))
    levels[0], levels[3] = 0, 1
    levels[1], levels[2] = np.minimum(left, right), np.maximum(left, right)
    overlap = np.minimum(d1 + levels * (c1 - d1), d2 + levels * (c2 - d2))
    overlap -= np.maximum(a1 + levels * (b1 - a1), a2 + levels * (b2 - a2))
    # The overlap only shrinks as α rises; count each piece up to where it runs out.
    start, stop = np.maximum(overlap[:-1], 0), overlap[1:]
    reach = np.where(stop < 0, _ratio(start, start - stop), 1.0)
    common = (np.diff(levels, axis=0) * reach * (start + np.maximum(stop, 0))).sum(axis=0) / 2
    return _ratio(common, ((d1 - a1) + (c1 - b1) + (d2 - a2) + (c2 - b2)) / 2 - common)


def _crossing(gap_at_base: Floats, gap_at_top: Floats) -> Floats:
    """Return the level where two sides cross, or a harmless end of [0, 1] if they do not."""
    return np.clip(_ratio(gap_at_base, gap_at_base - gap_at_top), 0, 1)


def _probabilistic(first: Floats, second: Floats) -> Floats:
    """Return the lesser over the greater of P(X < Y) and P(Y < X), for opinions as densities.

    Both densities are linear between the eight vertices, so each piece integrates exactly. Each
    probability is its own sum of positive terms: taking one from 1 would lose a small one.
    """
    knots = np.sort(np.concatenate([first, second]), axis=0)
    x, y = _density_pieces(first, knots), _density_pieces(second, knots)
    below, above = _chance_below(x, y), _chance_below(y, x)
    return np.minimum(below, above) / np.maximum(below, above)


def _density_pieces(opinion: Floats, knots: Floats) -> tuple[Floats, Floats]:
    """Return the density at the start and the stop of each piece, times the piece's width."""
    a, b, c, d = opinion
    inside = np.clip(knots, a, d)
    rising = np.where(b > a, _ratio(np.minimum(inside, b) - a, b - a), 1.0)
    falling = np.where(d > c, _ratio(d - np.maximum(inside, c), d - c), 1.0)
    height = np.minimum(rising, falling)
    # A crisp opinion's mass goes on the pieces of no width that lie at its value.
    width = np.where(a == d, (knots[:-1] == a) & (knots[1:] == a), np.diff(inside, axis=0))
    start, stop = height[:-1] * width, height[1:] * width
    total = (start + stop).sum(axis=0) / 2
    return start / total, stop / total


def _chance_below(x: tuple[Floats, Floats], y: tuple[Floats, Floats]) -> Floats:
    (x0, x1), (y0, y1) = x, y
    earlier_pieces = np.cumsum((x0 + x1)[:-1], axis=0) * (y0 + y1)[1:] / 4
    same_piece = (x0 * (3 * y0 + 5 * y1) + x1 * (y0 + 3 * y1)) / 24
    return earlier_pieces.sum(axis=0) + same_piece.sum(axis=0)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """Divide, giving 0 where `bottom` is 0."""
    return top / np.where(bottom == 0, np.inf, bottom)


def _is_close(x: Floats, y: Floats) -> NDArray[np.bool_]:
    return np.abs(x - y) <= _ROUNDING * np.maximum(np.abs(x), np.abs(y))
