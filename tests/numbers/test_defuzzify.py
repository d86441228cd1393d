import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from fuzzybn import FuzzyNumber, InputError
from fuzzybn.numbers.defuzzify import defuzzify

METHODS = ["centroid", "bisector", "mom"]


def by_integration(outline, heights):
    def integral(weight, stop):
        def integrand(x):
            return weight(x) * np.interp(x, outline, heights)

        return quad(integrand, outline[0], stop, points=outline[outline < stop])[0]

    area = integral(np.ones_like, outline[-1])
    halving = brentq(lambda x: integral(np.ones_like, x) - area / 2, outline[0], outline[-1])
    return integral(lambda x: x, outline[-1]) / area, halving


@pytest.mark.parametrize("levels", [[0, 1], [0, 0.2, 0.7, 1]])
def test_centroid_and_bisector_match_numerical_integration(levels):
    count = len(levels)
    for outline in np.sort(np.random.default_rng(3).uniform(-2, 5, (10, 2 * count))):
        number = FuzzyNumber.from_cuts(levels, outline[:count], outline[count:][::-1])
        found = number.defuzzify("centroid"), number.defuzzify("bisector")
        assert found == pytest.approx(by_integration(outline, levels + levels[::-1]), abs=1e-9)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ((0, 0, 3), (1, 3 - 3 / math.sqrt(2), 0)),
        ((0, 3, 3), (2, 3 / math.sqrt(2), 3)),
        ((1, 1, 5, 5), (3, 3, 3)),
        (0.7, (0.7, 0.7, 0.7)),
    ],
)
@pytest.mark.parametrize("size", [1, 1e-9, 1e-200, 1e200])
def test_vertical_sides_at_any_magnitude(value, expected, size):
    number = FuzzyNumber.of(value) * size
    assert [number.defuzzify(method) / size for method in METHODS] == pytest.approx(expected)


def test_a_narrow_number_near_one_keeps_its_digits():
    number = 1 - FuzzyNumber.triangular(0, 0, 3e-9)
    assert 1 - number.defuzzify() == pytest.approx(1e-9, rel=1e-6, abs=0)


def test_many_numbers_at_once():
    lower, upper = np.array([[0.0, 2], [3, 2]]), np.array([[3.0, 2], [3, 2]])
    assert defuzzify(np.array([0.0, 1]), lower, upper) == pytest.approx([2, 2])


def test_errors():
    unbounded = FuzzyNumber.from_cuts([0, 1], [1, 2], [math.inf, 2])
    assert unbounded.defuzzify("mom") == 2
    with pytest.raises(InputError, match="unbounded fuzzy number has no centroid"):
        unbounded.defuzzify()
    with pytest.raises(InputError, match="unknown defuzzifier 'mean'"):
        FuzzyNumber.of(1).defuzzify("mean")
