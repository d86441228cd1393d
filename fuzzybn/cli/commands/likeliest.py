"""``fuzzybn likeliest``: which states could be the most probable."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from fuzzybn.cli import analysis_options as shared


@click.command("likeliest")
@click.option(
    "--target",
    "-t",
    "targets",
    multiple=True,
    metavar="NODE",
    help="The node; repeat it for joint states. By default, the model's own target.",
)
@shared.scenario_option
@shared.model_options
@shared.level_option
@shared.effort_option
def command(targets: tuple[str, ...], output_format: str, **options: Any) -> None:
    """Tell which states could be the most probable."""
    from fuzzybn.analysis import could_be_most_probable
    from fuzzybn.cli.analysis_words import likeliest_words, show
    from fuzzybn.cli.arguments import read_targets

    model, findings = shared.read_inputs(options)
    nodes = list(read_targets(model, targets))
    result = could_be_most_probable(model, nodes, findings, **options)
    show(result, partial(likeliest_words, nodes=nodes), model, findings, output_format)
