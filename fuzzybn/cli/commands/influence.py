"""``fuzzybn influence``: which question the expert should be asked again."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from fuzzybn.cli import analysis_options as shared


@click.command("influence")
@shared.target_option
@click.option("--top", type=click.IntRange(1), metavar="N", help="Show only the first N rows.")
@shared.scenario_option
@shared.model_options
@shared.level_option
@shared.effort_option
@shared.jobs_option
def command(target: str | None, top: int | None, output_format: str, **options: Any) -> None:
    """Rank the tables' rows by how much knowing each would narrow the answer."""
    from fuzzybn.analysis import rank_rows
    from fuzzybn.cli.analysis_words import rows_words, show

    model, findings = shared.read_inputs(options)
    result = rank_rows(model, shared.read_target(model, target), findings, **options)
    words = partial(rows_words, alpha=options["alpha"])
    show(result.iloc[:top], words, model, findings, output_format)
