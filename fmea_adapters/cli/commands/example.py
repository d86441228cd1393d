"""``fuzzy-fmea example``: the worksheets and systems that come with the package."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, cast

import click

from fuzzybn import InputError
from fuzzybn.cli.console import format_option, print_table

if TYPE_CHECKING:
    from fmea_adapters.examples import Example


@click.command("example")
@click.argument("name", required=False)
@click.option(
    "--copy",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Copy the example's files into this folder, instead of running it.",
)
@format_option
@click.pass_context
def command(
    context: click.Context, name: str | None, folder: Path | None, output_format: str
) -> None:
    """Run an example, or with no NAME list the examples.

    With --format csv or json, only the example's first command runs.
    """
    from fmea_adapters.examples import example_names, load_example

    if name is not None and folder is not None:
        _copy(load_example(name), folder)
    elif name is not None:
        _run(load_example(name), context.find_root(), output_format)
    elif folder is not None:
        raise InputError("say which example to copy; 'fuzzy-fmea example' lists them")
    else:
        import pandas as pd

        rows = [(name, load_example(name).title) for name in example_names()]
        print_table(pd.DataFrame(rows, columns=["example", "title"]), output_format)


def _run(example: Example, root: click.Context, output_format: str) -> None:
    paths = {file.name: str(file) for file in example.files}
    click.echo(f"{example.title}\nSource: {example.source}", err=True)
    for line in example.commands if output_format == "table" else example.commands[:1]:
        click.echo(f"\n$ fuzzy-fmea {shlex.join(line)}", err=True)
        name, *arguments = (paths.get(word, word) for word in line)
        step = cast(click.Group, root.command).commands[name]
        with step.make_context(name, [*arguments, "--format", output_format], root) as context:
            step.invoke(context)


def _copy(example: Example, folder: Path) -> None:
    from fuzzybn.io.files import write_atomically

    copies = {folder / file.name: file.read_bytes() for file in example.files}
    for path, content in copies.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists already; remove it, or choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in copies.items():
        write_atomically(path, content)
    lines = "".join(f"\n  fuzzy-fmea {shlex.join(line)}" for line in example.commands)
    click.echo(f"Wrote {', '.join(map(str, copies))}. In that folder, try:{lines}", err=True)
