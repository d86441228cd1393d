"""The pages of ``fuzzy-fmea prioritize``: an order of priority, or a study with random data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from fmea_adapters.decision import Outranking
from fmea_adapters.report.components import component_name
from fmea_adapters.report.outranking import plot_outranking
from fmea_adapters.report.pages.system import measure_words, system_inputs, title_of
from fmea_adapters.systems import System
from fuzzybn.numbers import fold
from fuzzybn.report.parts import (
    Page,
    Plot,
    Row,
    Span,
    Table,
    counted,
    draw_rows,
    first,
    listed,
    quoted,
    rank_leaders,
)

_ROWS = 20
_CAPTION = (
    "An arrow points from the more critical to the less. One is left out where a chain of others "
    "joins the same pair."
)
_ELECTRE = (
    "ELECTRE II compares every pair. One outranks another if it is ahead on criteria of enough "
    "weight (the concordance), and is not too far behind on any (the discordance). An order is "
    "built from the top down, and another from the bottom up. The rank keeps what both agree on, "
    "so those of one rank are tied or cannot be compared."
)


def priority_page(
    system: System | None,
    results: Mapping[str, Outranking],
    tables: Mapping[str, pd.DataFrame],
    options: Mapping[str, Any],
) -> Page:
    """Describe each phase's order. `tables` are those that the command shows."""
    records = [] if system is None else system.to_frame().to_dict("records")
    full = {record["component"]: component_name(record) for record in records}
    leaders = {
        phase: [quoted(full.get(name, name)) for name in own.ranking[0]]
        for phase, own in results.items()
    }
    headline = " ".join(
        f"{f'For {phase}, ' if phase else ''}{listed(names)} "
        + ("has the highest priority." if len(names) == 1 else "share the highest priority.")
        for phase, names in leaders.items()
    )
    answer = [headline]
    if system is not None:
        answer.append(
            "The order is that at the most plausible inputs. It takes no account of ranges."
        )
    details = []
    for phase, table in tables.items():
        if options["sweep"]:
            kept = f"{table['unchanged'].sum()} of {len(table)} nearby sets of thresholds"
            answer.append(f"The order{_for(phase)} is unchanged under {kept}.")
            title = "Orders under other thresholds"
            table = table.value_counts(["ranking", "unchanged"]).reset_index(
                name="sets of thresholds"
            )
        else:
            title = "Each pair" if options["pairs"] else "Both orders"
        details.append(Table.of(title + _for(phase), table.rename(columns=_spaced)))
    plots = [
        Plot(f"Who outranks whom{_for(phase)}", _CAPTION * (not at), partial(plot_outranking, own))
        for at, (phase, own) in enumerate(results.items())
    ]
    inputs: list[str | Table] = [f"The values are those of {quoted(options['file'].name)}."]
    if system is not None:
        inputs = system_inputs(system, options)
    inputs.append(_criteria(results, options))
    for phase, own in results.items():
        values = own.matrix.reset_index(allow_duplicates=True)
        inputs.append(Table.of(f"Values on the criteria{_for(phase)}", values))
    limits = next(iter(results.values())).thresholds
    method = [
        _ELECTRE,
        f"A strong outranking needs a concordance of at least {limits.c_strong:g} and a "
        f"discordance of at most {limits.d_strong:g}; a weak one, {limits.c_weak:g} and "
        f"{limits.d_weak:g}. A tied criterion supports "
        f"{'both sides' if options['count_ties'] else 'neither side'}.",
    ]
    if system is not None:
        method += map(measure_words, {name: None for r in results.values() for name in r.matrix})
    title = title_of(system, options)
    return Page(
        "Order of priority", title, answer, [_ranks(results, full), *details], plots, inputs, method
    )


def study_page(
    system: System,
    studies: Mapping[str, pd.DataFrame],
    phases: Mapping[str, Sequence[str]],
    options: Mapping[str, Any],
) -> Page:
    """Describe how often each component came first when all data was drawn at random."""
    draws, headline, plots, tables = options["monte_carlo"], [], [], []
    for phase, study in studies.items():
        counts = study.sort_values("descending_first", ascending=False, kind="stable")
        names, shares = counts["component"].tolist(), (counts["descending_first"] / draws).tolist()
        spans = list(map(Span.of, shares))
        leaders, count = rank_leaders(names, spans)
        headline.append(
            f"{f'For {phase}, ' if phase else ''}{leaders} {'comes' if count == 1 else 'come'} "
            f"first most often: in {shares[0] * 100:.3g}% of the draws."
        )
        rows, remark = first(
            [Row(*own) for own in zip(names, spans, strict=True)], _ROWS, "components"
        )
        draw = partial(draw_rows, rows, name="Share of the draws", remark=remark, log=False)
        caption = "In the order that is built from the top down. Ties count for each member."
        plots.append(Plot(f"How often each comes first{_for(phase)}", caption, draw))
        tables.append(
            Table.of(f"Draws in first and last place{_for(phase)}", counts.rename(columns=_spaced))
        )
    answer = [
        " ".join(headline),
        "This shows what the structure alone favours. The components' own data is not used.",
    ]
    inputs: list[str | Table] = [
        f"The structure is that of {quoted(options['file'].name)}. In each of "
        f"{counted(draws, 'draw')} (seed {options['seed'] or 0}), every reliability and "
        "availability is drawn uniformly from 0.5 to 1, and every cost from 1,500 to 5,000.",
        *(f"The criteria{_for(phase)} are {', '.join(own)}." for phase, own in phases.items()),
    ]
    method = [
        _ELECTRE,
        *map(measure_words, {name: None for own in phases.values() for name in own}),
    ]
    title = title_of(system, options)
    return Page("Priority under random data", title, answer, tables, plots, inputs, method)


def _for(phase: str) -> str:
    return f" for {phase}" if phase else ""


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _ranks(results: Mapping[str, Outranking], full: Mapping[Any, str]) -> Table:
    lines: dict[Any, dict[str, Any]] = {}
    for phase, result in results.items():
        for rank, group in enumerate(result.ranking, 1):
            for name in group:
                lines.setdefault(name, {"name": full.get(name, str(name))})[
                    f"rank{_for(phase)}"
                ] = rank
    return Table.of("Ranks", lines.values(), "Rank 1 is the most critical.")


def _criteria(results: Mapping[str, Outranking], options: Mapping[str, Any]) -> Table:
    minimized = set(map(fold, (options["minimize"] or "").split(",")))
    lines = [
        {"phase": phase, "criterion": str(name), "weight": weight}
        | {"more critical when": "less" if fold(name) in minimized else "greater"}
        for phase, result in results.items()
        for name, weight in result.weights.items()
    ]
    assumed = (
        "No weights were given, so they follow from the criteria's order (rank-order centroid)."
    )
    return Table.of("Criteria", lines, "" if options["weights"] else assumed)
