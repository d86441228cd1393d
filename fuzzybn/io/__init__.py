"""Model files, and the one reader and writer of CSV files and workbooks."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.io.entry import Entry
    from fuzzybn.io.metadata import Metadata, Scenario
    from fuzzybn.io.panel import read_panel
    from fuzzybn.io.panel_weights import read_weights
    from fuzzybn.io.quiz import read_quiz, read_replies
    from fuzzybn.io.scale import read_scale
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
    "parse_document",
    "printable",
    "read_document",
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
    "write_table",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "Entry": "entry",
        "Metadata": "metadata",
        "Scenario": "metadata",
        "parse_document": "yaml_document",
        "read_document": "yaml_document",
        "read_panel": "panel",
        "read_weights": "panel_weights",
        "read_quiz": "quiz",
        "read_replies": "quiz",
        "read_scale": "scale",
        "HEADER_ROWS": "table_reader",
        "Percent": "table_reader",
        "Row": "table_reader",
        "Sheet": "table_reader",
        "Table": "table_reader",
        "Unreadable": "table_reader",
        "cell_text": "table_reader",
        "column_letter": "table_reader",
        "read_sheets": "table_reader",
        "read_table": "table_reader",
        "to_number": "table_reader",
        "to_numbers": "table_reader",
        "table_text": "table_writer",
        "write_table": "table_writer",
        "printable": "text",
        "read_text": "text",
    },
)
