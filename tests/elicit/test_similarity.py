from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import trapezoid

from fuzzybn import FuzzyWarning, InputError
from fuzzybn.elicit import aggregate


def similarities(opinions, method, **options):
    return aggregate(opinions, beta=1, similarity=method, **options).similarities


def membership(x, opinion):
    a, b, c, d = opinion
    if not a <= x <= d:
        return 0.0
    return (x - a) / (b - a) if x < b else (d - x) / (d - c) if x > c else 1.0


def area_by_quadrature(one, other):
    knots = sorted({*one, *other})

    def area(pick):
        def outline(x):
            return pick(membership(x, one), membership(x, other))

        return quad(outline, knots[0], knots[-1], points=knots, epsabs=1e-11, limit=200)[0]

    return area(min) / area(max)


def odds_by_quadrature(one, other):
    a, b, c, d = one
    first = trapezoid((b - a) / (d - a), (c - a) / (d - a), a, d - a)
    area = (other[3] - other[0] + other[2] - other[1]) / 2
    below = quad(
        lambda x: first.cdf(x) * membership(x, other) / area,
        other[0],
        other[3],
        points=[*one, *other],
    )[0]
    return min(below, 1 - below) / max(below, 1 - below)


def shapes():
    """Trapezoids, triangles, rectangles and vertical sides, many of which share vertices."""
    rng = np.random.default_rng(5)
    on_a_grid = [v for v in combinations_with_replacement(range(5), 4) if v[0] < v[3]]
    chosen = rng.choice(on_a_grid, 9, replace=False).tolist()
    return chosen + np.sort(rng.uniform(0, 4, (5, 4))).tolist()


@pytest.mark.parametrize(
    ("method", "oracle"), [("area", area_by_quadrature), ("probabilistic", odds_by_quadrature)]
)
def test_closed_forms_match_quadrature(method, oracle):
    opinions = shapes()
    found = similarities(opinions, method)
    for (i, one), (j, other) in combinations(enumerate(opinions), 2):
        assert found[i, j] == found[j, i] == pytest.approx(oracle(one, other), abs=1e-7)


@pytest.mark.parametrize("method", ["area", "probabilistic"])
@pytest.mark.parametrize(("size", "shift"), [(1e-9, 0), (1e-200, 0), (1e200, 0), (1e-6, -1)])
def test_units_do_not_matter(method, size, shift):
    opinions = np.array(shapes())
    moved = similarities(opinions * size + shift, method)
    np.testing.assert_allclose(moved, similarities(opinions, method), atol=1e-9)


def test_a_slight_overlap_keeps_its_digits():
    gap = 2.0**-20
    pair = [(0, 1, 2), (2 - gap, 3 - gap, 4 - gap)]
    assert similarities(pair, "area")[0, 1] / gap**2 == pytest.approx(1 / 8)
    assert similarities(pair, "probabilistic")[0, 1] / gap**4 == pytest.approx(1 / 24)


@pytest.mark.parametrize(
    ("one", "other", "area", "probabilistic"),
    [
        (0.3, 0.3, 1, 1),
        (0, 0, 1, 1),
        (0.1 + 0.2, 0.3, 1, 1),
        (0.3, 0.4, 0, 0),
        (1, (0, 1, 2), 0, 1),
        (0.5, (0, 1, 2), 0, 1 / 7),
        (1, (0, 0, 4, 4), 0, 1 / 3),
        (0, (0, 0, 2), 0, 0),
        ((0, 0.1, 0.1 + 0.2), (0.3, 0.4, 0.5), 0, 0),
    ],
)
def test_crisp_and_touching_opinions(one, other, area, probabilistic):
    for pair in ([one, other], [other, one]):
        found = [similarities(pair, method)[0, 1] for method in ("area", "probabilistic")]
        assert found == pytest.approx([area, probabilistic], rel=1e-12, abs=0)


def test_distance_is_the_mean_gap_over_four_vertices():
    found = similarities([(0, 0, 0.1, 0.2), (0.4, 0.5, 0.6)], "distance")
    assert found[0, 1] == pytest.approx(1 - (0.4 + 0.5 + 0.4 + 0.4) / 4)


def test_distance_on_other_axes():
    ratings = [(1, 2, 3), (4, 5, 6)]
    assert similarities(ratings, "distance", span=9)[0, 1] == pytest.approx(2 / 3)
    assert similarities(ratings, "distance", scale="fmea")[0, 1] == pytest.approx(0.7)
    with pytest.warns(FuzzyWarning, match="measured against 0 to 6"):
        assert similarities(ratings, "distance")[0, 1] == pytest.approx(0.5)
    with pytest.raises(InputError, match="further apart than the span of 1"):
        similarities(ratings, "distance", span=1)
    with pytest.raises(InputError, match="span must be above zero"):
        similarities(ratings, "distance", span=0)
