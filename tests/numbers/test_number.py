import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

from fuzzybn import FuzzyNumber, InputError

TRIANGLE = FuzzyNumber.triangular(1, 2, 6)
TRAPEZOID = FuzzyNumber.trapezoidal(0, 2, 4, 5)
ENCLOSURE = FuzzyNumber.from_cuts(
    [0, 0.5, 1], [0, 3, 4], [10, 6, 4], attained=([1, 3, 4], [8, 6, 4])
)
APPROXIMATION = TRIANGLE * TRIANGLE


def test_a_triangle_has_one_set_of_vertices_however_it_is_built():
    forms = [(1, 2, 6), [1, 2, 2, 6], np.array([1, 2, 6]), (Fraction(1), np.int8(2), 6.0)]
    assert all(FuzzyNumber.of(form).vertices == (1, 2, 6) for form in forms)
    assert FuzzyNumber.from_lr(2, 1, 4) == TRIANGLE
    assert TRIANGLE.lr == (2, 1, 4)
    assert (TRIANGLE.low, TRIANGLE.mode, TRIANGLE.high) == (1, 2, 6)


def test_the_mode_of_a_trapezoid_is_the_middle_of_its_core():
    assert TRAPEZOID.mode == 3
    assert TRAPEZOID.vertices == (0, 2, 4, 5)


@pytest.mark.parametrize("mode", [5e-324, 1.5e308])
def test_the_mode_survives_the_ends_of_the_float_range(mode):
    assert FuzzyNumber.triangular(0, mode, 1.7e308).mode == mode


def test_cuts_are_straight_between_stored_levels():
    assert TRIANGLE.cut(0.25) == (1.25, 5)
    assert TRAPEZOID.cut(1) == (2, 4)
    assert ENCLOSURE.cut(0.25) == (1.5, 8)
    assert ENCLOSURE.attained(0.25) == (2, 7)


def test_a_crisp_number_does_not_move_with_the_level():
    lower, upper = FuzzyNumber.of(0.1).cuts(np.linspace(0, 1, 101))
    assert set(lower) == set(upper) == {0.1}


def test_membership_follows_the_sides():
    points = np.random.default_rng(0).uniform(-1, 6, (20, 10))
    expected = np.clip(np.minimum(points / 2, 5 - points), 0, 1)
    np.testing.assert_allclose(TRAPEZOID.membership(points), expected, atol=1e-15)
    assert ENCLOSURE.membership(5) == 0.75


@pytest.mark.parametrize(
    ("value", "x", "degree"),
    [
        ((0, 0, 2), 0, 1),
        ((0, 0, 2), -1e-300, 0),
        ((0, 2, 2), 2, 1),
        ((0, 1, 2), 2, 0),
        (3, 3, 1),
        (3, 3.0000001, 0),
        ((1e-13, 2e-13, 6e-13), 4e-13, 0.5),
    ],
)
def test_membership_at_vertical_sides_and_tiny_sizes(value, x, degree):
    assert FuzzyNumber.of(value).membership(x) == pytest.approx(degree)


def test_membership_on_a_step_is_the_top_of_the_step():
    stepped = FuzzyNumber.from_cuts([0, 0.3, 0.6, 1], [0, 1, 1, 2], [4, 3, 3, 2])
    assert stepped.membership([1, 3]).tolist() == [0.6, 0.6]


def test_what_each_kind_of_number_vouches_for():
    assert TRIANGLE.is_exact and TRIANGLE.attained(0) == (1, 6)
    assert not ENCLOSURE.is_exact and not ENCLOSURE.is_approximate
    assert APPROXIMATION.is_approximate and not APPROXIMATION.is_exact
    assert APPROXIMATION.attained(0) == (4, 4)


def test_exactness_is_relative_so_tiny_gaps_in_tiny_numbers_count():
    assert not (ENCLOSURE * 1e-15).is_exact


def test_crisp_operations_carry_the_attained_range_along():
    assert (10 - ENCLOSURE).attained(0) == (2, 9)
    assert (ENCLOSURE / -2).cut(0) == (-5, 0)
    assert ENCLOSURE.clip(1, 8).is_exact


def test_clip_and_complement():
    median = FuzzyNumber.triangular(0.75, 0.875, 1.25)
    assert median.clip().vertices == (0.75, 0.875, 1)
    assert median.complement().vertices == (-0.25, 0.125, 0.25)


