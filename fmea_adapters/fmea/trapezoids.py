"""Ratings as arrays whose last axis holds the four vertices of a trapezoid."""

import numpy as np
from numpy.typing import NDArray

from fuzzybn import FuzzyNumber

Floats = NDArray[np.float64]
Vertices = tuple[float, float, float, float]

LEVELS = np.arange(11) / 10


def four_vertices(numbers: tuple[float, ...]) -> Vertices:
    """Widen one number, a range or a triangle. All of a range is equally plausible."""
    a, b, c, d = (numbers[at] for at in _POSITIONS[len(numbers)])
    return a, b, c, d


_POSITIONS = {1: (0, 0, 0, 0), 2: (0, 0, 1, 1), 3: (0, 1, 1, 2), 4: (0, 1, 2, 3)}


def modes(ratings: Floats) -> Floats:
    """Return the middle of each core."""
    return (ratings[..., 1] + ratings[..., 2]) / 2


def cuts(ratings: Floats, alphas: Floats) -> tuple[Floats, Floats]:
    """Return the lower and upper ends at each level, along a new first axis."""
    a, b, c, d = np.moveaxis(ratings, -1, 0)
    level = alphas.reshape(-1, *[1] * a.ndim)
    lower, upper = np.minimum(a + level * (b - a), b), np.maximum(d - level * (d - c), c)
    return np.where(level == 1, b, lower), np.where(level == 1, c, upper)


def distribution(ratings: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Read trapezoids of positive width as densities; return f and F as ratings × points."""
    a, b, c, d = (vertex[:, None] for vertex in ratings.T)
    height = 2 / (d + c - b - a)
    rise, fall = np.where(b > a, b - a, 1), np.where(d > c, d - c, 1)
    up, flat, down = np.clip(x, a, b) - a, np.clip(x, b, c) - b, np.clip(x, c, d) - c
    # Three areas that are never negative, so that a tiny F keeps its digits.
    cumulative = height * (up * up / (2 * rise) + flat + down * (1 - down / (2 * fall)))
    shape = np.where(x < b, up / rise, np.where(x > c, np.maximum(d - x, 0) / fall, 1))
    return height * shape, cumulative


def as_cell(vertices: Floats) -> float | FuzzyNumber:
    """Return a plain number for a crisp rating, and a fuzzy number otherwise."""
    a, b, c, d = vertices.tolist()
    return a if a == d else FuzzyNumber.trapezoidal(a, b, c, d)
