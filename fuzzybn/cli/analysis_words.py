"""The results of the analysis commands, as data and in words."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import ROUND_HALF_EVEN
from typing import Any

import click
import pandas as pd

from fuzzybn.cli.answers import range_text, rounded
from fuzzybn.cli.arguments import scenario_words
from fuzzybn.cli.console import print_table
from fuzzybn.io.metadata import Scenario
from fuzzybn.io.table_writer import table_text
from fuzzybn.io.text import printable
from fuzzybn.numbers import FuzzyNumber

_OBJECTS = ["probability", "change", "ratio", "prior", "posterior", "witness"]
_DIRECTIONS = {
    "either": "Either: some allowed numbers give a rise, and others a fall.",
    "undecided": "Undecided: neither a sure direction nor both were shown; --effort high may tell.",
}
_NOT_EXACT = (
    "A range marked * is guaranteed, but the true one may be narrower. --effort high may close\n"
    "the gap, and --format csv gives the ends that are known to be attained."
)
_EXACT = "Every range is exact: the model's numbers allow both its ends, and nothing outside it."
_APPROXIMATE = (
    "L-R arithmetic only approximates the ranges, and subtracts them as if they were unrelated.\n"
    "Leave out --method lr for the true ranges and directions."
)


def show(
    table: pd.DataFrame,
    words: Callable[[pd.DataFrame], str],
    model: Any,
    findings: Scenario,
    output_format: str,
) -> None:
    """Print a result's plain columns as data, or its words under the model's title."""
    if output_format != "table":
        print_table(table.drop(columns=_OBJECTS, errors="ignore"), output_format)
        return
    given = scenario_words(findings)
    heading = "\n".join(filter(None, [model.metadata.title, given and f"Given {given}"]))
    click.echo(printable("\n\n".join(filter(None, [heading, words(table)]))))


def what_if_words(table: pd.DataFrame) -> str:
    """Put each scenario beside its change from the baseline, with a table for each state."""
    blocks, first = [], table.scenario.iloc[0]
    for _, rows in table.groupby(table.state.map(repr), sort=False):
        records = [
            {"scenario": row.scenario, **_cells(row.probability, "most plausible", "range")}
            | _cells(
                None if row.scenario == first else row.change, "change", "range of change", "+"
            )
            | {"direction": "" if row.scenario == first or row.change is None else row.direction}
            for row in rows.itertuples()
        ]
        event = f"{rows.variable.iloc[0]}={rows.state.iloc[0]}"
        blocks.append(f"Probability of {event}\n{_table(records)}")
    failed = table[table.error != ""].drop_duplicates("scenario")
    notes = [f"{name}: {error}." for name, error in zip(failed.scenario, failed.error, strict=True)]
    numbers = [*table.probability, *table.change]
    if not table.probability.iloc[0].is_approximate:
        notes.append(f"A change compares a scenario with {first!r} under the same numbers.")
        notes += _direction_notes(table)
    return "\n".join([*blocks, *notes, _exactness(numbers)])


def marginals_words(table: pd.DataFrame) -> str:
    """List the probability of every state."""
    records = [
        {"node": row.variable, "state": str(row.state)}
        | _cells(row.probability, "most plausible", "range")
        for row in table.itertuples()
    ]
    if not records:
        return "Every node is observed or forced."
    return f"{_table(records)}\n{_exactness(table.probability)}"


def causes_words(table: pd.DataFrame) -> str:
    """List the causes with their priors, posteriors and ratios of variation."""
    records = [
        {"rank": row.rank, "cause": f"{row.variable}={row.state}"}
        | {"prior": _point(row.prior_mode), "posterior": _point(row.posterior_mode)}
        | _cells(row.ratio, "ratio", "range of ratio", "+")
        | {"direction": row.direction}
        for row in table.itertuples()
    ]
    meaning = "The ratio of variation is (posterior - prior) / prior, under the same numbers."
    return "\n".join([_table(records), meaning, *_direction_notes(table), _exactness(table.ratio)])


def likeliest_words(table: pd.DataFrame) -> str:
    """List the verdict on each state."""
    records = [
        {
            "state": ", ".join(map(str, row.state)) if type(row.state) is tuple else str(row.state),
            "most plausible": _point(row.mode),
            "range": range_text(row.low, row.high),
            "could be first": row.verdict,
        }
        for row in table.itertuples()
    ]
    meaning = "Yes: allowed numbers were found that put it first, or tied. No: proved that none do."
    if (table.verdict == "undecided").any():
        meaning += "\nUndecided: neither was shown; --effort high may tell."
    return f"{_table(records)}\n{meaning}"


def rows_words(table: pd.DataFrame, alpha: float) -> str:
    """List the rows that are most worth asking about again."""
    now = f"The range is now {range_text(*table.attrs['probability'].cut(alpha))}."
    if table.empty:
        return f"{now} No row with a spread bears on it."
    records = [
        {"rank": row.rank, "node": row.node, "row": row.row}
        | {"narrower by": f"{row.share:.1%}" + "*" * (not row.exact)}
        | {"range left": range_text(row.low, row.high)}
        for row in table.itertuples()
    ]
    notes = ["Each line fixes that one row at its most plausible values. The shares do not add up."]
    if not table.exact.all():
        notes.append("A share marked * is an estimate; --format csv gives proved limits for it.")
    return "\n".join([now, "", _table(records), *notes])


def _cells(number: FuzzyNumber | None, point: str, span: str, sign: str = "") -> dict[str, str]:
    if number is None:
        return {point: "", span: ""}
    texts = [_point(number.mode), *range_text(*number.cut(0)).split(" to ")]
    mode, low, high = (sign * (float(text) > 0) + text for text in texts)
    star = "" if number.is_exact or number.is_approximate else " *"
    return {point: mode, span: f"{low} to {high}{star}"}


def _point(value: float) -> str:
    return rounded(value, ROUND_HALF_EVEN)


def _table(records: list[dict[str, Any]]) -> str:
    return table_text(pd.DataFrame(records))


def _direction_notes(table: pd.DataFrame) -> list[str]:
    shown = set(table.direction[table.filter(like="mode").notna().all(axis=1)])
    sure = "Up and down hold for every allowed choice of the numbers."
    return [sure, *(words for way, words in _DIRECTIONS.items() if way in shown)]


def _exactness(numbers: Iterable[FuzzyNumber | None]) -> str:
    given = [number for number in numbers if number is not None]
    if any(number.is_approximate for number in given):
        return _APPROXIMATE
    return _EXACT if all(number.is_exact for number in given) else _NOT_EXACT
