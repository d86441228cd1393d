"""``fuzzybn export``: a model's tables as a spreadsheet."""

from __future__ import annotations

import click

from fuzzybn.cli.console import format_option, print_table


@click.command("export")
@click.argument("model")
@click.argument("tables", required=False, type=click.Path(dir_okay=False))
@format_option
def command(model: str, tables: str | None, output_format: str) -> None:
    """Write a model's probabilities to a spreadsheet.

    TABLES ends in .xlsx, .csv or .tsv; without it they are printed. Numbers that the model lacks
    are left blank, to be filled in and read back with 'fuzzybn import'.
    """
    import os

    from fuzzybn.cli.arguments import model_path
    from fuzzybn.errors import InputError
    from fuzzybn.io import export_tables

    path = model_path(model)
    if tables and os.path.exists(tables) and os.path.samefile(path, tables):
        raise InputError(f"{tables} is the model itself; choose another name for the tables")
    frame = export_tables(path, tables)
    if tables is None:
        print_table(frame, output_format)
    else:
        click.echo(f"Wrote {len(frame):,} probabilities to {tables}", err=True)
