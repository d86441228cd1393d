"""``fuzzybn marginals``: every node's probabilities at once."""

from __future__ import annotations

from typing import Any

import click

from fuzzybn.cli import analysis_options as shared


@click.command("marginals")
@shared.scenario_option
@shared.model_options
@shared.effort_option
@shared.jobs_option
def command(output_format: str, **options: Any) -> None:
    """Give the probability of each state of every node."""
    from fuzzybn.analysis import marginals
    from fuzzybn.cli.analysis_words import marginals_words, show

    model, findings = shared.read_inputs(options)
    result = marginals(model, findings, alphas=[0], **options)
    show(result, marginals_words, model, findings, output_format)
