"""``fuzzybn causes``: what becomes likelier once the unwanted event has happened."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from fuzzybn.cli import analysis_options as shared
from fuzzybn.errors import InputError


@click.command("causes")
@click.option(
    "--cause",
    "names",
    multiple=True,
    metavar="NODE[=STATE]",
    help="What to rank; repeat for several. By default, the roots above the findings.",
)
@click.option(
    "--given",
    multiple=True,
    metavar="NODE=STATE",
    help="What was known beforehand, so that it holds for the prior too. May be repeated.",
)
@shared.scenario_option
@shared.model_options
@shared.effort_option
@shared.jobs_option
def command(
    names: tuple[str, ...], given: tuple[str, ...], output_format: str, **options: Any
) -> None:
    """Rank causes by how much a finding raises their probability.

    With no findings, the model's own target is taken to have happened.
    """
    from fuzzybn.analysis import rank_causes
    from fuzzybn.cli.analysis_words import causes_words, show
    from fuzzybn.cli.arguments import read_scenario, read_targets, scenario_words

    model, findings = shared.read_inputs(options)
    own, seen = model.metadata, findings.evidence or findings.excluded or findings.likelihoods
    if not seen and own.target_state is not None:
        findings.evidence[own.target] = own.target_state
    causes = read_targets(model, names) if names else None
    try:
        known = read_scenario(model, evidence=given)
    except InputError as error:
        raise InputError(str(error).replace("--evidence", "--given", 1)) from None
    result = rank_causes(model, findings, causes, given=known, alphas=[0], **options)
    show(result, partial(causes_words, known=scenario_words(known)), model, findings, output_format)
