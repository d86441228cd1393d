"""``fuzzybn causes``: what becomes likelier once the unwanted event has happened."""

from __future__ import annotations

from typing import Any

import click

from fuzzybn.cli import analysis_options as shared


@click.command("causes")
@click.option(
    "--cause",
    "names",
    multiple=True,
    metavar="NODE[=STATE]",
    help="What to rank; repeat for several. By default, the roots above the findings.",
)
@shared.scenario_option
@shared.model_options
@shared.effort_option
@shared.jobs_option
def command(names: tuple[str, ...], output_format: str, **options: Any) -> None:
    """Rank causes by how much a finding raises their probability.

    With no findings, the model's own target is taken to have happened.
    """
    from fuzzybn.analysis import rank_causes
    from fuzzybn.cli.analysis_words import causes_words, show
    from fuzzybn.cli.arguments import read_targets

    model, findings = shared.read_inputs(options)
    own, seen = model.metadata, findings.evidence or findings.excluded or findings.likelihoods
    if not seen and own.target_state is not None:
        findings.evidence[own.target] = own.target_state
    causes = read_targets(model, names) if names else None
    result = rank_causes(model, findings, causes, alphas=[0], **options)
    show(result, causes_words, model, findings, output_format)
