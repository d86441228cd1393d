import numpy as np
import pytest

from fuzzybn import FuzzyNumber, InputError
from fuzzybn.elicit import onisawa

pytestmark = pytest.mark.filterwarnings("error")


def formula(score):
    return 10 ** (-2.301 * ((1 - score) / score) ** (1 / 3))


def test_known_values():
    assert onisawa(0.4728) == pytest.approx(4.111e-3, abs=5e-7)
    assert onisawa("50%") == pytest.approx(1 / 200, rel=1e-4)
    assert onisawa(np.array([0, -0.0, 1e-320, 1])).tolist() == [0, 0, 0, 1]


def test_cuts_convert_end_by_end():
    converted = onisawa((0.2, 0.3, 0.4, 0.6), alphas=[0.25])
    assert converted.alphas.tolist() == [0, 0.25, 1]
    assert converted.cut(0.25) == pytest.approx((formula(0.225), formula(0.55)))
    assert converted.mode == pytest.approx(formula(0.35))
    assert converted.is_exact and len(onisawa((0, 0, 1)).alphas) == 11


def test_the_centroid_converts_to_one_number():
    assert onisawa(FuzzyNumber.triangular(0.1, 0.2, 0.6), "centroid") == pytest.approx(formula(0.3))


def test_an_enclosure_or_an_approximation_stays_one():
    score = FuzzyNumber.from_cuts([0, 1], [0.1, 0.5], [0.9, 0.5], attained=([0.2, 0.5], [0.8, 0.5]))
    assert onisawa(score).attained(0) == pytest.approx((formula(0.2), formula(0.8)))
    assert not onisawa(score).is_exact and onisawa(score * score).is_approximate


@pytest.mark.parametrize("score", [-0.1, 4, (0.5, 0.9, 1.1), np.array([np.nan])])
def test_scores_outside_the_unit_range_are_refused(score):
    with pytest.raises(InputError, match="a score from 0 to 1"):
        onisawa(score)
