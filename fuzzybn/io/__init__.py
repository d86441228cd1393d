"""Model files, and the one reader and writer of CSV files and workbooks."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.io.entry import Entry
    from fuzzybn.io.metadata import Metadata, Scenario
    from fuzzybn.io.model_files import read_model, write_model
    from fuzzybn.io.panel import read_panel
    from fuzzybn.io.panel_weights import read_weights
    from fuzzybn.io.quiz import read_quiz, read_replies
    from fuzzybn.io.scale import read_scale
    from fuzzybn.io.sources import list_sources
    from fuzzybn.io.spreadsheet_export import export_tables
    from fuzzybn.io.spreadsheet_import import import_tables
    from fuzzybn.io.table_reader import (
        HEADER_ROWS,
        Percent,
        Row,
        Sheet,
        Table,
        Unreadable,
        cell_text,
        column_letter,
        read_sheets,
        read_table,
        to_number,
        to_numbers,
    )
    from fuzzybn.io.table_writer import table_text, write_table
    from fuzzybn.io.text import printable, read_text
    from fuzzybn.io.yaml_document import parse_document, read_document

__all__ = [
    "HEADER_ROWS",
    "Entry",
    "Metadata",
    "Percent",
    "Row",
    "Scenario",
    "Sheet",
    "Table",
    "Unreadable",
    "cell_text",
    "column_letter",
    "export_tables",
    "import_tables",
    "list_sources",
    "parse_document",
    "printable",
    "read_document",
    "read_model",
    "read_panel",
    "read_quiz",
    "read_replies",
    "read_scale",
    "read_sheets",
    "read_table",
    "read_text",
    "read_weights",
    "table_text",
    "to_number",
    "to_numbers",
    "write_model",
    "write_table",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "Entry": "entry",
        "HEADER_ROWS": "table_reader",
        "Metadata": "metadata",
        "Percent": "table_reader",
        "Row": "table_reader",
        "Scenario": "metadata",
        "Sheet": "table_reader",
        "Table": "table_reader",
        "Unreadable": "table_reader",
        "cell_text": "table_reader",
        "column_letter": "table_reader",
        "export_tables": "spreadsheet_export",
        "import_tables": "spreadsheet_import",
        "list_sources": "sources",
        "parse_document": "yaml_document",
        "printable": "text",
        "read_document": "yaml_document",
        "read_model": "model_files",
        "read_panel": "panel",
        "read_quiz": "quiz",
        "read_replies": "quiz",
        "read_scale": "scale",
        "read_sheets": "table_reader",
        "read_table": "table_reader",
        "read_text": "text",
        "read_weights": "panel_weights",
        "table_text": "table_writer",
        "to_number": "table_reader",
        "to_numbers": "table_reader",
        "write_model": "model_files",
        "write_table": "table_writer",
    },
)
