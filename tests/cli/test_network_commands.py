import csv
import io
import json
from decimal import Decimal

import numpy as np
import pytest
from click.testing import CliRunner

from fuzzybn import FuzzyNumber
from fuzzybn.cli import main
from fuzzybn.cli.answers import Answer, answers_text
from fuzzybn.examples import example_names
from fuzzybn.numbers.rounding import range_text
from tests.io.networks import BARE, PUMP, written

SIGNS = """\
fuzzybn: 1
nodes:
  a=b: {states: ["<5", ">=5", "x=y"], p: {"<5": 0.5, ">=5": 0.3, "x=y": 0.2}}
  Lit:
    states: [true, false]
    parents: [a=b]
    table:
      - {given: "<5", p: {true: 0.1}}
      - {given: ">=5", p: {true: 0.5}}
      - {given: "x=y", p: {true: 0.9}}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, PUMP, "pump.yaml")
    written(tmp_path, SIGNS, "signs.yaml")
    written(tmp_path, BARE, "bare.yaml")
    return tmp_path


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def records(line):
    result = run(f"{line} --format json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_example_answers_in_plain_words():
    output = run("example electrician").stdout
    assert "Task=error      0.09611         0.04516 to 0.1497  yes" in output
    assert "Exact:" in output and "α" not in output and "alpha" not in output


def test_the_scenarios_give_the_study_s_ranges(cases):
    queries = json.loads((cases / "electrician.json").read_text())["queries"]
    for name, query in zip(["baseline", "upset", "overloaded", "fit"], queries, strict=True):
        found = records(f"query electrician --scenario {name} --levels 3")
        cuts = [[record["low"], record["high"]] for record in found]
        # The reference starts from medians that were rounded to four decimals.
        np.testing.assert_allclose(cuts, list(query["exact_cuts"].values()), atol=2e-4)


def test_examples_are_listed_valid_and_copied_without_overwriting(folder):
    assert [record["example"] for record in records("example")] == example_names()
    for name in example_names():
        assert run(f"example {name} --copy .").exit_code == 0
        assert records(f"example {name}") == records(f"query {name}.yaml")
    assert run("example electrician --copy pump.yaml").exit_code == 2
    assert (folder / "pump.yaml").read_text() == PUMP


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("-t Lit=true", 0.38),
        ("-t lit=True -e a=b=>=5", 0.5),
        ("-t Lit=true -e a=b=x=y", 0.9),
        ("-t Lit=true -e a=b!=<5", 0.33 / 0.5),
        ("-t Lit=true -e a=b!=<5 -e a=b!=>=5", 0.9),
        ("-t a=b=<5 --likelihood Lit=false:0.2,true:80%", 0.5 * 0.26 / 0.428),
        ("-t a=b=<5 --likelihood Lit=0.8,0.1/0.2/0.3", 0.5 * 0.26 / 0.428),
        ("-t a=b=<5 -e Lit=true", 0.05 / 0.38),
        ("-t a=b=<5 --do Lit=true", 0.5),
        ("-t a=b=>=5 -t Lit=true --joint", 0.15),
        ("-t Lit=true --effort high --memory-limit 1GiB", 0.38),
    ],
)
def test_findings_against_hand_calculation(options, expected):
    (record,) = records(f"query signs.yaml {options}")
    assert record["mode"] == pytest.approx(expected)


def test_several_targets_and_csv_with_nothing_else():
    rows = list(
        csv.DictReader(io.StringIO(run("query pump.yaml -t Wear,Pump --format csv").stdout))
    )
    assert [row["state"] for row in rows] == ["no", "yes", "runs", "slow", "fails"]
    assert float(rows[-1]["high"]) == pytest.approx(0.7 * 0.03 + 0.3 * 0.2)


def test_spread_widens_a_crisp_file():
    assert "leaves out the spreads" in run("convert pump.yaml pump.bif.gz").stderr
    assert "changes nothing" in run("query electrician --spread 0.1").stderr
    assert "--spread 0.1" in run("query pump.bif.gz -t Wear").stdout
    (record,) = records("query pump.bif.gz -t Wear=yes --spread 0.1")
    assert (record["low"], record["high"]) == pytest.approx((0.18, 0.22))


def test_lr_is_called_an_approximation_and_follows_the_product_rule():
    assert "guarantees\nnothing" in run("query electrician --method lr").stdout
    line = "query electrician --method lr --product"
    (secant,), (tangent,) = records(f"{line} secant"), records(f"{line} tangent")
    assert secant["high"] != tangent["high"]
    assert (secant["exact"], secant["attained_low"]) == (False, None)


def test_an_open_gap_shows_both_ranges():
    ends = [0.10006, 0.2], [0.39991, 0.2]
    number = FuzzyNumber.from_cuts([0, 1], *ends, attained=([0.12341, 0.2], [0.34569, 0.2]))
    text = answers_text([Answer({"A": "x"}, number)])
    assert "guaranteed range  attained range" in text and "Not exact" in text
    assert "0.1 to 0.4" in text and "0.1235 to 0.3456" in text


def test_printed_guaranteed_ends_hold_the_computed_ones():
    rng = np.random.default_rng(1)
    small = 10 ** rng.uniform(-9, 0, (300, 2))
    for low, high in np.sort(np.concatenate([small, 1 - small]), axis=1).tolist():
        shown = [Decimal(end) for end in range_text(low, high).split(" to ")]
        assert shown[0] <= low * (1 + 1e-10) and high * (1 - 1e-10) <= shown[1] < 1.0001
    assert range_text(0.1 + 0.2, 0.9999991234) == "0.3 to 0.99999913"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("query nowhere.yaml", "no such file, and no such example (electrician"),
        ("query pump.yaml", "name a node with --target"),
        ("query pump.yaml -t Pmup", "did you mean 'Pump'? Valid: Wear, Pump"),
        ("query pump.yaml -t Pump -e Wear=maybe", "Valid: no, yes"),
        ("query pump.yaml -t Pump -e Wear", "write it as NODE=STATE"),
        ("query pump.yaml -t Pump -e Wear=no -e Wear=yes", "both no and yes"),
        ("query pump.yaml -t Pump --likelihood Wear=no:0.5", "no:NUMBER,yes:NUMBER"),
        ("query pump.yaml -t Pump --likelihood Wear=0,0", "Wear"),
        ("query pump.yaml -t Pump --spread 2", "from 0 to 1"),
        ("query pump.yaml -t Pump --levels 0,2", "from 0 to 1"),
        ("query pump.yaml -t Pump --memory-limit lots", "500M"),
        ("query pump.yaml -t Pump --memory-limit 8", "memory limit of 8 bytes"),
        ("query electrician --scenario upst", "did you mean 'upset'"),
        ("check bare.yaml", "bare.yaml, line 4, node 'Wear'"),
        ("example electrican", "did you mean 'electrician'"),
        ("elicit electrician", "--copy"),
        ("import electrician t.csv", "--copy"),
        ("export pump.yaml pump.yaml", "the model itself"),
    ],
)
def test_bad_input_exits_2_with_one_message(line, message):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and result.stderr.count("\n") == 1


def test_check_lists_nodes_or_sources():
    assert "pump.yaml is valid: 2 nodes; 1 edge." in run("check pump.yaml").stdout
    assert records("check pump.yaml")[1]["states"] == ["runs", "slow", "fails"]
    assert records("check electrician --sources")[0]["kind"] == "interview"


def test_export_and_import():
    assert run("export electrician t.xlsx").exit_code == 0
    assert "written 0, unchanged 13, missing 0" in run("import electrician t.xlsx -o m.yaml").stdout
    assert records("export m.yaml") == records("export electrician")
