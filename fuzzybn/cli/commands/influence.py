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
    """Tell which numbers are most worth asking about again.

    It ranks the tables' rows by how much knowing each would narrow the answer's range.
    """
    from fuzzybn.analysis import rank_rows
    from fuzzybn.cli.analysis_words import event_words, rows_words, show

    model, findings = shared.read_inputs(options)
    event = shared.read_target(model, target)
    result = rank_rows(model, event, findings, **options)
    words = partial(rows_words, event=event_words(event), alpha=options["alpha"])
    show(result.iloc[:top], words, model, findings, output_format)
