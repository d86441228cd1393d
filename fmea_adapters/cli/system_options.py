"""The options by which ``importance`` and ``prioritize`` read a system and deliver a table."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from fuzzybn import FuzzyWarning, InputError
from fuzzybn.cli.console import print_table

if TYPE_CHECKING:
    from pandas import DataFrame

    from fmea_adapters.systems import System

_FILE = click.Path(dir_okay=False, path_type=Path)
_OPTIONS = [
    click.argument("file", type=_FILE),
    click.option("--data", type=_FILE, help="CSV or xlsx whose rows replace components' data."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option("--encoding", metavar="NAME", help="The encoding of a CSV file, such as cp1252."),
    click.option("--scale", metavar="NAME|FILE", help="The scale of the terms in --data."),
    click.option(
        "--conversion",
        type=click.Choice(["direct", "onisawa"], case_sensitive=False),
        help="Whether those terms are probabilities, or scores for Onisawa's formula.",
    ),
    click.option(
        "--mission-time",
        type=float,
        metavar="TIME",
        help="For rates. By default the system file's, or 8760 within an Open-PSA file.",
    ),
    click.option("--top-event", metavar="GATE", help="The gate or block to analyse."),
    click.option("--max-nodes", type=int, metavar="N", help="The decision diagram's node budget."),
    click.option("--output", "-o", type=_FILE, help="Write the table to a csv, json or xlsx file."),
]


def system_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the file, the ways to read it, and ``--output`` to a command."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def load_system(options: Mapping[str, Any]) -> System:
    """Read the system that the options describe."""
    from fmea_adapters.systems import System
    from fuzzybn import io

    budget = {} if options["max_nodes"] is None else {"max_nodes": options["max_nodes"]}
    system = System.read(
        options["file"], top=options["top_event"], mission_time=options["mission_time"], **budget
    )
    if options["data"] is None:
        refuse_unused(("sheet", "encoding", "scale", "conversion"), "needs --data")
    else:
        scale = options["scale"] and io.read_scale(options["scale"])
        reading = {name: options[name] for name in ("sheet", "encoding", "conversion")}
        system = system.with_data(options["data"], scale=scale, **reading)
    _note_mission_time(system.mission_times, options["mission_time"])
    return system


def _note_mission_time(used: tuple[float, ...], asked: float | None) -> None:
    """Say what time the results hold for, unless it is the one that was asked for."""
    if used == (() if asked is None else (asked,)):
        return
    times = " and ".join(f"{time:g}" for time in used[:4]) + " and others" * (len(used) > 4)
    message = f"failure probabilities from rates are for a mission time of {times}"
    if asked is not None and asked not in used:
        message = "--mission-time changes nothing, because no probability depends on it"
    warnings.warn(message, FuzzyWarning, stacklevel=2)


def refuse_unused(names: tuple[str, ...], reason: str) -> None:
    """Refuse options that were typed and would have no effect."""
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            raise InputError(f"--{name.replace('_', '-')} {reason}")


def deliver(table: DataFrame, options: Mapping[str, Any]) -> None:
    """Print the table, or write it to the file that ``--output`` names."""
    from fuzzybn.io import write_table

    output = options["output"]
    if output is None:
        print_table(table, options["output_format"])
        return
    if any(
        read and read.resolve() == output.resolve() for read in (options["file"], options["data"])
    ):
        raise InputError(f"{output} is an input; choose another name for the output")
    write_table(table, output)
    click.echo(f"Wrote {output}", err=True)


def say(text: str, options: Mapping[str, Any]) -> None:
    """Print words, which stay out of standard output when that holds data."""
    from fuzzybn.io import printable

    click.echo(printable(text), err=options["output_format"] != "table")
