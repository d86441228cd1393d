import pandas as pd
import pytest

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyNumber, InputError
from fuzzybn.analysis import read_scenarios, what_if
from fuzzybn.io import Scenario, write_table

WIDE = """\
scenario,Emotion,Fatigue,Task,description
upset,inadequate,,,A bad day
rested,,do adequate,not success,
hint,"adequate: 0.2; inadequate: 0.7/0.8/0.9",,,
"""
LONG = """\
Scenario,Node,State,Kind,Notes
upset,Emotion,inadequate,,A bad day
rested,Fatigue,adequate,do,
,Task,success,not,
hint,Emotion,"adequate: 0.2, inadequate: 0.7/0.8/0.9",likelihood,
"""
AS_SAVED = """\
Plans for the spring;;;;

 SCENARIO ;emotion;FATIGUE;task;Comments
upset;Inadequate ;-;;A bad day
;;;;
rested;n/a;DO(adequate);!= success;
hint;adequate:0,2,inadequate:0,7/0,8/0,9;;;
"""
EXPECTED = {
    "upset": Scenario(evidence={"Emotion": "inadequate"}, description="A bad day"),
    "rested": Scenario(excluded={"Task": ["success"]}, do={"Fatigue": "adequate"}),
    "hint": Scenario(
        likelihoods={"Emotion": {"adequate": 0.2, "inadequate": FuzzyNumber.of((0.7, 0.8, 0.9))}}
    ),
}


def saved(folder, text, encoding="utf-8"):
    (path := folder / "plans.csv").write_text(text, encoding)
    return path


@pytest.mark.parametrize("text", [WIDE, LONG, AS_SAVED])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_layout_gives_the_same_scenarios(electrician, tmp_path, text, encoding):
    assert read_scenarios(saved(tmp_path, text, encoding), electrician) == EXPECTED


def test_workbooks_and_frames_go_straight_to_what_if(electrician, tmp_path):
    frame = pd.read_csv(saved(tmp_path, WIDE))
    write_table(frame, tmp_path / "plans.xlsx")
    assert read_scenarios(frame.set_index("scenario"), electrician) == EXPECTED
    table = what_if(electrician, "Attention", tmp_path / "plans.xlsx", alphas=[0])
    assert list(table.scenario[::2]) == ["baseline", *EXPECTED]
    assert not table.error.any()


def test_unnamed_rows_are_named_by_their_line(electrician, tmp_path):
    found = read_scenarios(saved(tmp_path, "Emotion,Task\nadequate,\n,error\n"), electrician)
    assert list(found) == ["line 2", "line 3"]


def test_the_models_own_names_come_before_the_tables_words(tmp_path):
    model = FuzzyBayesianNetwork()
    states = {"State": ["unknown", "not working", "working"], "Note": [0, 1], "On": [False, True]}
    model.add_nodes_from(states)
    for node, own in states.items():
        model.add_cpds(FuzzyCPD(node, len(own), [[1 / len(own)]] * len(own), state_names=states))
    text = "name,State,Note,On\na,unknown,1,TRUE\nb,not working,0,\nc,not unknown or working,,\n"
    assert list(read_scenarios(saved(tmp_path, text), model).values()) == [
        Scenario({"State": "unknown", "Note": 1, "On": True}),
        Scenario({"State": "not working", "Note": 0}),
        Scenario(excluded={"State": ["unknown", "working"]}),
    ]
    listed = "name,node,value,kind\na,State,working,not\na,Note,1.0,do\n"
    assert read_scenarios(saved(tmp_path, listed), model) == {
        "a": Scenario(excluded={"State": ["working"]}, do={"Note": 1})
    }


def test_a_name_typed_twice_is_one_scenario_and_rules_are_none(electrician, tmp_path):
    lines = [
        "scenario,node,state",
        "---,---,---",
        "Plan +1,Task,error",
        "PLAN +1.,Emotion,adequate",
    ]
    text = "\n".join([*lines, "Plan -1,Task,success", "```"])
    assert read_scenarios(saved(tmp_path, text), electrician) == {
        "Plan +1": Scenario({"Task": "error", "Emotion": "adequate"}),
        "Plan -1": Scenario({"Task": "success"}),
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("scenario,Task,Emoton\na,error,adequate\n", "line 1.*column C.*did you mean 'Emotion'"),
        ("scenario,Task\na,eror\n", "line 2.*column B.*did you mean 'error'"),
        ("scenario,Task\na,error\na,success\n", "line 3.*repeated"),
        ("scenario,Task,task\na,error,error\n", "second column"),
        ("scenario,Task,\na,error,adequate\n", "no heading"),
        ("scenario,Task\na,error\nb, c,error\n", "line 3"),
        ("scenario,Task\na,error: 0.5\n", "one number for each state"),
        ("scenario,node,state\na,Task,error\na,Task,success\n", "two different findings"),
        ("scenario,node,state\na,Task,\n", "both a node and a state"),
        ("scenario,node,state,kind\na,Task,error,maybe\n", "unknown kind"),
        ("scenario,node,state,kind\na,Task,error,likelihood\n", "one number for each state"),
        ("scenario,Task\n-,-\n", "no scenarios"),
        ("a,b\n1,2\n", "no header"),
    ],
)
def test_mistakes_are_placed(electrician, tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_scenarios(saved(tmp_path, text), electrician)
