"""``fuzzybn formula``: a probability as a formula in a few entries of the tables."""

from __future__ import annotations

from typing import Any

import click

from fuzzybn.cli import analysis_options as shared
from fuzzybn.errors import InputError

_FORM = "NAME:NODE=STATE[|PARENT=STATE,...]"


@click.command("formula")
@shared.target_option
@click.option(
    "--entry",
    "texts",
    multiple=True,
    required=True,
    metavar=_FORM,
    help="An entry to keep as a symbol, as in 'p:Task=error|Attention=adequate'. Up to eight.",
)
@shared.scenario_option
@shared.model_options
def command(target: str | None, texts: tuple[str, ...], output_format: str, **options: Any) -> None:
    """Write a probability as a formula in a few entries.

    All other entries stay at their most plausible values.
    """
    import pandas as pd

    from fuzzybn.analysis import posterior_formula
    from fuzzybn.cli.analysis_words import event_words, show
    from fuzzybn.cli.arguments import read_scenario

    model, findings = shared.read_inputs(options)
    entries = {}
    for text in texts:
        name, _, states = (part.strip() for part in text.partition(":"))
        if not name.isidentifier() or name in entries:
            raise InputError(f"--entry takes {_FORM}, with a new name each time: got {text!r}")
        try:
            parts = states.replace("|", ",").split(",")
            entries[name] = read_scenario(model, evidence=parts).evidence
        except InputError as error:
            raise InputError(str(error).replace("--evidence", "--entry", 1)) from None
    event = shared.read_target(model, target)
    formula = posterior_formula(model, entries, event, findings)
    table = pd.DataFrame({"formula": [str(formula)]})
    words = f"P({event_words(event)}) = {formula.evalf(4)}"
    show(table, lambda _: words, model, findings, output_format)
