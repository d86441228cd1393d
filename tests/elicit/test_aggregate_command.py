import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner

from fuzzybn.cli import main

PANEL = "Item,E1,E2\n=leak,low,moderately low\njam,very high,\n"


def run(*arguments):
    return CliRunner().invoke(main, ["aggregate", *map(str, arguments)])


def test_the_cpp_panel_with_its_published_settings(cases, case):
    settings = ["--weights", "1,0.8,0.5,0.4", "--beta", "0,2", "--similarity", "probabilistic"]
    rows = json.loads(run(cases / "cpp_panel.csv", *settings, "--format", "json").stdout)
    assert len(rows) == 9
    for row in rows:
        published = case("cpp")["aggregated"][row["Failure mode"]][row["Criterion"]]
        assert [row["low"], row["mode"], row["high"]] == pytest.approx(published, abs=1e-4)
        assert row["crisp"] == pytest.approx(sum(published) / 3, abs=1e-4)


@pytest.mark.parametrize("similarity", ["area", "probabilistic", "distance"])
def test_the_cpp_panel_as_it_is(cases, similarity):
    result = run(cases / "cpp_panel.csv", "--similarity", similarity)
    assert result.exit_code == 0 and len(result.stdout.splitlines()) == 11
    assert "E4 0.25" in result.stderr and "ranks within each Criterion" in result.stderr


def test_the_ignition_study_from_a_panel_and_a_questionnaire(case, written):
    study = case("ignition")
    experts = pd.Index([f"E{number}" for number in range(1, 12)], name="Expert")
    profiles = pd.DataFrame(study["profiles"], experts, study["profile_questions"])
    panel = written(f"Item,{','.join(experts)}\n1.10,{','.join(study['opinions'])}\n")
    weights = written(profiles.to_csv(), "profiles.csv")
    (row,) = json.loads(run(panel, "--weights", weights, "--beta", 0.4, "--format", "json").stdout)
    assert row["Item"] == "1.10"
    assert row["crisp"] == pytest.approx(study["expected"]["centroid"], abs=5e-5)


def test_onisawa_and_a_lone_opinion(written):
    result = run(written("Item,E1,E2\nleak,0.4728,\n"), "--onisawa", "--format", "json")
    (row,) = json.loads(result.stdout)
    assert row["probability"] == pytest.approx(4.111e-3, abs=5e-7)
    assert (row["agreement"], row["experts"], row["rank"]) == (None, 1, 1)


def test_sweep_and_details(written):
    def table(option):
        result = run(written(PANEL), "--scale", "trapezoidal", option, "--format", "csv")
        return pd.read_csv(io.StringIO(result.stdout))

    assert table("--sweep").groupby("beta")["rank"].agg(tuple).tolist() == [(2, 1)] * 11
    details = table("--details")
    assert details["expert"].tolist() == ["E1", "E2", "E1"]
    assert details["consensus"].tolist() == [0.5, 0.5, 1]


def test_output_to_a_workbook(written, tmp_path):
    result = run(written(PANEL), "--scale", "trapezoidal", "-o", tmp_path / "out.xlsx")
    assert result.stdout == ""
    assert pd.read_excel(tmp_path / "out.xlsx")["Item"].tolist() == ["=leak", "jam"]


def test_a_heading_that_clashes_with_a_result_is_kept(written):
    (row,) = json.loads(run(written("mode,E1\nleak,3\n"), "--format", "json").stdout)
    assert (row["mode (item)"], row["mode"]) == ("leak", 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--scale", "ignitoin"], "did you mean 'ignition'"),
        (["--scale", "fmea"], "line 2, 'E2' (column C): unknown term 'moderately low'"),
        (["--scale", "missing.csv"], "missing.csv: No such file"),
        (["--weights", "E1=1,E2=-1"], "expert 'E2' is negative"),
        (["--weights", "E1=1"], "expert 'E2' has no weight"),
        (["--beta", "2"], "beta must be from 0 to 1"),
        (["--item", "Name"], "unknown column 'Name'"),
        (["--details", "--sweep"], "cannot go with"),
    ],
)
def test_bad_input_exits_with_one_message(written, options, message):
    result = run(written(PANEL), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and "Traceback" not in result.stderr


def test_the_panel_is_never_overwritten(written):
    panel = written(PANEL)
    assert "is an input" in run(panel, "-o", panel).stderr