def test_equal_numbers_hash_alike():
    finer = FuzzyNumber.from_cuts([0, 0.5, 1], [1, 1.5, 2], [6, 4, 2])
    assert len({TRIANGLE, finer}) == 1
    assert len({FuzzyNumber.of(2), 2}) == 1
    assert TRIANGLE not in (2, TRAPEZOID, "triangle")


def test_returned_arrays_are_copies():
    ends = np.array([1.0, 2.0])
    number = FuzzyNumber.from_cuts([0, 1], ends, [6, 2])
    for array in (ends, number.alphas, *number.cuts()):
        array[:] = 9
    assert number.cut(0.5) == (1.5, 4)


@pytest.mark.parametrize(
    ("number", "spec", "text"),
    [
        ((1e-9, 2.5e-9, 1e-8), "", "(1e-09, 2.5e-09, 1e-08)"),
        ((1e-9, 2.5e-9, 1e-8), ".1e", "(1.0e-09, 2.5e-09, 1.0e-08)"),
        ((1 - 2e-9, 1 - 1e-9, 1), "", "(0.999999998, 0.999999999, 1)"),
        ((0.123456, 0.2, 0.3, 0.4), "", "(0.1235, 0.2, 0.3, 0.4)"),
        ((0.1, 0.25, 0.5), ".0%", "(10%, 25%, 50%)"),
    ],
)
def test_formatting_keeps_vertices_apart(number, spec, text):
    assert format(FuzzyNumber.of(number), spec) == text


def test_repr_says_what_kind_of_number_it_is():
    assert repr(TRAPEZOID) == "FuzzyNumber.trapezoidal(0, 2, 4, 5)"
    assert repr(ENCLOSURE) == "<FuzzyNumber (0, 4, 10), 3 levels, enclosure>"
    assert repr(APPROXIMATION).endswith("approximation>")
    assert "0.9999999999999," in repr(FuzzyNumber.triangular(1 - 1e-13, 1, 1))
    assert str(TRAPEZOID * -1) == "(-5, -4, -2, 0)"


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickling_keeps_everything(protocol):
    off_centre = FuzzyNumber.from_cuts([0, 1], [0, 1], [3, 2], mode=1.2)
    for number in (TRIANGLE, ENCLOSURE, APPROXIMATION, off_centre):
        for twin in (pickle.loads(pickle.dumps(number, protocol)), copy.deepcopy(number)):
            assert twin == number
            assert (twin.mode, twin.attained(0)) == (number.mode, number.attained(0))
            assert repr(twin) == repr(number)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: FuzzyNumber.triangular(3, 2, 4), "low 3.0 is above mode 2.0"),
        (lambda: FuzzyNumber.trapezoidal(0, 2, 1, 4), "b 2.0 is above c 1.0"),
        (lambda: FuzzyNumber.triangular(0, math.nan, 1), "mode must be a finite number"),
        (lambda: FuzzyNumber.triangular(0, 1, math.inf), "high must be a finite number"),
        (lambda: FuzzyNumber.triangular("0", 1, 2), "got '0'"),
        (lambda: FuzzyNumber.of(True), "finite number"),
        (lambda: FuzzyNumber.of(10**400), "finite number"),
        (lambda: FuzzyNumber.of((1, 2)), "not a fuzzy number"),
        (lambda: FuzzyNumber.from_lr(1, -1, 0), "spreads cannot be negative"),
        (lambda: FuzzyNumber.from_cuts([0, 0.5], [0, 0], [1, 1]), "end at 1"),
        (lambda: FuzzyNumber.from_cuts([0, 1, 1], [0] * 3, [1] * 3), "must rise"),
        (lambda: FuzzyNumber.from_cuts([0, 1], [0], [1, 1]), "need as many ends"),
        (lambda: FuzzyNumber.from_cuts([0, 1], [1, 0], [2, 2]), "at level 1"),
        (lambda: FuzzyNumber.from_cuts([0, 1], [0, math.nan], [2, 2]), "at level 1"),
        (lambda: FuzzyNumber.from_cuts([0, 1], [0, 1], [2, 1], mode=2), "outside the core"),
        (
            lambda: FuzzyNumber.from_cuts([0, 1], [0, 1], [2, 1], attained=([0, 1], [3, 1])),
            "inside the cuts",
        ),
        (lambda: TRIANGLE.cut(1.5), "between 0 and 1: got 1.5"),
        (lambda: TRIANGLE.cut(math.nan), "between 0 and 1"),
        (lambda: TRIANGLE.cut([0, 1]), "use cuts for several"),
        (lambda: TRIANGLE.clip(1, 0), "cannot clip"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
