import numpy as np
import openpyxl
import pandas as pd
import pytest

from fuzzybn import FuzzyWarning, InputError
from fuzzybn.elicit import aggregate_panel
from fuzzybn.io import read_panel, read_scale, read_weights

pytestmark = pytest.mark.filterwarnings("error")

LOW, HIGH, SKIPPED = (0.1, 0.2, 0.2, 0.3), (0.7, 0.8, 0.8, 0.9), (np.nan,) * 4
EXPECTED = [[LOW, HIGH], [HIGH, SKIPPED]]
FORMS = {
    "wide": "Item,E1,E2\nleak,low,high\njam,high,\n",
    "blank corner": ",E1,E2\nleak,LOW,Alta\njam,H,n/a\n",
    "titled": "Panel of May\n\nPump fault,E1,E2,Notes\nleak,low,high,seen\n\njam,high,-,\n",
    "triples": 'Item;E1;E2\nleak;"0,1; 0,2; 0,3";(0.7, 0.8, 0.9)\njam;70% 80% 90%;\n',
    "vertex columns": "Item,E1 min,E1 mode,E1 max,Max E2,Mode E2,Min E2\n"
    "leak,.1,.2,.3,.9,.8,.7\njam,.7,.8,.9,,,\n",
    "two header rows": "Item,E1,,,E2,,\n,Min,Mode,Max,Min,Mode,Max\n"
    "leak,.1,.2,.3,.7,.8,.9\njam,.7,.8,.9,,,\n",
    "long": "Item,Expert,Opinion\nleak,E1,low\nLeak,E2,high\njam,e1,high\n",
    "long, any heading": "Expert,Event,Likelihood\nE1,leak,low\nE2,leak,high\nE1,jam,high\n",
    "long, blanks repeat": "Item,Expert,Rating\nleak,E1,low\n,E2,high\njam,E1,high\n",
    "long, Portuguese": "Especialista;Evento;Mínimo;Moda;Máximo\n"
    "E1;leak;0,1;0,2;0,3\nE2;leak;0,7;0,8;0,9\nE1;jam;70%;80%;90%\n",
    "long, letters": "Item,Expert,a,b,c,d\n"
    "leak,E1,.1,.2,.2,.3\nleak,E2,.7,.8,.8,.9\njam,E1,.7,.8,.8,.9\n",
    "items last": "E1,E2,Item\nlow,high.,leak\nhigh,,jam\n",
    "experts in rows": "Expert,leak,jam\nE1,low,high\nE2,high,\n",
}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_every_layout_gives_the_same_panel(written, form, encoding):
    panel = read_panel(written(FORMS[form], encoding=encoding), "trapezoidal")
    assert (panel.items, panel.experts) == (("leak", "jam"), ("E1", "E2"))
    np.testing.assert_array_equal(panel.vertices, EXPECTED)


def test_the_published_cpp_panel(cases, case):
    study = case("cpp")
    panel = read_panel(cases / "cpp_panel.csv")
    result = aggregate_panel(panel, study["importance"], study["beta"], "probabilistic")
    for mode, criteria in study["aggregated"].items():
        for criterion, vertices in criteria.items():
            assert result[mode, criterion].value.vertices == pytest.approx(vertices, abs=1e-4)
    for item, published in study["similarity_upper_triangle"].items():
        found = result[tuple(item.split())].similarities[np.triu_indices(4, 1)]
        assert found == pytest.approx(published, abs=1e-3)
    assert result.to_frame()["rank"].tolist() == [2, 2, 1, 1, 3, 3, 3, 1, 2]


def test_a_column_for_each_criterion(written):
    panel = read_panel(written("Failure mode,Expert,S,O\nleak,E1,3-5,2\nleak,E2,4,2\n"))
    assert panel.items == (("leak", "S"), ("leak", "O")) and panel.ranked_within == "criterion"
    assert panel.vertices[0].tolist() == [[3, 3, 5, 5], [4, 4, 4, 4]]


def test_letters_can_be_items_and_items_can_be_nameless(written):
    assert read_panel(written("Expert,A,B,C\nE1,1,2,3\nE2,1,2,3\n")).items == ("A", "B", "C")
    panel = read_panel(written("E1,E2\n1,2\n3,4\n"))
    assert (panel.items, panel.experts) == (("line 2", "line 3"), ("E1", "E2"))


def test_columns_about_the_expert_or_the_row_do_not_split_an_item(written):
    text = "ID,Fault,Expert,Years,Opinion\n1,leak,E1,10,0.1\n2,leak,E2,25,0.2\n"
    with pytest.warns(FuzzyWarning, match="left out 'ID' .*'Years'"):
        assert read_panel(written(text)).items == ("leak",)


