import math

import pandas as pd
import pytest

from fmea_adapters import System
from fuzzybn import FuzzyWarning, InputError
from fuzzybn.elicit import onisawa


@pytest.fixture
def pair():
    return System.from_expression("Pump & 'Válvula 1'", reliability=0.5)


def failure_data(system):
    return [number.vertices for number in system.to_frame()["failure_probability"]]


def test_rates_and_repair_times():
    system = System("A", mtbf=(500, 1000, 4000), mttr=(5, 10, 20), mission_time=100)
    assert system.unavailability().vertices == pytest.approx((5 / 4005, 10 / 1010, 20 / 520))
    cut = system.failure_probability(alphas=[0.25]).cut(0.25)
    assert cut == pytest.approx([1 - math.exp(-100 / mtbf) for mtbf in (3250, 625)], rel=1e-12)
    assert System("A", rate=1e-15, mission_time=100).failure_probability().mode == pytest.approx(
        1e-13, rel=1e-12, abs=0
    )
    assert System("A", rate=0.01, mttr=25).failure_probability().mode == pytest.approx(0.2)


def test_a_new_rate_keeps_the_repair_time_and_changes_the_availability():
    system = System("A", mtbf=900, mttr=100, mission_time=10).with_data(rate=0.03)
    assert system.unavailability().mode == pytest.approx(0.75)
    assert system.failure_probability().mode == pytest.approx(1 - math.exp(-0.3))


@pytest.mark.parametrize("content", ["event,unavailability\nA,0.5", "event,mtbf,mttr\nA,9,9"])
def test_new_data_that_leaves_the_failure_probability_alone_says_so(write, content):
    with pytest.warns(FuzzyWarning, match="availability of A, but not the failure probability"):
        system = System("A", failure_probability=0.1).with_data(write("data.csv", content))
    assert (system.failure_probability(), system.unavailability()) == (0.1, 0.5)


def test_terms():
    options = {"failure_probability": "LOW", "scale": "trapezoidal"}
    assert System("A", conversion="direct", **options).failure_probability().cut(0) == (0.1, 0.3)
    converted = System("A", conversion="onisawa", **options).failure_probability()
    assert converted.cut(0.5) == pytest.approx((onisawa(0.15), onisawa(0.25)))


