"""``fuzzy-fmea importance``: the components of a system, ranked by an importance measure."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from fmea_adapters.cli.system_options import deliver, load_system, say, system_options
from fuzzybn.cli.console import format_option

if TYPE_CHECKING:
    from pandas import DataFrame

    from fmea_adapters.systems import System
    from fuzzybn import FuzzyNumber

_RANGES = ["low", "high", "attained_low", "attained_high", "exact"]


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
@click.option("--top", type=click.IntRange(1), metavar="N", help="Keep the ranks up to N.")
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
def command(measure: str, top: int | None, alpha: float, effort: str, **options: Any) -> None:
    """Rank the components of a fault tree or block diagram.

    FILE is an Open-PSA fault tree (XML) or a system file (YAML or JSON), gzipped or not. With
    fuzzy data, each component gets the range of its measure, and whether that range is exact.
    """
    system = load_system(options)
    if options["spread"] is not None or options["error_factor"] is not None:
        system = system.with_spread(options["spread"], error_factor=options["error_factor"])
    if options["cut_sets"]:
        deliver(system.minimal_cut_sets(options["cut_sets"]).to_frame()[:top], options)
        return
    table = system.ranking(measure, top=top, alpha=alpha, effort=effort)
    probability = system.failure_probability(alphas=[alpha], effort=effort)
    say(_headline(system, probability, alpha) + "\n", options)
    to_read = options["output_format"] == "table" and not options["output"]
    deliver(_to_read(table) if to_read else table, options)
    if "exact" in table and not table["exact"].all():
        say(
            "\nNo value lies outside low to high. Where exact is no, the true range is narrower or "
            "equal, and\nreaches at least the attained ends. --effort high and --top N close more "
            "of the gap.",
            options,
        )


def _headline(system: System, probability: FuzzyNumber, alpha: float) -> str:
    text = f"{system.title or 'The system'}: failure probability {probability.mode:.6g}"
    if probability.is_crisp:
        return text
    low, high = probability.cut(alpha)
    kind = "exact" if probability.is_exact else "guaranteed, perhaps wider than the true range"
    return f"{text}, range {low:.4g} to {high:.4g} ({kind})"


def _to_read(table: DataFrame) -> DataFrame:
    """Where there are ranges, show the ranked measure alone, so that the table fits a screen."""
    if "exact" not in table:
        return table
    ranges = ["low", "high", "exact"] if table["exact"].all() else _RANGES
    return table[[*table.columns[:3], *ranges, *(["label"] if "label" in table else [])]]
