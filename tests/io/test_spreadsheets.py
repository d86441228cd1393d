import numpy as np
import pandas as pd
import pytest

from fuzzybn import FuzzyBayesianNetwork, FuzzyWarning, InputError
from fuzzybn.examples import example_path
from fuzzybn.io import export_tables, import_tables, list_sources, write_table
from tests.io.networks import BARE, PUMP, SAMPLE, comments, written

load = FuzzyBayesianNetwork.load

LONG = """\
node,given,state,low,mode,high
Wear,,yes,0.1,0.2,0.3
Leak,Wear=yes,yes,0.5,0.6,0.7
Leak,Wear=no,yes,,0.01,
"""


def assert_leak_model(path):
    model = load(path)
    leak = model.get_cpds("Leak")
    assert model.get_cpds("Wear").fuzzy_value(Wear="yes").vertices == (0.1, 0.2, 0.3)
    assert leak.fuzzy_value(Leak="yes", Wear="yes").vertices == (0.5, 0.6, 0.7)
    assert leak.fuzzy_value(Leak="yes", Wear="no") == 0.01


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "Tables\n\nNODE;Given;State;Min;Most likely;Max\n wear ;;YES;0,1;0,2;0,3\n\n"
        "Leak;wear = yes;yes;50%;60%;70%\n;no;yes;;0,01;\n",
        'node,Wear,state,probability\nWear,,yes,"(0.1, 0.2, 0.3)"\nLeak,yes,yes,0.5;0.6;0.7\n'
        "Leak,no,yes,1%\n",
        "node\tWear\tyes (%)\tno (%)\nWear\t\t10 20 30\t\nLeak\tyes\t50 60 70\t\nLeak\tno\t1\t99\n",
    ],
    ids=["as exported", "as typed", "a column per parent", "a column per state"],
)
def test_layouts(tmp_path, text):
    model = written(tmp_path, BARE)
    assert import_tables(model, written(tmp_path, text, "t.csv")) == (3, 0, 0)
    assert_leak_model(model)
    assert comments(model.read_text()) == comments(BARE)
    assert list_sources(load(model))["source"][0].startswith("imported from t.csv")


def test_a_workbook_with_a_sheet_for_each_node(tmp_path):
    sheets = {
        "Notes": pd.DataFrame({"about": ["nothing"]}),
        "wear": pd.DataFrame({"yes": ["0.1; 0.2; 0.3"]}),
        "Leak": pd.DataFrame({"Wear": ["no", "yes"], "yes": [0.01, "0.5; 0.6; 0.7"]}),
    }
    write_table(sheets, tmp_path / "t.xlsx")
    model = written(tmp_path, BARE)
    with pytest.warns(FuzzyWarning, match="Notes.* holds no table"):
        import_tables(model, tmp_path / "t.xlsx", output=tmp_path / "out.json")
    assert_leak_model(tmp_path / "out.json")
    assert model.read_text() == BARE


def test_a_bare_graph_exports_a_form_that_can_be_filled_in_part(tmp_path):
    model = written(tmp_path, BARE.replace("nodes:", "scale: ignition\nnodes:"))
    form = export_tables(model).astype({"mode": object})
    assert len(form) == 6 and form["mode"].isna().all()
    form.loc[0, "mode"] = "very low"
    assert import_tables(model, form) == (1, 0, 2)
    assert export_tables(model).loc[1, ["low", "mode", "high"]].tolist() == [0.5625, 0.75, 0.9375]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_exporting_and_importing_changes_nothing(tmp_path, suffix):
    model = written(tmp_path, SAMPLE.read_text())
    with pytest.warns(FuzzyWarning) as notes:
        export_tables(model, tmp_path / f"t.{suffix}")
    assert "Vote, Trip, Damage, Error" in str(notes[0].message)
    assert import_tables(model, tmp_path / f"t.{suffix}") == (0, 14, 0)
    assert model.read_text() == SAMPLE.read_text()


@pytest.mark.parametrize("edited", [0, 1])
def test_an_edited_row_replaces_its_interview_and_its_complement_follows(tmp_path, edited):
    model = written(tmp_path, example_path("electrician").read_text())
    frame = export_tables(load(model))
    frame.loc[edited, ["low", "mode", "high"]] = 0.5, 0.7, 0.9
    assert import_tables(model, frame) == (1, 12, 0)
    sources = list_sources(load(model))
    assert (sources["kind"] == "interview").sum() == 12
    np.testing.assert_allclose(
        sources.loc[1 - edited, ["low", "mode", "high"]].tolist(), [0.1, 0.3, 0.5]
    )


def test_a_column_that_is_not_read_is_named(tmp_path):
    table = written(tmp_path, "yes,noo\n0.2,0.5\n", "t.csv")
    with pytest.warns(FuzzyWarning, match="ignored 'noo'"):
        import_tables(written(tmp_path, BARE), table, node="Wear")


def test_states_may_hold_the_signs_that_separate_parents(tmp_path):
    text = PUMP.replace("[no, yes]", '[no, "=a; b>=1"]').replace("{yes:", '{"=a; b>=1":')
    model = written(tmp_path, text.replace("Wear: yes", 'Wear: "=a; b>=1"'))
    export_tables(model, tmp_path / "t.csv")
    assert import_tables(model, tmp_path / "t.csv") == (0, 3, 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.5,0.6", "0.65,0.6", "3, node 'Leak' given Wear=yes: low 0.65 is above mode 0.6"),
        ("0.6,0.7", "0.6,70", "3, .*70 in .* not a probability"),
        ("0.6,0.7", "0.6,", "3: fill in low, mode and high"),
        ("0.6,0.7", "0.6,x", "3, 'high' \\(column F\\): 'x' is not a number"),
        ("0.6,0.7", "0,6,0,7", "3: 8 cells"),
        ("Wear=no", "Wear=yes", "4, .*repeated \\(first at .*3\\)"),
        ("Wear=no", "Wear=maybe", "4, 'given' .*Valid: yes, no"),
        ("Wear=no", "Tear=no", "4, .*unknown parent 'Tear'"),
        ("Leak,Wear=no", "Leek,Wear=no", "4, .*did you mean 'Leak'"),
        (",0.01,\n", ",0.01,\nLeak,Wear=no,no,,0.5,\n", "4, .*sum to 0.51"),
        ("state", "colour", "found no probabilities"),
    ],
)
def test_a_fault_names_its_cell_and_changes_nothing(tmp_path, old, new, message):
    model = written(tmp_path, BARE)
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        import_tables(model, written(tmp_path, LONG.replace(old, new), "t.csv"))
    assert model.read_text() == BARE
