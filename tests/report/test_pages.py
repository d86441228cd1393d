import subprocess
import sys

import matplotlib
import pytest

from tests.report.conftest import CHINESE, MARKUP, ODD_COMMANDS, SCRIPT


@pytest.mark.parametrize("line", ODD_COMMANDS)
def test_a_page_stands_alone_and_keeps_text_as_text(line, report):
    page = report(line)
    parts = [name for name in page.text if name in ("answer", "plots", "inputs", "method")]
    assert parts == ["answer", "plots", "inputs", "method"]
    assert not {"script", "img", "link", "iframe", "image"} & {tag for tag, _ in page.elements}
    links = [v for _, own in page.elements for k, v in own.items() if k.endswith(("href", "src"))]
    ids = [own["id"] for _, own in page.elements if "id" in own]
    assert len(set(ids)) == len(ids) and {link.removeprefix("#") for link in links} <= set(ids)
    assert MARKUP in page.text["svg"] and MARKUP in page.text["inputs"]
    assert CHINESE in page.text["inputs"] and SCRIPT in page.text["header"] + page.text["inputs"]
    assert line in page.text["footer"]


@pytest.mark.parametrize("line", ODD_COMMANDS)
def test_the_printed_output_is_the_same_with_a_report(line, report, run):
    assert report(line).stdout == run(line).stdout


def test_the_what_ifs_of_the_electrician(report):
    text = report("fuzzybn whatif electrician").text
    # The true range, 0.04516 to 0.1497, is rounded outward.
    assert "0.0961 (about 1 in 10), and lies between 0.0451 and 0.15." in text["answer"]
    assert "largest rise comes with “upset”" in text["answer"]
    assert "0.276, 2.9 times the baseline" in text["answer"]
    assert "largest fall comes with “fit”" in text["answer"]
    assert "ranges are exact" in text["answer"]
    assert "13 interviews" in text["inputs"]
    assert "from 0.8 to 1: yes 70%, no 70%, yes 60%" in text["inputs"]


def test_a_rare_event_and_an_impossible_scenario(report):
    answer = report("fuzzybn whatif odd.json").text["answer"]
    # 0.8 × 1e-9 + 0.2 × 2e-8, then 0.9 × 1e-10 + 0.1 × 1e-8 and 0.7 × 2e-9 + 0.3 × 5e-8.
    assert "4.8e-9 (about 1 in 210 million), and lies between 1.09e-9 and 1.64e-8" in answer
    assert ("span", {"class": "number"}) in report("fuzzybn whatif odd.json").elements
    assert "impossible no result" in answer and "“impossible”: " in answer


def test_a_scenario_that_overrides_what_is_given_is_named(report):
    answer = report("fuzzybn whatif electrician -e Emotion=adequate --scenario upset").text[
        "answer"
    ]
    assert "Given that Emotion is “adequate”, the probability" in answer
    assert "In “upset”, the scenario's own finding on Emotion replaces" in answer


@pytest.mark.parametrize("command", ["query", "whatif"])
def test_an_approximation_is_not_called_exact(command, report):
    text = report(f"fuzzybn {command} electrician --method lr").text
    assert "guarantee nothing" in text["answer"] and "approximation" in text["svg"]
    assert not any(word in text["answer"] for word in ("exact", "surely", "is certain"))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (
            "fuzzybn query electrician -t Emotion -t Fitness -e Task=error --joint",
            "Emotion is “adequate” and Fitness is “adequate” is most plausibly 0.6",
        ),
        (
            "fuzzybn query electrician -t Emotion -e Task=error",
            "“inadequate” is most plausibly 0.228",
        ),
        ("fuzzybn aggregate cpp_panel.csv --details", "For Occurrence, the experts rate “FM3”"),
        ("fuzzy-fmea rank pump.csv", "“Seal leaks (Misalignment)” is the most critical of 6"),
        (
            "fuzzy-fmea rank pump.csv",
            "Bearing seizes (Poor lubrication) Loss of cooling 180 144 to 216",
        ),
        ("fuzzy-fmea rank pump.csv", "3 others could equal or pass it"),
        ("fuzzy-fmea rank pump.csv", "from 210 to 60"),
        ("fuzzy-fmea rank sheet.csv", "It stays first"),
        ("fuzzy-fmea rank pump.csv -m action-priority --top 1", "share first place among 6"),
        ("fuzzy-fmea rank pump.csv -m cpp", "does not tell the 6 failure modes apart"),
        ("fuzzy-fmea rank pump.csv -m cpp", "their CPP score is exactly 0"),
        ("fuzzy-fmea rank pump.csv -m dea --alpha 0.5 --format json", "mostly due to"),
        ("fuzzy-fmea compare pump.csv", "The methods disagree"),
        ("fuzzy-fmea compare cpp_panel.csv -m rpn -m fuzzy-rpn", "Both methods put “FM3” first."),
        (
            "fuzzy-fmea network pump.csv --seen 'coolant spill'",
            "“Misalignment” is the likeliest cause",
        ),
        ("fuzzy-fmea network pump.csv --perfect Walk-round", "by the default maps"),
        # 9 × 4 × an occurrence of 5 or more, which is 4.5 to 6 of the range from 4 to 6.
        ("fuzzy-fmea network pump.csv --mode 2 --threshold 180", "180 or more is 0.75."),
        ("fuzzy-fmea importance tank.yaml", "“C1 (valve)” matters most"),
        ("fuzzy-fmea importance tank.yaml --error-factor 3", "the order may depend on the inputs"),
        ("fuzzy-fmea importance tank.yaml", "These figures have no range"),
        ("fuzzy-fmea importance system.json --alpha 0.5", "for a plausibility of 0.5"),
        ("fuzzy-fmea importance system.json --cut-sets 2", "The failure of “A” alone is enough"),
        ("fuzzy-fmea importance tank.yaml --cut-sets 1", "0 minimal cut sets"),
        ("fuzzy-fmea prioritize tank.yaml --sweep", "For design, “C1 (valve)” has the highest"),
        ("fuzzy-fmea prioritize tank.yaml --phase design --monte-carlo 50", "“C5” comes first"),
    ],
)
def test_the_answer_in_words(line, said, report):
    assert said in report(line).text["answer"]


