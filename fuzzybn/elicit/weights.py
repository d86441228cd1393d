"""The importance of each expert, as weights that sum to 1."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fuzzybn.elicit.answers import read_number
from fuzzybn.errors import InputError
from fuzzybn.numbers import fold
from fuzzybn.numbers.arithmetic import Floats


def ratio_weights(ratios: Any) -> Any:
    """Turn the experts' relative importance into weights that sum to 1.

    Parameters
    ----------
    ratios : sequence or mapping
        A number for each expert, zero or more. Only their proportions matter.

    Returns
    -------
    dict or numpy.ndarray
        A dict if the experts have names.

    Examples
    --------
    >>> ratio_weights({"E1": 1, "E2": 0.5, "E3": "50%"})
    {'E1': 0.5, 'E2': 0.25, 'E3': 0.25}
    """
    given = labelled(ratios, "weights")
    weights = np.array([read_weight(ratio, expert) for expert, ratio in given.items()])
    if not weights.any():
        raise InputError("at least one expert needs a weight above zero")
    weights /= weights.max()  # or the sum of huge ratios could overflow
    weights /= weights.sum()
    return dict(zip(given, weights.tolist(), strict=True)) if is_named(ratios) else weights


def profile_weights(
    profiles: Any, questionnaire: Mapping[str, Mapping[str, float]] | None = None
) -> Any:
    """Weigh each expert by their total score on a profile questionnaire.

    Parameters
    ----------
    profiles : sequence, mapping or DataFrame
        A row for each expert: their score, or their answer, on every question.
    questionnaire : mapping, optional
        For each question that is answered in words, the score of every answer.

    Returns
    -------
    dict or numpy.ndarray
        Weights that sum to 1; a dict if the experts have names.

    Examples
    --------
    >>> scores = {"post": {"engineer": 2, "technician": 1}}
    >>> profile_weights(
    ...     {"E1": {"post": "Engineer", "audits": 1}, "E2": {"post": "technician", "audits": 0}},
    ...     scores,
    ... )
    {'E1': 0.75, 'E2': 0.25}
    """
    rows = {
        expert: labelled(row, f"the profile of {name_of(expert)}")
        for expert, row in labelled(profiles, "profiles").items()
    }
    options = {fold(question): scores for question, scores in (questionnaire or {}).items()}
    questions = {fold(question): question for row in rows.values() for question in row}
    totals = {}
    for expert, row in rows.items():
        answers = {fold(question): answer for question, answer in row.items()}
        totals[expert] = 0.0
        for key, question in questions.items():
            try:
                totals[expert] += _score(answers.get(key), options.get(key))
            except InputError as error:
                place = f"{name_of(expert)}, {name_of(question, 'question')}"
                raise InputError(f"{place}: {error}") from None
    return ratio_weights(totals if is_named(profiles) else list(totals.values()))


def read_weight(value: Any, expert: Hashable) -> float:
    """Return one expert's weight, which is not negative."""
    name = f"the weight of {name_of(expert)}"
    weight = read_number(value, name)
    if weight < 0:
        raise InputError(f"{name} is negative ({weight:g}); a weight is zero or more")
    return weight


def weights_of(experts: Sequence[Hashable], weights: Any) -> Floats:
    """Return weights in the order of `experts`: by name if both have names, else by position."""
    if weights is None:
        return np.full(len(experts), 1 / len(experts))
    given = labelled(weights, "weights")
    both_named = not _are_positions(experts) and not _are_positions(given)
    if is_named(weights) and (both_named or set(experts) <= set(given)):
        ratios = {expert: _weight_named(expert, given) for expert in experts}
    elif len(given) == len(experts):
        ratios = dict(zip(experts, given.values(), strict=True))
    else:
        raise InputError(f"{len(experts)} experts need as many weights: got {len(given)}")
    return np.array(list(ratio_weights(ratios).values()))


def is_named(values: Any) -> bool:
    """Tell a mapping, a Series or a DataFrame from a plain sequence."""
    return hasattr(values, "keys")


def labelled(values: Any, what: str) -> dict[Hashable, Any]:
    """Return the entries of a mapping or the rows of a frame, or a sequence's by position."""
    if is_named(values):
        entries = dict(values.iterrows() if hasattr(values, "iterrows") else values.items())
        if len(entries) < len(values):
            raise InputError(f"{what} must have different names: one is repeated")
        return entries
    if isinstance(values, str | bytes | set) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list or a mapping: got {values!r}")
    return dict(enumerate(values))


def name_of(label: Hashable, kind: str = "expert") -> str:
    """Say which expert, item or question a message is about."""
    if isinstance(label, tuple):
        return f"{kind} {' / '.join(map(str, label))!r}"
    return f"{kind} {label!r}" if isinstance(label, str) else f"{kind} {label}"


def _are_positions(labels: Collection[Hashable]) -> bool:
    return set(labels) == set(range(len(labels)))


def _weight_named(expert: Hashable, weights: Mapping[Hashable, Any]) -> Any:
    if expert in weights:
        return weights[expert]
    alike = [weight for name, weight in weights.items() if fold(name) == fold(expert)]
    if len(alike) != 1:
        names = ", ".join(map(str, weights))
        raise InputError(f"{name_of(expert)} has no weight; there are weights for {names}")
    return alike[0]


def _score(answer: Any, options: Mapping[str, float] | None) -> float:
    if answer is None:
        raise InputError("there is no answer; every expert answers every question")
    if options is not None:
        scores = {fold(option): score for option, score in options.items()}
        if fold(answer) not in scores:
            raise InputError(f"unknown answer {answer!r}; use {', '.join(map(str, options))}")
        answer = scores[fold(answer)]
    score = read_number(answer, "the score")
    if score < 0:
        raise InputError(f"the score is negative ({score:g}); a score is zero or more")
    return score
