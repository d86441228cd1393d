"""``fuzzy-fmea compare``: the ranking methods side by side."""

from typing import Any

import click

from fmea_adapters.cli import worksheet_options as shared
from fuzzybn import InputError
from fuzzybn.cli.console import format_option, print_table
from fuzzybn.cli.reporting import report_option, write_report

_TITLES = {
    "ranks": "Rank by each method",
    "correlations": "Rank correlations",
    "disagreements": "Widest disagreements",
    "beta-ranges": "Order over each range of beta",
    "plain-average": "Ranks under plain averaging",
}
_DISAGREEMENTS_PRINTED = 5


@click.command("compare")
@click.option(
    "--method",
    "-m",
    "methods",
    type=click.Choice(shared.METHODS, case_sensitive=False),
    multiple=True,
    help="Repeat it to choose methods.  [default: all that apply]",
)
@click.option(
    "--show",
    type=click.Choice(list(_TITLES), case_sensitive=False),
    help="One table alone. CSV and JSON hold one table: the ranks, unless you choose.",
)
@shared.reading_options
@shared.method_options
@shared.output_option
@format_option
@report_option
def command(methods: tuple[str, ...], show: str | None, output_format: str, **options: Any) -> None:
    """Set the ranking methods side by side.

    Shows each mode's rank by each method, the rank correlations, and the modes on which the
    methods disagree most. For a panel, also the ranges of beta over which each order holds, and the
    ranks if the experts were simply averaged.
    """
    from fmea_adapters.fmea import compare

    worksheet = shared.load_worksheet(options)
    if show in ("beta-ranges", "plain-average") and worksheet.panel is None:
        raise InputError(f"{worksheet.source}: --show {show} needs the ratings of several experts")
    chosen = shared.chosen_method_options(options)
    result = compare(worksheet, methods or None, **chosen)
    found = {
        name: getattr(result, name.replace("-", "_")) for name in ([show] if show else _TITLES)
    }
    tables = {_TITLES[name]: table for name, table in found.items() if table is not None}
    if options["output"]:
        shared.save(tables, worksheet, options["output"], ", ".join(methods or ["all that apply"]))
    elif show or output_format != "table":
        print_table(next(iter(tables.values())), output_format)
    else:
        tables[_TITLES["disagreements"]] = result.disagreements.head(_DISAGREEMENTS_PRINTED)
        for at, (title, table) in enumerate(tables.items()):
            click.echo("\n" * bool(at) + title + (": none" if table.empty else "\n"))
            if not table.empty:
                print_table(table, output_format)
    if options["report"]:
        from fmea_adapters.report.pages.comparison import comparison_page

        page = comparison_page(worksheet, result, chosen, options["file"])
        write_report(page, options["report"])