def test_rows_that_were_skipped_are_owned_up_to(folder, report):
    (folder / "gap.csv").write_text("Failure,S,O,D\nLeak,7,3,2\nFire,ten?,9,9\nJam,2,2,2\n")
    text = report("fuzzy-fmea rank gap.csv --skip-bad-rows").text
    assert "leaves out 1 row" in text["answer"] and "ten?" in text["inputs"]


def test_a_sheets_own_column_is_not_taken_for_a_result(folder, report):
    (folder / "own.csv").write_text("Failure,S,O,D,score_after\nLeak,7,3,2,soon\nJam,2,2,2,1\n")
    text = report("fuzzy-fmea rank own.csv").text
    assert "after action" not in text["answer"] + text["svg"]


def test_a_tie_that_runs_past_the_named_modes_is_told(folder, report):
    rows = "".join(f"Jam {at},2,2,2\n" for at in range(5))
    (folder / "tie.csv").write_text("Failure,S,O,D\nLeak,7,3,2\n" + rows)
    assert "“Jam 2”, which is tied with 2 more" in report("fuzzy-fmea rank tie.csv").text["answer"]


def test_a_long_list_says_what_it_leaves_off(folder, report):
    rows = "".join(f"mode {at},{at % 10 + 1},{at % 7 + 1},3\n" for at in range(1100))
    (folder / "long.csv").write_text("Failure,S,O,D\n" + rows)
    text = report("fuzzy-fmea rank long.csv").text
    assert "first 10 of 1,100 rows" in text["answer"] and "20 of 1,100" in text["svg"]
    assert "first 1,000 of 1,100 rows" in text["details"]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("pump.csv", "must end in .html"),
        ("nowhere/a.html", "does not exist"),
        ("link.html", "is an input"),
    ],
)
def test_a_bad_name_is_refused(name, said, folder, run):
    if name == "link.html":
        (folder / name).symlink_to("pump.csv")
    before = (folder / "pump.csv").read_bytes()
    result = run(f"fuzzy-fmea rank pump.csv --report {name}")
    assert result.exit_code == 2 and said in result.stderr
    assert (folder / "pump.csv").read_bytes() == before


def test_a_failed_write_leaves_the_old_page(folder, run, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (folder / "old.html").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    result = run("fuzzy-fmea rank pump.csv --report old.html")
    assert result.exit_code == 2 and "No space left" in result.stderr
    assert (folder / "old.html").read_text() == "old" and not list(folder.glob(".*.tmp"))


def test_a_page_neither_follows_nor_changes_matplotlib_settings(folder, run, report):
    plain = report("fuzzy-fmea rank pump.csv").path.read_text(encoding="utf-8")
    with matplotlib.rc_context({"text.usetex": True, "text.color": "red", "font.size": 30}):
        before = dict(matplotlib.rcParams)
        assert run("fuzzy-fmea rank pump.csv --report styled.html").exit_code == 0
        assert dict(matplotlib.rcParams) == before
    styled = (folder / "styled.html").read_text(encoding="utf-8")
    assert styled.partition("<footer")[0] == plain.partition("<footer")[0]


def test_only_what_is_needed_is_imported(folder):
    code = """if True:
        import sys, fmea_adapters.cli, fuzzybn.cli
        fuzzybn.cli.main(["whatif", "--help"], standalone_mode=False)
        assert not {"matplotlib", "jinja2", "pandas"} & set(sys.modules)
        fmea_adapters.cli.main(["rank", "sheet.csv", "--report", "a.html"], standalone_mode=False)
        assert not {"pgmpy", "matplotlib.pyplot"} & set(sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert (folder / "a.html").exists() and b"Glyph" not in done.stderr