def test_totals_are_left_out_aloud(written):
    with pytest.warns(FuzzyWarning) as caught:
        panel = read_panel(written("Item,E1,E2,Mean\nleak,1,3,2\nTotal,1,3,2\n"))
    assert panel.vertices.shape == (1, 2, 4) and len(caught) == 2


def test_item_columns_can_be_named(written):
    path = written("Tag,Plant,E1\nP1,north,0.1\n")
    with pytest.raises(InputError, match="If a column describes the items"):
        read_panel(path)
    assert read_panel(path, item_columns=["tag", "B"]).items == (("P1", "north"),)


@pytest.mark.parametrize(
    "text",
    [
        "Item,E1,E2\nleak,1,2\nWeights,3,1\n",
        "Item,Expert,Weight,Value\nleak,E1,75%,1\nleak,E2,0.25,2\njam,E1,,1\n",
    ],
)
def test_weights_in_the_panel(written, text):
    assert read_panel(written(text)).weights == pytest.approx({"E1": 0.75, "E2": 0.25})


def test_a_scale_is_chosen_silently_only_if_no_other_fits(written):
    assert read_panel(written("Item,E1\nleak,certain\njam,low\n")).scale.name == "ignition"
    assert read_panel(written("Item,E1\nleak,7\njam,low\n")).scale.name == "fmea"
    with pytest.warns(FuzzyWarning, match="read on the interview scale"):
        read_panel(written("Item,E1\njam,low\n"))


def test_a_workbook_brings_its_weights_and_scale(tmp_path):
    path = workbook(
        tmp_path / "panel.xlsx",
        Notes=[["Rate each item"]],
        Scale=[["Term", "Min", "Mode", "Max"], [1, *LOW[:2], LOW[3]], ["often", 0.7, 0.8, 0.9]],
        Round1=[["Item", "E1", "E2"], ["leak", 1, "Often"], ["jam", "often"]],
        Weights=[["Expert", "Weight"], ["E2", 1], ["E1", 3]],
    )
    panel = read_panel(path)
    np.testing.assert_array_equal(panel.vertices, EXPECTED)
    assert aggregate_panel(panel, beta=1).consensus[0].tolist() == [0.75, 0.25]


def test_two_sheets_of_opinions_need_a_choice(tmp_path):
    rows = [["Item", "E1"], ["leak", 1]]
    path = workbook(tmp_path / "panel.xlsx", May=rows, June=[*rows, ["jam", 2]])
    with pytest.raises(InputError, match="'May', 'June'"):
        read_panel(path)
    assert len(read_panel(path, sheet="june").items) == 2


