"""The options that the analysis commands share. Like a command's module, it imports little."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from fuzzybn.cli.console import format_option
from fuzzybn.errors import InputError

if TYPE_CHECKING:
    from fuzzybn.io import Scenario

target_option = click.option(
    "--target", "-t", metavar="NODE=STATE", help="What to ask about. By default, the model's own."
)
scenario_option = click.option(
    "--scenario", metavar="NAME", help="Start from one of the model's scenarios."
)
effort_option = click.option(
    "--effort",
    type=click.Choice(["default", "high"], case_sensitive=False),
    default="default",
    help="How hard to work for exact results.",
)
level_option = click.option(
    "--level",
    "--alpha",
    "alpha",
    type=click.FloatRange(0, 1),
    default=0.0,
    help="From 0, which allows every possible input, to 1, for only the most plausible.",
)
jobs_option = click.option(
    "--jobs", "--n-jobs", "-j", "n_jobs", type=int, help="How many processes; -1 for all cores."
)

_FINDINGS = {
    ("--evidence", "-e"): ("NODE=STATE", "What is observed, or with NODE!=STATE ruled out."),
    ("--likelihood",): ("NODE=STATE:P,...", "An uncertain finding, as in Alarm=on:0.8,off:0.1."),
    ("--do",): ("NODE=STATE", "Force a node into a state."),
}


def model_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add MODEL, the findings, --spread and --format. `read_inputs` reads them."""
    spread = "Widen each p of the crisp tables to p ± SPREAD · min(p, 1 - p)."
    command = click.option("--spread", type=float, help=spread)(format_option(command))
    for flags, (form, words) in reversed(_FINDINGS.items()):
        option = click.option(*flags, multiple=True, metavar=form, help=f"{words} May be repeated.")
        command = option(command)
    return click.argument("model_name", metavar="MODEL")(command)


def read_inputs(options: dict[str, Any]) -> tuple[Any, Scenario]:
    """Take the model and the findings out of a command's options."""
    from fuzzybn.cli.arguments import load_model, read_scenario

    model = load_model(options.pop("model_name"), options.pop("spread"))
    findings = [options.pop(name) for name in ("evidence", "likelihood", "do")]
    return model, read_scenario(model, options.pop("scenario", None), *findings)


def read_target(model: Any, text: str | None) -> Any:
    """Read --target into ``{node: state}``, or into the node if it names no state."""
    from fuzzybn.cli.arguments import read_targets

    (node, states), *others = read_targets(model, [text] if text else []).items()
    if others:
        raise InputError(f"--target takes one node here: got {text!r}")
    return {node: states[0]} if len(states) == 1 else node
