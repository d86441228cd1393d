"""Model files, and the one reader and writer of CSV files and workbooks."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.io.entry import Entry
    from fuzzybn.io.metadata import Metadata, Scenario
    from fuzzybn.io.yaml_document import parse_document, read_document

__all__ = ["Entry", "Metadata", "Scenario", "parse_document", "read_document"]

__getattr__ = lazy_exports(
    __name__,
    {
        "Entry": "entry",
        "Metadata": "metadata",
        "Scenario": "metadata",
        "parse_document": "yaml_document",
        "read_document": "yaml_document",
    },
)
