"""``fuzzybn witness``: the tables behind the best and the worst case."""

from __future__ import annotations

import os
from functools import partial
from typing import Any

import click

from fuzzybn.cli import analysis_options as shared
from fuzzybn.errors import InputError


@click.command("witness")
@shared.target_option
@click.option("--save-low", metavar="FILE", help="Write the network that gives the lowest value.")
@click.option("--save-high", metavar="FILE", help="Write the one that gives the highest.")
@shared.scenario_option
@shared.model_options
@shared.level_option
@shared.effort_option
def command(target: str | None, output_format: str, **options: Any) -> None:
    """Show the numbers behind each end of a range.

    The saved networks are crisp, and hold no findings. A file's suffix names its format: .yaml,
    .bif, .xdsl and so on.
    """
    from fuzzybn.analysis import extreme_tables
    from fuzzybn.cli.analysis_words import event_words, show, witness_words
    from fuzzybn.cli.arguments import scenario_words
    from fuzzybn.io import write_model

    paths = options.pop("save_low"), options.pop("save_high")
    files = [os.path.realpath(path) for path in (options["model_name"], *paths) if path]
    if len(set(files)) < len(files):
        raise InputError("the model, --save-low and --save-high must be different files")
    model, findings = shared.read_inputs(options)
    event = shared.read_target(model, target)
    again = "; give the same findings when you query it" if scenario_words(findings) else ""
    ends = extreme_tables(model, event, findings, **options)
    for path, end in zip(paths, (ends.low, ends.high), strict=True):
        if path:
            write_model(end.network, path)
            click.echo(f"Wrote {path}{again}", err=True)
    words = partial(witness_words, ends=ends, event=event_words(event))
    show(ends.to_frame(), words, model, findings, output_format)
