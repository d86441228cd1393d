import operator

import numpy as np
import pytest

from fuzzybn import FuzzyNumber, InputError
from fuzzybn.numbers.array import FuzzyArray

CURVED = FuzzyNumber.from_cuts([0, 0.25, 1], [1, 2.5, 3], [9, 4, 3])
ENTRIES = [2, (1, 2, 4), (1, 2, 3, 7), CURVED]
NUMBERS = [FuzzyNumber.of(entry) for entry in ENTRIES]


def same(first, second):
    levels = np.linspace(0, 1, 9)
    return np.allclose(first.cuts(levels), second.cuts(levels), rtol=1e-13)


@pytest.mark.parametrize(
    "entries", [ENTRIES, [ENTRIES[:2], ENTRIES[2:]], [[entry] for entry in ENTRIES]]
)
def test_mixed_entries_come_back(entries):
    array = FuzzyArray.of(entries, 4)
    assert all(same(array[at], number) for at, number in enumerate(NUMBERS))


def test_the_count_tells_rows_from_triples():
    rows = [[1, 2, 3], [4, 5, 6]]
    assert FuzzyArray.of(rows, 6).is_crisp
    assert FuzzyArray.of(rows, 2)[1].vertices == (4, 5, 6)


@pytest.mark.parametrize("rule", ["secant", "tangent", "symmetric"])
@pytest.mark.parametrize("name", ["multiply", "divide"])
def test_products_broadcast_and_agree_with_single_numbers(rule, name):
    array = FuzzyArray.of(ENTRIES[:3], 3)
    table = getattr(array.reshape((3, 1)), name)(array, rule)
    table.check()
    for i, j in np.ndindex(3, 3):
        assert same(table[i, j], getattr(NUMBERS[i], name)(NUMBERS[j], rule))


@pytest.mark.parametrize("operation", [operator.add, operator.sub])
def test_sums_agree_with_single_numbers(operation):
    array = operation(FuzzyArray.of(ENTRIES, 4), CURVED)
    assert all(same(array[at], operation(number, CURVED)) for at, number in enumerate(NUMBERS))


def test_reductions_and_defuzzifiers():
    array = FuzzyArray.of([(1, 2, 9), (3, 4, 5), 0, 1], 4).reshape((2, 2))
    assert array.sum(1)[0].vertices == (4, 6, 14)
    assert array.max()[()].vertices == (3, 4, 9)
    assert (1 - array).transpose((1, 0))[1, 0].vertices == (-4, -3, -2)
    assert array.defuzzify() == pytest.approx(np.array([[4, 4], [0, 1]]))


def test_rounding_never_turns_a_triangle_into_a_trapezoid():
    rng = np.random.default_rng(0)
    array = FuzzyArray.from_vertices(np.sort(rng.random((40, 300, 3))) + 0.1)
    for result in (array.divide(array.sum(0), "tangent"), array.transpose((1, 0)).sum(0)):
        result.check()
        assert np.array_equal(result.lower[-1], result.upper[-1])


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([1, (3, 2, 4)], "entry 1: low 3.0 is above mode 2.0"),
        ([(1, 5, 4), (1, 2, 3)], "entry 0: mode 5.0 is above high 4.0"),
        ([(1, 3, 2, 4), 1], r"entry 0: .* got \(1.0, 3.0, 2.0, 4.0\)"),
        ([1, np.inf], "entry 1: inf is not a finite number"),
        ([1, None], "entry 1: None is not a fuzzy number"),
        (["0.5", 1], "entry 0: '0.5' is not a fuzzy number"),
        ([(1, 2), 1], r"entry 0: \(1, 2\) is not a fuzzy number"),
        ([1, 2, 3], "expected 2 entries"),
        ([], "expected 2 entries"),
    ],
)
def test_bad_entries_are_named(entries, message):
    with pytest.raises(InputError, match=message):
        FuzzyArray.of(entries, 2)
