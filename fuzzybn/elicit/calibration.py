"""Calibration: whether an expert is right as often as they say they will be."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fuzzybn.elicit.answers import read_credibility, read_number, read_yes_no
from fuzzybn.errors import InputError
from fuzzybn.numbers import fold
from fuzzybn.numbers.tabular import Tabular

if TYPE_CHECKING:
    from pandas import DataFrame

_LETTERS = ("a", "b")
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Calibration(Tabular):
    """An expert's score on a quiz.

    Attributes
    ----------
    questions : int
        How many were answered.
    hit_rate, mean_credibility : float
        The share of right answers, and the share that the expert expected.
    brier_score : float
        The mean of ``(credibility - right) ** 2``: 0 is perfect, and always guessing gives 0.25.
    chance_gap : float
        The standard deviation that luck alone gives the hit rate of a well calibrated expert
        with these credibilities. A `bias` under twice this is weak evidence.
    verdict : {"overconfident", "underconfident", "well calibrated"}
        Whether `bias` passes the tolerance, and which way.
    """

    questions: int
    hit_rate: float
    mean_credibility: float
    brier_score: float
    chance_gap: float
    verdict: str

    @property
    def bias(self) -> float:
        """The mean credibility minus the hit rate; positive for overconfidence."""
        return self.mean_credibility - self.hit_rate

    def to_frame(self) -> DataFrame:
        """Return the score as one row."""
        import pandas as pd

        names = "questions hit_rate mean_credibility bias chance_gap brier_score verdict"
        return pd.DataFrame([{name: getattr(self, name) for name in names.split()}])


def calibrate(outcomes: Iterable[Sequence[Any]], tolerance: float = 0.05) -> Calibration:
    """Score answers to two-choice questions whose truth is known.

    Parameters
    ----------
    outcomes : iterable of (bool, float)
        Whether each answer was right, and the credibility that the expert gave it.
    tolerance : float, default 0.05
        The widest gap between mean credibility and hit rate that is still well calibrated.

    Examples
    --------
    >>> score = calibrate([(True, 1.0), (False, "90%"), (True, 0.8), (False, 0.7)])
    >>> score.hit_rate, score.mean_credibility, score.verdict
    (0.5, 0.85, 'overconfident')
    """
    tolerance, scored = read_tolerance(tolerance), []
    for number, outcome in enumerate(outcomes, 1):
        try:
            right, credibility = _pair(outcome)
            scored.append((read_yes_no(right), read_credibility(credibility)))
        except InputError as error:
            raise InputError(f"answer {number}: {error}") from None
    if not scored:
        raise InputError("there are no answers to score")
    count = len(scored)
    hit_rate = sum(right for right, _ in scored) / count
    mean = math.fsum(credibility for _, credibility in scored) / count
    brier = math.fsum((credibility - right) ** 2 for right, credibility in scored) / count
    chance = math.sqrt(sum(credibility * (1 - credibility) for _, credibility in scored)) / count
    verdict = "overconfident" if mean > hit_rate else "underconfident"
    if abs(mean - hit_rate) <= tolerance + _ROUNDING:
        verdict = "well calibrated"
    return Calibration(count, hit_rate, mean, brier, chance, verdict)


def read_tolerance(value: float | str) -> float:
    """Return a valid tolerance, so that a command can check it before the first question."""
    tolerance = read_number(value, "the tolerance")
    if not 0 <= tolerance <= 0.5:
        raise InputError(f"the tolerance must be from 0 to 0.5: got {tolerance:g}")
    return tolerance


class QuizQuestion:
    """A question with two choices, of which one is known to be right.

    Parameters
    ----------
    text : str
        The question.
    choices : (str, str)
        Choices A and B.
    correct : str
        ``"A"``, ``"B"`` or the text of the right choice, which is how it is kept.
    """

    def __init__(self, text: str, choices: Sequence[str], correct: str) -> None:
        self.text, self.choices = str(text).strip(), tuple(str(c).strip() for c in choices)
        self._keys = [fold(choice) for choice in self.choices]
        if not self.text:
            raise InputError("the question is blank")
        if len(self._keys) != 2 or self._keys[0] == self._keys[1] or not all(self._keys):
            raise InputError(f"a question needs two different choices: got {list(self.choices)}")
        if self._keys[0] == "b" or self._keys[1] == "a":
            raise InputError("a choice cannot be the letter of the other choice; spell it out")
        self.correct = self.choice(correct)

    def choice(self, reply: object) -> str:
        """Return the text of the choice that a reply names, by its letter or its text."""
        for names in (self._keys, _LETTERS):
            if fold(reply) in names:
                return self.choices[names.index(fold(reply))]
        first, second = self.choices
        raise InputError(f"the choice must be A ({first}) or B ({second}): got {reply!r}")

    def __repr__(self) -> str:
        return f"QuizQuestion({self.text!r}, {self.choices!r}, {self.correct!r})"


class Quiz(Tabular):
    """Two-choice questions with known answers. `fuzzybn.io.read_quiz` reads one from a file.

    Parameters
    ----------
    questions : iterable of QuizQuestion or of (text, choices, correct)
        About 25 make a useful quiz.

    Examples
    --------
    >>> quiz = Quiz([("Which is denser?", ["gold", "lead"], "gold")])
    >>> quiz.score([("A", "50%")]).brier_score
    0.25
    """

    def __init__(self, questions: Iterable[QuizQuestion | Sequence[Any]]) -> None:
        self.questions = tuple(
            question if isinstance(question, QuizQuestion) else QuizQuestion(*question)
            for question in questions
        )
        if not self.questions:
            raise InputError("a quiz needs at least one question")

    def score(
        self, replies: Iterable[Sequence[Any] | None], tolerance: float = 0.05
    ) -> Calibration:
        """Mark an expert's replies.

        Parameters
        ----------
        replies : iterable of (str, float) or None
            In the order of the questions: the choice, as a letter or as text, and its
            credibility. None skips a question, and the replies may stop early.
        tolerance : float, default 0.05
            As for `calibrate`.
        """
        replies, outcomes = list(replies), []
        if len(replies) > len(self):
            raise InputError(f"{len(replies)} replies are too many for {len(self)} questions")
        for number, (question, reply) in enumerate(zip(self.questions, replies, strict=False), 1):
            if reply is None:
                continue
            try:
                choice, credibility = _pair(reply)
                right = question.choice(choice) == question.correct
                outcomes.append((right, read_credibility(credibility)))
            except InputError as error:
                raise InputError(f"question {number}: {error}") from None
        return calibrate(outcomes, tolerance)

    def to_frame(self) -> DataFrame:
        """Return one row for each question, without the right answers, to hand to an expert."""
        import pandas as pd

        rows = [(question.text, *question.choices) for question in self.questions]
        return pd.DataFrame(rows, columns=["question", "A", "B"])

    def __len__(self) -> int:
        return len(self.questions)

    def __repr__(self) -> str:
        return f"<Quiz of {len(self)} questions>"


def _pair(reply: Any) -> tuple[Any, Any]:
    if isinstance(reply, str) or not hasattr(reply, "__len__") or len(reply) != 2:
        raise InputError(f"give the answer and its credibility: got {reply!r}")
    first, second = reply
    return first, second
