"""What the plots and pages of both packages are made of. It is not meant for other programs."""

from fuzzybn.report.parts.axes import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    RED,
    add_legend,
    first,
    name_axis,
)
from fuzzybn.report.parts.diagram import Diagram
from fuzzybn.report.parts.labels import wrapped
from fuzzybn.report.parts.page import Page, Plot
from fuzzybn.report.parts.rows import Row, draw_rows, label_rows
from fuzzybn.report.parts.spans import Span, figure
from fuzzybn.report.parts.tables import Table
from fuzzybn.report.parts.words import (
    counted,
    estimate,
    listed,
    probability_estimate,
    quoted,
    range_method,
    range_verdict,
)

__all__ = [
    "BLUE",
    "COLOURS",
    "GREY",
    "MARKERS",
    "RED",
    "Diagram",
    "Page",
    "Plot",
    "Row",
    "Span",
    "Table",
    "add_legend",
    "counted",
    "draw_rows",
    "estimate",
    "figure",
    "first",
    "label_rows",
    "listed",
    "name_axis",
    "probability_estimate",
    "quoted",
    "range_method",
    "range_verdict",
    "wrapped",
]
