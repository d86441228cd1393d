import pandas as pd
import pytest

from fmea_adapters import System, read_worksheet
from fmea_adapters.decision import electre
from fmea_adapters.fmea import compare
from fuzzybn import FuzzyBayesianNetwork, FuzzyVariableElimination
from fuzzybn.analysis import extreme_tables
from fuzzybn.elicit import aggregate, aggregate_panel
from fuzzybn.numbers import Scale
from tests.report.conftest import CHINESE, MARKUP, Parsed

RESULTS = {
    "posterior": lambda model, _: FuzzyVariableElimination(model).query([MARKUP]),
    "posteriors": lambda model, _: FuzzyVariableElimination(model).query(
        [CHINESE, MARKUP], joint=False
    ),
    "table": lambda model, _: model.get_cpds(MARKUP),
    "factor": lambda model, _: model.get_cpds(MARKUP).to_fuzzy_factor(),
    "extremes": lambda model, _: extreme_tables(model),
    "aggregate": lambda *_: aggregate({MARKUP: (1, 2, 3), "b": (2, 3, 4)}),
    "panel": lambda *_: aggregate_panel({MARKUP: [(1, 2, 3), (2, 3, 4)]}),
    "worksheet": lambda _, folder: read_worksheet(folder / "sheet.csv"),
    "comparison": lambda _, folder: compare(folder / "sheet.csv", ["rpn", "dea"]),
    "system": lambda _, folder: System.read(folder / "system.json"),
    "outranking": lambda *_: electre(pd.DataFrame([2, 1], [MARKUP, "b"])),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_a_table_whose_text_stays_text(name, folder):
    html = RESULTS[name](FuzzyBayesianNetwork.load(folder / "odd.json"), folder)._repr_html_()
    assert "<table" in html and MARKUP not in html and MARKUP in Parsed(html).text["head"]
    assert html.count("mathjax_ignore") == html.count("<table")


def test_a_probability_near_one_is_not_shown_as_one():
    assert "0.999999998" in Scale({"sure": (0.9, 1 - 2e-9, 1)})._repr_html_()
