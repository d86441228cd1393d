"""One crisp value for a fuzzy number, in closed form, on arrays of cuts (levels first)."""

from typing import Literal

import numpy as np

from fuzzybn.errors import InputError
from fuzzybn.numbers.arithmetic import Floats

Defuzzifier = Literal["centroid", "bisector", "mom"]


def middle_of_core(lower: Floats, upper: Floats) -> Floats:
    """Return the middle of the last cut, which is that cut itself where it is one point."""
    return np.where(lower[-1] == upper[-1], lower[-1], lower[-1] / 2 + upper[-1] / 2)


def defuzzify(levels: Floats, lower: Floats, upper: Floats, method: str = "centroid") -> Floats:
    """Return the centroid, the bisector of area or the middle of maxima of each number."""
    middle = middle_of_core(lower, upper)
    if method in ("mom", "middle_of_maxima"):
        return middle
    if method not in ("centroid", "bisector"):
        raise InputError(
            f"unknown defuzzifier {method!r}; use centroid, bisector or mom (middle of maxima)"
        )
    if not (np.isfinite(lower).all() and np.isfinite(upper).all()):
        raise InputError(f"an unbounded fuzzy number has no {method}; use its mode or its cuts")
    # The outline of the membership function, scaled so that tiny numbers keep their digits.
    width = upper[0] - lower[0]
    x = (np.concatenate([lower, upper[::-1]]) - middle) / np.where(width > 0, width, 1)
    height = np.concatenate([levels, levels[::-1]]).reshape(-1, *[1] * (x.ndim - 1))
    height = np.broadcast_to(height, x.shape)
    areas = np.diff(x, axis=0) * (height[:-1] + height[1:]) / 2
    locate = _centroid if method == "centroid" else _bisector
    return middle + width * locate(x, height, areas)


def _centroid(x: Floats, height: Floats, areas: Floats) -> Floats:
    x0, x1, h0, h1 = x[:-1], x[1:], height[:-1], height[1:]
    moment = ((x1 - x0) * (h0 * (2 * x0 + x1) + h1 * (x0 + 2 * x1)) / 6).sum(axis=0)
    area = areas.sum(axis=0)
    return moment / np.where(area > 0, area, 1)


def _bisector(x: Floats, height: Floats, areas: Floats) -> Floats:
    # Each strip gives the part of its width that lies left of the half-way point.
    share = np.clip(areas.sum(axis=0) / 2 - (np.cumsum(areas, axis=0) - areas), 0, areas)
    h0, h1 = height[:-1], height[1:]
    reached = np.sqrt(h0**2 + (h1**2 - h0**2) * share / np.where(areas > 0, areas, 1))
    return x[0] + (2 * share / np.where(share > 0, h0 + reached, 1)).sum(axis=0)
