import math
from itertools import product

import numpy as np
import pytest

from fuzzybn import FuzzyNumber, InputError
from fuzzybn.numbers import arithmetic

X, Y = FuzzyNumber.triangular(1, 2, 4), FuzzyNumber.triangular(3, 5, 6)
UNBOUNDED = FuzzyNumber.from_cuts([0, 1], [1, 2], [math.inf, 2])


def positive_pairs():
    rng = np.random.default_rng(1)
    for _ in range(50):
        modes = 10 ** rng.uniform(-9, 2, 2)
        yield [(mode, *(mode * rng.uniform(0, 0.9, 2))) for mode in modes]


def test_sums_differences_and_scalars_act_on_the_vertices():
    assert (X + Y).vertices == (4, 7, 10)
    assert (X - Y).vertices == (-5, -3, 1)
    assert (-2 * X).vertices == (-8, -4, -2)
    assert (np.float64(1) - X).vertices == (-3, -1, 0)
    assert sum([X, X, Y]).vertices == (5, 9, 14)
    assert (X + FuzzyNumber.trapezoidal(0, 1, 2, 3)).vertices == (1, 3, 4, 7)
    assert X * 0 == 0


@pytest.mark.parametrize(
    ("rule", "left_sign", "right_sign"),
    [("secant", -1, 1), ("tangent", 0, 0), ("symmetric", -1, -1)],
)
def test_products_follow_the_spread_formulas(rule, left_sign, right_sign):
    for (m1, l1, r1), (m2, l2, r2) in positive_pairs():
        found = FuzzyNumber.from_lr(m1, l1, r1).multiply(FuzzyNumber.from_lr(m2, l2, r2), rule)
        left = m1 * l2 + m2 * l1 + left_sign * l1 * l2
        right = m1 * r2 + m2 * r1 + right_sign * r1 * r2
        np.testing.assert_allclose(found.lr, (m1 * m2, left, right), rtol=1e-10)


def test_quotients_follow_their_formulas():
    for (m1, l1, r1), (m2, l2, r2) in positive_pairs():
        top, bottom = FuzzyNumber.from_lr(m1, l1, r1), FuzzyNumber.from_lr(m2, l2, r2)
        first_order = m1 / m2, (m1 * r2 + m2 * l1) / m2**2, (m1 * l2 + m2 * r1) / m2**2
        for rule in ("tangent", "symmetric"):
            np.testing.assert_allclose(top.divide(bottom, rule).lr, first_order, rtol=1e-10)
        ends = (m1 - l1) / (m2 + r2), m1 / m2, (m1 + r1) / (m2 - l2)
        np.testing.assert_allclose((top / bottom).vertices, ends, rtol=1e-12)


def test_the_secant_support_is_the_true_range_whatever_the_signs():
    rng = np.random.default_rng(2)
    for first, second in np.sort(rng.uniform(-3, 3, (50, 2, 4))):
        grid = np.outer(np.linspace(first[0], first[3], 9), np.linspace(second[0], second[3], 9))
        found = FuzzyNumber.of(first) * FuzzyNumber.of(second)
        assert found.cut(0) == pytest.approx((grid.min(), grid.max()))


@pytest.mark.parametrize("rule", ["secant", "tangent", "symmetric"])
def test_a_negative_factor_mirrors_the_result(rule):
    assert (-X).multiply(Y, rule) == -X.multiply(Y, rule)
    assert (-X).multiply(-Y, rule) == X.multiply(Y, rule)
    assert X.divide(-Y, rule).vertices == pytest.approx((-X.divide(Y, rule)).vertices)


def test_the_symmetric_rule_never_gives_a_negative_spread():
    wide = FuzzyNumber.triangular(0, 0.1, 1)
    assert wide.multiply(wide, "symmetric").vertices == pytest.approx((0, 0.01, 0.01))


def test_operands_with_different_levels_are_combined_at_all_of_them():
    kinked = FuzzyNumber.from_cuts([0, 0.5, 1], [0, 3, 4], [10, 6, 4])
    assert (kinked * X).cut(0.5) == (4.5, 18)


def test_arrays_broadcast_like_single_numbers():
    numbers = [X, Y, -X]
    lower, upper = np.array([number.cuts() for number in numbers]).transpose(1, 2, 0)
    rows, columns = (lower[:, :, None], upper[:, :, None]), (lower[:, None], upper[:, None])
    low, high = arithmetic.multiply(rows, columns, "tangent")
    for i, j in product(range(3), repeat=2):
        assert (low[0, i, j], high[0, i, j]) == numbers[i].multiply(numbers[j], "tangent").cut(0)


def test_unbounded_operands_give_a_range_or_an_error_but_never_nan():
    assert (UNBOUNDED * FuzzyNumber.triangular(0, 1, 3)).cut(0) == (0, math.inf)
    assert (UNBOUNDED / UNBOUNDED).cut(0) == (0, math.inf)
    assert (1 / UNBOUNDED).cut(0) == (0, 1)
    infinite = FuzzyNumber.from_cuts([0, 1], [math.inf] * 2, [math.inf] * 2)
    for undefined in (lambda: infinite - infinite, lambda: UNBOUNDED.multiply(X, "symmetric")):
        with pytest.raises(InputError, match="infinite end"):
            undefined()


@pytest.mark.parametrize("divisor", [0, (0, 1, 2), (-1, 1, 2), (-2, -1, 0)])
def test_a_divisor_that_reaches_zero_is_refused(divisor):
    with pytest.raises(InputError, match="the divisor reaches zero"):
        X.divide(divisor)


def test_unknown_rules_and_operands_are_refused():
    with pytest.raises(InputError, match="use secant, tangent or symmetric"):
        X.multiply(2, "chord")
    with pytest.raises(TypeError):
        X + "1"
