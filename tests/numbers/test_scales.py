import json
import pickle

import pytest

from fuzzybn import FuzzyNumber, InputError
from fuzzybn.numbers import BUILTIN_SCALES, Scale, fold


@pytest.mark.parametrize(
    ("name", "case", "key"),
    [
        ("interview", "electrician", "unit_scale"),
        ("ignition", "ignition", "scale"),
        ("fmea", "cvcs", "published_scale"),
    ],
)
def test_built_in_scales_are_the_published_ones(cases, name, case, key):
    published = json.loads((cases / f"{case}.json").read_text())[key]
    assert list(Scale.of(name).to_dict()["terms"].items()) == list(published.items())


def test_the_trapezoidal_scale_is_symmetric_about_a_half():
    numbers = list(Scale.of("trapezoidal").values())
    assert [number.vertices for number in numbers[:4]] == [
        (0, 0, 0.1, 0.2),
        (0.1, 0.2, 0.3),
        (0.2, 0.3, 0.4, 0.5),
        (0.4, 0.5, 0.6),
    ]
    for number, mirror in zip(numbers, reversed(numbers), strict=True):
        assert number.vertices == pytest.approx((1 - mirror).vertices)


@pytest.mark.parametrize(
    "text", ["Very Low", " VERY\xa0 low ", "very_low", "very-low", "VeryLow", "Muito Baixa"]
)
def test_terms_match_however_they_are_typed(text):
    assert Scale.of("interview").term(text) == "very low"


def test_accents_do_not_matter():
    assert {Scale.of("interview").term(text) for text in ("MÁXIMO", "maximo", "ma\u0301ximo")} == {
        "maximum"
    }


@pytest.mark.parametrize("name", BUILTIN_SCALES)
def test_every_built_in_term_has_a_portuguese_name_and_the_scale_round_trips(name):
    scale = Scale.of(name)
    assert all(scale.term(scale.aliases(term)[0]) == term for term in scale)
    for twin in (
        Scale.of(json.loads(json.dumps(scale.to_dict()))),
        pickle.loads(pickle.dumps(scale)),
    ):
        assert twin.to_dict() == scale.to_dict()


def test_signs_and_other_scripts_stay_distinct():
    assert len(Scale({"A+": 3, "A": 2, "A-": 1, "-": 0, "--": -1, "低": 5, "高": 6})) == 7
    assert fold("3-5") == "3-5"


def test_an_unknown_term_lists_the_valid_ones_and_is_a_missing_key():
    scale = Scale.of("fmea")
    with pytest.raises(InputError, match=r"^unknown term 'lwo'; the fmea scale has remote, low,"):
        scale["lwo"]
    assert scale.get("lwo") is None and "lwo" not in scale


def test_stretching_maps_the_range_and_keeps_the_aliases():
    stretched = Scale.of("fmea").stretched(100, 200)
    assert stretched["baixo"].vertices == pytest.approx((118, 135, 150))
    assert stretched.range == (100, 200)


def test_a_notebook_shows_terms_as_text():
    html = Scale({"<b>$x$": (0, 1, 2)})._repr_html_()
    assert "&lt;b&gt;$x$" in html and "<b>" not in html


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("nine", "the built-in ones are interview, ignition"),
        ({}, "needs terms"),
        ({"low": 1, "LOW": 2}, "the same word"),
        ({" ": 1}, "cannot be blank"),
        ({"low": (2, 1, 3)}, "term 'low': low 2.0 is above mode"),
        ({"low": FuzzyNumber.from_cuts([0, 0.5, 1], [0, 0, 1], [2, 2, 1])}, "curved sides"),
        ({"terms": {"a": 1, "b": 2}, "aliases": {"a": ["B"]}}, "cannot mean both"),
        ({"terms": {"a": 1}, "aliases": {"c": ["x"]}}, "unknown term 'c'"),
        ({"terms": {"a": 5}, "range": [0, 1]}, "outside the range"),
        ({"terms": {"a": 5}, "range": 10}, "two numbers"),
        ({"terms": {"a": 5}, "title": "x"}, "unknown key 'title'"),
    ],
)
def test_bad_scales_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        Scale.of(given)
