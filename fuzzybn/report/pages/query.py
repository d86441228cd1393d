"""The page of ``fuzzybn query``."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import groupby
from typing import Any

from fuzzybn.io import Scenario
from fuzzybn.numbers import FuzzyNumber
from fuzzybn.report.membership import plot_membership
from fuzzybn.report.pages.model import (
    findings_words,
    model_inputs,
    model_method,
    network_plot,
    probability_sentence,
    title_of,
)
from fuzzybn.report.parts import (
    CURVES_CAPTION,
    Page,
    Plot,
    Row,
    Span,
    Table,
    draw_rows,
    first,
    range_verdict,
    within,
)

_Answer = tuple[dict[Hashable, Hashable], FuzzyNumber]

_SENTENCES, _ROWS = 4, 20


def query_page(
    model: Any,
    findings: Scenario,
    answers: Sequence[_Answer],
    at_all_levels: Sequence[_Answer],
    *,
    levels: Sequence[float] | None,
    source: str,
    spread: float | None,
    memory_limit: float | None,
) -> Page:
    """Describe some states with their probabilities. `at_all_levels` has the same, for curves."""
    spans = [Span.of(number) for _, number in answers]
    groups = [list(own) for _, own in groupby(range(len(answers)), lambda at: [*answers[at][0]])]
    # Of two states the rarer is the news, and the other is the rest. Of more, the likeliest is.
    telling = []
    for group in groups:
        group.sort(key=lambda at: -spans[at].mode)
        is_pair = len(group) == 2 and abs(sum(spans[at].mode for at in group) - 1) < 1e-9
        telling.append(group[is_pair:])
    given = findings_words(findings)
    sentences = [
        probability_sentence(answers[own[0]][0], spans[own[0]], given * (not at))
        + f" Most plausibly, none of the {len(own):,} listed is likelier." * (len(own) > 1)
        for at, own in enumerate(telling[:_SENTENCES])
    ]
    plots = []
    if len(drawn := [at for own in telling for at in own]) > 1:
        shown, remark = first(drawn, _ROWS, "states")
        rows = [Row(_name(answers[at][0]), spans[at]) for at in shown]
        draw = partial(draw_rows, rows, name="Probability", remark=remark)
        plots.append(Plot("The probabilities", "A dot is the most plausible value.", draw))
    if not all(spans[at].is_crisp for at in drawn):
        curves = {
            _name(answers[at][0]): within(at_all_levels[at][1], answers[at][1]) for at in drawn
        }
        draw = partial(plot_membership, curves, label="Probability")
        plots.append(Plot("How plausible each value is", CURVES_CAPTION, draw))
    if not spans[0].approximate:
        targets: dict[Hashable, dict[Hashable, None]] = {}
        for states, _ in answers:
            for node, state in states.items():
                targets.setdefault(node, {})[state] = None
        plots.append(network_plot(model, findings, targets, memory_limit))
    return Page(
        "Probability query",
        title_of(model, source),
        [*sentences, range_verdict(spans)],
        [_results(answers), *([_by_level(answers, levels)] if levels else [])],
        plots,
        [
            f"What is known: {given or 'nothing beyond the model'}.",
            *model_inputs(model, source, spread),
        ],
        model_method(spans),
        model.metadata.description,
    )


def _name(states: dict[Hashable, Hashable]) -> str:
    return ", ".join(f"{node} = {state}" for node, state in states.items())


def _results(answers: Sequence[_Answer]) -> Table:
    records = [
        {"probability of": _name(states)}
        | Table.cells(Span.of(number))
        | {"attained range": Table.attained(Span.of(number))}
        for states, number in answers
    ]
    return Table.of("Results", records)


def _by_level(answers: Sequence[_Answer], levels: Sequence[float]) -> Table:
    records = [
        {"probability of": _name(states), "level": level}
        | Table.cells(Span.of(number, level))
        | {"attained range": Table.attained(Span.of(number, level))}
        for states, number in answers
        for level in levels
    ]
    note = "Level 0 allows every possible input, and level 1 only the most plausible."
    return Table.of("Ranges at each level of plausibility", records, note)
