"""``fuzzy-fmea importance``: the components of a system, ranked by an importance measure."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import click

from fmea_adapters.cli.system_options import (
    deliver,
    load_system,
    refuse_unused,
    say,
    system_options,
)
from fuzzybn.cli.console import format_option
from fuzzybn.cli.reporting import report_option, write_report

if TYPE_CHECKING:
    from pandas import DataFrame

    from fmea_adapters.systems import System
    from fuzzybn import FuzzyNumber

_RANGES = ["low", "high", "attained_low", "attained_high", "exact"]
_FOR_RANKING = ("measure", "spread", "error_factor", "alpha", "effort")


@click.command("importance")
@click.option(
    "--measure",
    "-m",
    default="fussell_vesely",
    show_default=True,
    metavar="NAME",
    help="Rank by birnbaum, criticality, improvement_potential, credible_improvement_potential, "
    "raw, rrw, fussell_vesely, availability or cost.",
)
@click.option("--top", type=click.IntRange(1), metavar="N", help="Keep ranks 1 to N, ties too.")
@click.option("--spread", type=float, help="Widen each crisp probability by this share (0 to 1).")
@click.option("--error-factor", type=float, help="Or let it run from p / FACTOR to p * FACTOR.")
@click.option(
    "--alpha",
    type=click.FloatRange(0, 1),
    default=0.0,
    help="The level of the ranges shown, from 0 (all that is possible; the default) to 1.",
)
@click.option(
    "--effort",
    type=click.Choice(["default", "high"], case_sensitive=False),
    default="default",
    help="With high, more work goes into making the ranges exact.",
)
@click.option(
    "--cut-sets",
    type=click.IntRange(1),
    metavar="ORDER",
    help="List the minimal cut sets of at most ORDER components instead.",
)
@system_options
@format_option
@report_option
def command(measure: str, top: int | None, alpha: float, effort: str, **options: Any) -> None:
    """Rank the components of a fault tree or block diagram.

    FILE is an Open-PSA fault tree (XML) or a system file (YAML or JSON), gzipped or not. With
    fuzzy data, each component gets the range of its measure, and whether that range is exact.
    """
    if options["cut_sets"]:
        refuse_unused(_FOR_RANKING, "has no effect on --cut-sets")
        _list_cut_sets(load_system(options), top, options)
        return
    system = load_system(options)
    if options["spread"] is not None or options["error_factor"] is not None:
        system = system.with_spread(options["spread"], error_factor=options["error_factor"])
    table = system.ranking(measure, top=top, alpha=alpha, effort=effort)
    name, compute = "failure probability", system.failure_probability
    if table.columns[2] == "availability":
        name, compute = "unavailability", system.unavailability
    probability = compute(alphas=[alpha], effort=effort)
    say(_headline(system, name, probability, alpha) + "\n", options)
    to_read = options["output_format"] == "table" and not options["output"]
    deliver(_to_read(table) if to_read else table, options)
    if "exact" in table and not table["exact"].all():
        note = _gap_note(table, top, effort)
        say("\n" + textwrap.fill(note, 100, break_on_hyphens=False), options)
    if alpha and "exact" not in table:
        say("\nThe data is crisp, so --alpha changes nothing. --spread makes it fuzzy.", options)
    if options["report"]:
        from fmea_adapters.report.pages.importance import importance_page

        page = importance_page(system, table, (name, probability, compute), alpha, options)
        write_report(page, options["report"])


def _list_cut_sets(system: System, top: int | None, options: dict[str, Any]) -> None:
    table = system.minimal_cut_sets(options["cut_sets"]).to_frame()
    sets = "1 minimal cut set" if len(table) == 1 else f"{len(table):,} minimal cut sets"
    say(f"{system.title or 'The system'}: {sets} up to order {options['cut_sets']}\n", options)
    deliver(table[:top], options)
    if options["report"]:
        from fmea_adapters.report.pages.importance import cut_sets_page

        write_report(cut_sets_page(system, table, top, options), options["report"])


def _headline(system: System, name: str, probability: FuzzyNumber, alpha: float) -> str:
    text = f"{system.title or 'The system'}: {name} {probability.mode:.6g}"
    if probability.is_crisp:
        return text
    low, high = probability.cut(alpha)
    level = f" at level {alpha:g}" if alpha else ""
    kind = "exact" if probability.is_exact else "guaranteed, perhaps wider than the true range"
    return f"{text}, range {low:.4g} to {high:.4g}{level} ({kind})"


def _gap_note(table: DataFrame, top: int | None, effort: str) -> str:
    """Say what an inexact range promises, and what would narrow it."""
    open_ = table[~table["exact"]]
    reached = (open_["attained_high"] - open_["attained_low"]) / (open_["high"] - open_["low"])
    text = (
        "No value lies outside low to high. Where exact is no, the true range may be narrower, "
        "but reaches the attained ends"
    )
    if reached.notna().all() and reached.min() >= 0.01:
        text += f", which span at least {int(reached.min() * 1000) / 10:g}% of the range shown"
    ways = ["--effort high"] * (effort != "high") + ["--top N"] * (top is None)
    return f"{text}. To close the gap, try {' or '.join(ways)}." if ways else f"{text}."


def _to_read(table: DataFrame) -> DataFrame:
    """Where there are ranges, show the ranked measure alone, so that the table fits a screen."""
    if "exact" not in table:
        return table
    ranges = ["low", "high", "exact"] if table["exact"].all() else _RANGES
    return table[[*table.columns[:3], *ranges, *(["label"] if "label" in table else [])]]
