import json
import os
import sys

import pytest
from click.testing import CliRunner

from fuzzybn import InputError
from fuzzybn.cli import main
from fuzzybn.elicit import Quiz, calibrate
from fuzzybn.io import read_quiz, read_replies

QUIZ = "Question,A,B,Correct\nDenser?,gold,lead,A\nLarger?,2,1,2\nDenser?,oil,water,Water\n"


def run(*arguments, typed=None):
    return CliRunner().invoke(main, ["calibrate", *map(str, arguments)], input=typed)


def test_the_published_verdicts(case):
    for entry in case("electrician")["calibration"]:
        hits = round(25 * entry["hit_rate"])
        score = calibrate([(number < hits, entry["mean_credibility"]) for number in range(25)])
        assert score.verdict == entry["published_verdict"]
        assert score.bias == pytest.approx(entry["mean_credibility"] - entry["hit_rate"])


def test_scores_by_hand():
    score = calibrate([(True, 0.9), (False, 0.6)])
    assert score.brier_score == pytest.approx((0.01 + 0.36) / 2)
    assert score.chance_gap == pytest.approx((0.09 + 0.24) ** 0.5 / 2)
    assert "overconfident" in score._repr_html_()


def test_a_gap_of_exactly_the_tolerance_is_well_calibrated():
    assert calibrate([(True, 0.95)]).verdict == "well calibrated"
    assert calibrate([(True, 0.95)], tolerance="4%").verdict == "underconfident"


def test_the_sample_quiz_favours_neither_letter():
    assert read_quiz().score([("A", 0.5)] * 25).hit_rate == 13 / 25


def test_a_quiz_reads_alike_from_a_table_and_from_yaml(written):
    text = """questions:
      - {question: "Denser?", choices: [gold, lead], correct: a}
      - {question: "Larger?", choices: [2, 1], correct: 2}
      - {question: "Denser?", choices: [oil, water], correct: B}"""
    for quiz in (read_quiz(written(QUIZ)), read_quiz(written(text, "quiz.yaml"))):
        assert [question.correct for question in quiz.questions] == ["gold", "2", "water"]
        assert "correct" not in quiz.to_frame()


def test_replies_are_matched_by_question(written):
    quiz = read_quiz(written(QUIZ))
    replies = written("Question;Answer;Confidence\n3;b;80%\nlarger?;1;0,6\n1;;\n", "replies.csv")
    assert read_replies(replies, quiz) == [None, ("1", 0.6), ("water", 0.8)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Choice,Credibility\nA,0.4\nA,1\nA,1\n", r"line 2, 'Credibility' \(column B\).*from 0.5"),
        ("Choice,Credibility\nA,1\nC,1\nA,1\n", r"line 3, 'Choice'.*A \(2\) or B \(1\): got 'C'"),
        ("Choice,Credibility\nA,1\n", "1 rows for 3 questions"),
        ("Question,Choice,Credibility\n2,A,1\n2,A,1\n", "line 3.*is repeated"),
    ],
)
def test_bad_replies_name_their_cell(written, text, message):
    with pytest.raises(InputError, match=message):
        read_replies(written(text, "replies.csv"), read_quiz(written(QUIZ)))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: calibrate([]), "no answers"),
        (lambda: calibrate([(True, 1), (True, 0.3)]), "answer 2: the credibility"),
        (lambda: calibrate([0.8]), "answer 1: give the answer and its credibility"),
        (lambda: calibrate([(True, 1)], 5), "tolerance must be from 0 to 0.5"),
        (lambda: Quiz([]), "at least one question"),
        (lambda: Quiz([("q", ["x", "X"], "A")]), "two different choices"),
        (lambda: Quiz([("q", ["B", "A"], "A")]), "letter of the other choice"),
        (lambda: Quiz([("q", ["x", "y"], "z")]), "got 'z'"),
        (lambda: Quiz([("q", ["x", "y"], "A")]).score([("A", 1)] * 2), "too many"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_command_survives_typos_and_goes_back(written):
    typed = "c\nb\n40%\n60%\nback\ngold\n0,9\nskip\nb\nback\na\n70%\n"
    result = run(written(QUIZ), "--format", "json", typed=typed)
    (score,) = json.loads(result.stdout)
    assert (score["questions"], score["hit_rate"], score["mean_credibility"]) == (2, 0.5, 0.8)
    assert result.stderr.count("Try again") == 2 and "2 of 3 questions" in result.stderr


def test_saved_replies_resume_and_score_again(written, tmp_path):
    quiz, saved = written(QUIZ), tmp_path / "E1.csv"
    run(quiz, "--save", saved, typed="a\n1\n")
    assert saved.read_text().splitlines() == [
        "question,A,B,choice,credibility",
        "Denser?,gold,lead,gold,1.0",
        "Larger?,2,1,,",
        "Denser?,oil,water,,",
    ]
    resumed = run(quiz, "--save", saved, typed="a\n1\nb\n1\n")
    assert "[1/3]" not in resumed.stderr and "well calibrated" in resumed.stdout
    assert run(quiz, "--answers", saved).stdout == resumed.stdout


def test_saving_never_overwrites_another_file(written):
    quiz = written(QUIZ)
    result = run(quiz, "--save", quiz, typed="a\n1\n")
    assert result.exit_code == 2 and "does not hold saved replies" in result.stderr
    assert len(read_quiz(quiz)) == 3


def test_stopping_before_any_answer_is_one_message():
    result = run(typed="stop\n")
    assert result.exit_code == 2 and "no answers to score" in result.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_ctrl_c_in_a_terminal_scores_the_answers_so_far():
    pexpect = pytest.importorskip("pexpect")
    with pexpect.spawn(sys.executable, ["-m", "fuzzybn", "calibrate"], timeout=60) as child:
        for prompt, reply in [("A or B: ", "a"), ("100%): ", "60%")]:
            child.expect_exact(prompt)
            child.sendline(reply)
        child.expect_exact("A or B: ")
        child.sendintr()
        child.expect_exact("underconfident")
        child.expect(pexpect.EOF)
    assert child.exitstatus == 0