def test_a_dataframe():
    frame = pd.DataFrame({"E1": [LOW, "high"], "E2": ["high", None]}, index=["leak", "jam"])
    np.testing.assert_array_equal(read_panel(frame, "trapezoidal").vertices, EXPECTED)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Item,E1,E2\na,low,lwo\nb,hihg,low\n",
            r"line 2, 'E2' \(column C\): unknown term 'lwo'.* has minimum.*\n.*line 3, 'E1'",
        ),
        ("Item,E1,E2\na,low,80\n", "column C.: 80 is outside the interview scale"),
        ("Item,Expert,Min,Mode,Max\na,E1,5,4,3\n", "line 2, columns C, D, E: 5 is above 4"),
        ("Item,Expert,Min,Mode,Max\na,E1,1,,3\n", "line 2, 'Mode' .*empty"),
        ("Item,Expert,Min,Typical,Max\na,E1,1,2,3\n", "need a column called Mode"),
        ("Item,Who,Min,Mode,Max\na,E1,1,2,3\n", "a column called Expert"),
        ("Item,Expert,Value\na,E1,1\na,e1,2\n", "line 3: expert 'E1' already .* on line 2"),
        ("Item,Expert,Value\na,,1\n", "the expert has no name"),
        ("Item,Expert,Value,Score\na,E1,1,2\n", "could each be the opinion column"),
        ("Item,E1,e1\na,1,2\n", "the same heading"),
        ("Item,E1,E2\na,1,2\nb,0,5,2\nc,1,2\n", "line 3: 4 cells where the header has 3"),
        ("Item,E1,E2\nWeight,1,-2\na,1,2\n", "line 2, 'E2'.* negative .*zero or more"),
        ("Item,E1,E2\nWeight,1,\na,1,2\n", "expert 'E2' has no weight"),
        ("Item,Expert,Weight,Value\na,E1,1,1\nb,E1,2,1\n", "two weights, 1 and 2"),
        ("Item,E1,E2\na,-,-\n", "no opinions"),
        ("leak,0.1,0.2\njam,0.3,0.4\n", "line 1: 0.1, 0.2 look like opinions"),
        ("leak,low,moderate\njam,low,low\n", "line 1: low, moderate look like opinions"),
        ("Item,E1,E2\na,0,1,0,2\nb,0,3,0,4\n", "decimal comma|shifted"),
        ("Ana,Rui,Item\n0.1,0.2,leak\n", "column A.: these numbers could be opinions"),
        ("Item\na\n", "no column of opinions"),
    ],
)
def test_a_bad_panel_names_the_cell_and_what_is_valid(written, text, message):
    with pytest.raises(InputError, match=message):
        read_panel(written(text))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.yaml", "rare: [0, 1, 2]\nOften: [2, '4,5', 6, 8]\n"),
        ("s.json", '{"terms": {"rare": [0, 1, 2], "Often": [2, 4.5, 6, 8]}, "range": [0, 10]}'),
        ("s.csv", "Our scale\nTerm;a;b;c;d\nrare;0;1;1;2\nOften;2;4,5;6;8\n"),
        ("s.csv", 'Term,Value\nrare,"(0, 1, 2)"\nOften,2 4.5 6 8\n'),
        (
            "s.yaml",
            "experts:\n- {weight: 3, scale: {rare: [0, 0, 1], Often: [2, 4, 6, 8]}}\n"
            "- {weight: 1, scale: {rare: [0, 4, 5], often: [2, 6, 6, 8]}}\n",
        ),
        (
            "s.csv",
            "Expert,Weight,Term,Value\nE1,3,rare,0 0 1\nE1,3,Often,2 4 6 8\n"
            "E2,1,rare,0 4 5\nE2,1,often,2 6 8\n",
        ),
    ],
)
def test_scale_files(written, name, text):
    terms = read_scale(written(text, name)).to_dict()["terms"]
    assert terms == {"rare": [0, 1, 2], "Often": [2, 4.5, 6, 8]}


@pytest.mark.parametrize("name", ["fmea", "interview"])
def test_a_scale_reads_back_from_its_own_table(name):
    scale = read_scale(name)
    assert read_scale(scale.to_frame()).to_dict() == scale.to_dict() | {"name": "custom"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.yaml", "rare: [0, 1, 2]\noften: [3, 2, 4]\n", "line 2: low 3.0 is above mode"),
        ("s.yaml", "terms: {rare: 1}\nalias: {}\n", "line 2: unknown key 'alias'"),
        ("s.yaml", "- 1\n", "expected 'key: value' pairs"),
        ("s.csv", "Term,Value\nrare,1\nRare,2\n", "line 3.*a different term"),
        ("s.csv", "Term,Value\nrare,\n", "line 2.*has no numbers"),
        ("s.csv", "Term,x,y\nrare,1,2\n", "needs the columns Min, Mode and Max"),
    ],
)
def test_bad_scale_files(written, name, text, message):
    with pytest.raises(InputError, match=message):
        read_scale(written(text, name))


def test_weights_in_every_form(written):
    profile = "questionnaire: {post: {engineer: 3, fitter: 1}}\n"
    profile += "profiles: {E1: {post: Engineer}, E2: {post: fitter}}\n"
    sources = [
        "E1=1,5,E2=0,5",
        written("E1: 3\nE2: 1\n", "w.yaml"),
        written(profile, "p.yaml"),
        written("Weights\nExpert;Peso\nE1;75%\nE2;0,25\nTotal;1\n", "w.csv"),
    ]
    for source in sources:
        assert read_weights(source) == pytest.approx({"E1": 0.75, "E2": 0.25})
    for typed in ("3,1", "1.5, 0.5", "1,5; 0,5", "1,5 0,5"):
        assert read_weights(typed) == pytest.approx([0.75, 0.25])
    with pytest.warns(FuzzyWarning, match="total over Training, Audits"):
        found = read_weights(written("Expert,Training,Audits,Total\nE1,1,2,3\nE2,1,0,1\n"))
    assert found == pytest.approx({"E1": 0.75, "E2": 0.25})


def test_bad_weights_name_their_place(written):
    with pytest.raises(InputError, match=r"line 2: the weight of expert 'E2' is negative"):
        read_weights(written("E1: 3\nE2: -1\n", "w.yaml"))
    with pytest.raises(InputError, match=r"line 3.*a different expert"):
        read_weights(written("Expert,Weight\nE1,1\nE1,2\n"))
    with pytest.raises(InputError, match="given two weights"):
        read_weights("E1=1,e1=2")
