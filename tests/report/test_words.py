"""What a page says of a range must stay true after rounding, and after its curve is added."""

import numpy as np
import pytest

from fuzzybn import FuzzyBayesianNetwork, FuzzyNumber
from fuzzybn.io import Scenario
from fuzzybn.report.pages.query import query_page
from fuzzybn.report.parts import Span, range_verdict, width_of, within, wrapped
from tests.report.conftest import Parsed

OPEN = FuzzyNumber.from_cuts([0, 1], [0.1, 0.3], [0.6, 0.3], attained=([0.2, 0.3], [0.5, 0.3]))


def read(text):
    return float(text.replace("−", "-"))


def test_guaranteed_ends_are_rounded_outward_and_attained_ones_inward():
    generator = np.random.default_rng(0)
    for _ in range(500):
        centre = generator.choice([-1, 1]) * 10 ** generator.uniform(-12, 7)
        centre = 1 - abs(centre) if abs(centre) < 1 and generator.random() < 0.3 else centre
        spread = abs(centre) * 10 ** generator.uniform(-6, 0.5)
        low, least, mode, most, high = np.sort(centre + spread * generator.uniform(-1, 1, 5))
        span, noise = Span(mode, low, high, least, most, exact=False), abs(centre) * 1e-9
        outer, inner = (list(map(read, span.ends(attained=own))) for own in (False, True))
        assert outer[0] <= low + noise and high - noise <= outer[1]
        assert least - noise <= inner[0] <= inner[1] <= most + noise
        assert outer[1] - outer[0] < 1.5 * (high - low) + noise


def test_one_open_range_is_enough_for_none_to_be_called_exact():
    exact = Span.of((0.1, 0.2, 0.3))
    assert "exact" in range_verdict([exact])
    assert "exact" not in range_verdict([exact, Span.of(OPEN)])


def test_a_page_gives_both_ranges_of_an_open_result(folder):
    model, answers = (
        FuzzyBayesianNetwork.load(folder / "odd.json"),
        [({"给水泵密封泄漏": "yes"}, OPEN)],
    )
    rest = {"levels": None, "source": "odd.json", "spread": None, "memory_limit": None}
    text = Parsed(query_page(model, Scenario(), answers, answers, **rest).html()).text
    assert "between 0.1 and 0.6*" in text["answer"] and "0.1 to 0.6 * 0.2 to 0.5" in text["answer"]
    assert "exact" not in text["answer"] + text["method"] + text["svg"]
    assert "dashed is attained" in text["svg"]


def test_a_curve_keeps_what_the_answer_proved():
    answer = FuzzyNumber.triangular(0.15, 0.3, 0.55)
    curve = within(OPEN, answer)
    assert curve.cut(0) == curve.attained(0) == (0.15, 0.55)
    assert within(OPEN, OPEN).attained(0) == (0.2, 0.5) and not within(OPEN, OPEN).is_exact


@pytest.mark.parametrize(
    "stem", ["pump seal " * 20, "x" * 100_000, "泵" * 90, "a\nb\x1b " * 30], ids=range(4)
)
def test_long_names_fit_and_stay_distinct(stem):
    first, second = (wrapped(stem + end, 20) for end in "AB")
    assert first != second and width_of(first) <= 20 and first.count("\n") == 1
    assert first.replace("\n", "").isprintable()
