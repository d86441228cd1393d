"""``fuzzybn query``: the fuzzy probability of some states, given what is known."""

from __future__ import annotations

from typing import Any

import click

from fuzzybn.cli.console import format_option, print_table
from fuzzybn.cli.reporting import report_option, write_report


def _choice(flag: str, choices: list[str], help: str) -> Any:
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(flag, type=kind, default=choices[0], show_default=True, help=help)


@click.command("query")
@click.argument("model_name", metavar="MODEL")
@click.option(
    "--target",
    "-t",
    "targets",
    multiple=True,
    metavar="NODE[=STATE]",
    help="What to ask about; repeat for several. By default, the model's own target.",
)
@click.option("--joint", is_flag=True, help="Give the targets' combinations, not each one alone.")
@click.option(
    "--evidence",
    "-e",
    multiple=True,
    metavar="NODE=STATE",
    help="What is observed, or with NODE!=STATE what is ruled out; repeat for several.",
)
@click.option(
    "--likelihood",
    "likelihoods",
    multiple=True,
    metavar="NODE=STATE:P,...",
    help="An uncertain finding: how likely it is under each state, as in Alarm=on:0.8,off:0.1.",
)
@click.option("--do", multiple=True, metavar="NODE=STATE", help="Force a node into a state.")
@click.option("--scenario", metavar="NAME", help="Start from one of the model's scenarios.")
@click.option(
    "--spread",
    type=float,
    help="Widen each p of the crisp tables to p ± SPREAD · min(p, 1 - p).",
)
@_choice("--method", ["bounds", "lr"], "Guaranteed ranges, or the literature's L-R arithmetic.")
@_choice("--product", ["secant", "tangent", "symmetric"], "The product rule of --method lr.")
@_choice("--effort", ["default", "high"], "How hard to work for an exact range.")
@click.option(
    "--levels",
    "--alphas",
    metavar="LIST|N",
    help="Show the range at these levels of plausibility (0,0.5,1), or at N even ones.",
)
@click.option("--memory-limit", metavar="SIZE", help="Refuse a larger query, as in 500M or 8G.")
@format_option
@report_option
def command(
    model_name: str,
    targets: tuple[str, ...],
    evidence: tuple[str, ...],
    likelihoods: tuple[str, ...],
    do: tuple[str, ...],
    scenario: str | None,
    spread: float | None,
    levels: str | None,
    memory_limit: str | None,
    output_format: str,
    report: str | None,
    **options: Any,
) -> None:
    """Give a probability's most plausible value and its range.

    MODEL is a model file, a BIF, XMLBIF, XDSL or NET file, or the name of an example.
    """
    from fuzzybn.cli import arguments
    from fuzzybn.cli.answers import answers_frame, compute_answers

    shown = arguments.read_levels(levels) if levels is not None else None
    options["alphas"] = shown or [0.0, 1.0]
    options["memory_limit"] = None if memory_limit is None else arguments.read_size(memory_limit)
    model = arguments.load_model(model_name, spread)
    findings = arguments.read_scenario(model, scenario, evidence, likelihoods, do)
    asked = arguments.read_targets(model, targets)
    answers = compute_answers(model, asked, findings, **options)
    if output_format == "table":
        _say(model, findings, answers, shown, spread, options)
    else:
        print_table(answers_frame(answers, shown or [0.0]), output_format)
    if report:
        from fuzzybn.report.pages.query import query_page

        options["alphas"] = None
        curves = compute_answers(model, asked, findings, **options)
        page = query_page(
            model,
            findings,
            answers,
            curves,
            memory_limit=options["memory_limit"],
            levels=shown,
            source=model_name,
            spread=spread,
        )
        write_report(page, report)


def _say(
    model: Any,
    findings: Any,
    answers: list[Any],
    shown: list[float] | None,
    spread: float | None,
    options: dict[str, Any],
) -> None:
    from fuzzybn.cli.answers import answers_text
    from fuzzybn.cli.arguments import scenario_words
    from fuzzybn.io.text import printable

    given = scenario_words(findings)
    if heading := "\n".join(filter(None, [model.metadata.title, given and f"Given {given}"])):
        click.echo(printable(heading) + "\n")
    click.echo(answers_text(answers, shown))
    if options["method"] == "lr":
        return
    if options["effort"] == "default" and not all(answer.number.is_exact for answer in answers):
        click.echo("--effort high may close the gap.")
    if spread is None and all(cpd.is_crisp for cpd in model.cpds):
        click.echo("The model has no ranges of its own; --spread 0.1 gives each number some.")
