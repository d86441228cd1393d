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
    from fuzzybn.io.yaml_document import parse_document, read_document

__all__ = [
    "Entry",
    "Metadata",
    "Scenario",
    "parse_document",
    "read_document",
    "read_panel",
    "read_quiz",
    "read_replies",
    "read_scale",
    "read_weights",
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
    },
)
