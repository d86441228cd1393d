"""What the plots and pages of both packages are made of. It is not meant for other programs."""

from fuzzybn.report.parts.axes import (
    BLUE,
    COLOURS,
    GREY,
    MARKERS,
    add_legend,
    first,
    name_axis,
    value_axis,
)
from fuzzybn.report.parts.curves import CURVES_CAPTION, within
from fuzzybn.report.parts.diagram import Diagram
from fuzzybn.report.parts.experts import panel_method, panel_tables
from fuzzybn.report.parts.labels import width_of, wrapped
from fuzzybn.report.parts.page import Page, Plot
from fuzzybn.report.parts.rows import Row, draw_rows, label_rows
from fuzzybn.report.parts.spans import Span, figure
from fuzzybn.report.parts.tables import Figures, Table
from fuzzybn.report.parts.words import (
    counted,
    estimate,
    listed,
    overlap_words,
    probability_estimate,
    quoted,
    range_method,
    range_verdict,
    rank_leaders,
)

__all__ = [
    "BLUE",
    "COLOURS",
    "CURVES_CAPTION",
    "GREY",
    "MARKERS",
    "Diagram",
    "Figures",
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
    "overlap_words",
    "panel_method",
    "panel_tables",
    "probability_estimate",
    "quoted",
    "range_method",
    "range_verdict",
    "rank_leaders",
    "value_axis",
    "width_of",
    "within",
    "wrapped",
]