def test_mixing_unavailability_with_failure_probability_is_announced():
    with pytest.warns(FuzzyWarning, match="failure probability of B"):
        system = System.from_expression("A | B", reliability={"A": 0.9}, availability={"B": 0.8})
        assert system.failure_probability().mode == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"reliability": 1.2}, "'A': reliability must be between 0 and 1: got 1.2"),
        ({"reliability": (-0.1, 0.1, 0.2)}, "got -0.1"),
        ({"reliability": float("nan")}, "finite"),
        ({"reliability": {"A": 0.9}}, "B: no failure probability"),
        ({"reliability": [0.8, 0.9]}, "must map component names"),
        ({"reliability": 0.9, "failure_probability": 0.1}, "not both"),
        ({"reliability": 0.9, "rate": 0.1, "mission_time": 1}, "not both"),
        ({"rate": 0.1}, "needs a mission time"),
        ({"rate": 0.1, "mission_time": -1}, "mission time must be"),
        ({"mtbf": 0, "mttr": 1}, "above 0"),
        ({"mttr": 1}, "needs a rate"),
        ({"reliabilty": 0.9}, "unknown component data"),
        ({"reliability": "high"}, "name its scale"),
        ({"reliability": "high", "scale": "trapezoidal"}, "conversion"),
        ({"reliability": "high", "scale": "trapezoidal", "conversion": "onisawa"}, "of failure"),
        ({"reliability": "huge", "scale": "trapezoidal"}, "unknown term"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(InputError, match=message):
        System.from_expression("A & B", means="works", **data)


@pytest.mark.parametrize(
    "content",
    [
        'component,failure probability\nPump,"(0.1, 0.2, 0.4)"\nVálvula 1,0.05\n',
        "event,low,mode,high\nPump,0.1,0.2,0.4\nVálvula 1,,0.05,\n",
        "Name,Probability,Min,Max\nPump,0.2,0.1,0.4\nVálvula 1,0.05,,\n",
        "Component\tReliability (%)\nPump\t60; 80; 90\nVálvula 1\t95%\n".encode("utf-16"),
        "Dados\r\n\r\nCOMPONENTE;Q\r\n pump ;0,1 0,2 0,4\r\nVálvula 1;5%\r\n".encode("cp1252"),
    ],
)
def test_spreadsheets_as_people_save_them(pair, write, content):
    assert failure_data(pair.with_data(write("data.csv", content))) == [
        (0.1, 0.2, 0.4),
        (0.05,) * 3,
    ]


def test_a_workbook_with_terms_rates_and_a_column_that_is_not_used(pair, tmp_path):
    frame = pd.DataFrame(
        {
            "Component": ["Pump", "Válvula 1"],
            "Term": ["rare", None],
            "Failure rate (1/h)": [None, 1e-3],
            "Maker": ["x", "y"],
        }
    )
    frame.to_excel(tmp_path / "data.xlsx", index=False)
    for source in (frame, tmp_path / "data.xlsx"):
        with pytest.warns(FuzzyWarning, match="not used: 'Maker'"):
            system = pair.with_data(source, scale={"rare": (0, 0.1, 0.2)}, mission_time=10)
        assert failure_data(system) == [(0, 0.1, 0.2), (-math.expm1(-0.01),) * 3]
    assert failure_data(pair) == [(0.5,) * 3] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("component,q\nPomp,0.1\n", "line 2: the system has no component 'Pomp'"),
        ("component,q\nPump,0.1\nPump,0.2\n", "line 3: 'Pump' is also on line 2"),
        ("component,q\nPump,1.5\n", "line 2, 'q' .column B.: failure_probability must be between"),
        ("component,q\nPump,0,5\n", "shifted"),
        ("component,q\n,%\nPump,1\n", "name is missing; units belong in the headings"),
        ("component,q\nPump,$0.5\n", "not a number"),
        ("component,cost\nPump,$5\nVálvula 1,7 €\n", "line 3, 'cost' .*€ is not converted"),
        ('component,cost\nPump,"$2,500"\n', "could mean 2500 or 2.5"),
        ("component,low,high\nPump,0.1,0.2\n", "one column, or three"),
        ("component,low,mode,high\nPump,0.1,,0.2\n", "the cell is empty"),
        ("component,rate (FIT)\nPump,10\n", "unit 'fit' is not converted"),
        ("a,b\n1,2\n", "no header row"),
    ],
)
def test_bad_spreadsheets(pair, write, content, message):
    with pytest.raises(InputError, match=message):
        pair.with_data(write("data.csv", content))


def test_new_data_that_would_change_nothing_is_refused(pair):
    with pytest.raises(InputError, match="no component 'pomp'"):
        pair.with_data(reliability={"pomp": 0.9})
    with pytest.raises(InputError, match="would change nothing"):
        pair.with_data(mission_time=5)


@pytest.mark.parametrize(
    "content",
    [
        'component,cost\nPump,"$2,500"\nVálvula 1,"$1,200.50"\nTotal,"$3,700.50"\n',
        "```\ncomponent;cost\nPump;R$ 2.500\nVálvula 1;R$ 1.200,50\nSoma;3700,5\n```\n",
    ],
)
def test_costs_with_a_currency_and_a_total(pair, write, content):
    with pytest.warns(FuzzyWarning, match="rows of totals were left out"):
        system = pair.with_data(write("data.csv", content))
    assert system.importance()["cost"].tolist() == [2500, 1200.5]


def test_a_component_may_be_called_total(write):
    system = System("Total", reliability=0.5).with_data(write("data.csv", "event,q\nTotal,0.1\n"))
    assert system.failure_probability() == 0.1


def test_data_frames_of_fuzzy_numbers_and_with_names_in_the_index(pair):
    frame = pair.with_spread(0.5).to_frame()
    for source in (frame, frame.set_index("component").rename_axis(None)):
        assert failure_data(pair.with_data(source)) == [(0.25, 0.5, 0.75)] * 2


def test_a_best_value_that_is_worse_is_announced(pair):
    with pytest.warns(FuzzyWarning, match="worse than the present one: Pump$"):
        pair.with_data(best_reliability={"Pump": 0.01, "Válvula 1": 0.5}).importance()
