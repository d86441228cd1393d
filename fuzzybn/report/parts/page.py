"""One self-contained web page: the answer, plots, inputs and method, in that order."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from importlib import metadata, resources
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup, escape
from matplotlib import style

from fuzzybn.io.text import printable
from fuzzybn.report.parts.axes import FittingFigure
from fuzzybn.report.parts.tables import Table

_ROWS_IN_ANSWER = 12
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])


class Plot(NamedTuple):
    """A plot's title, how to read it, and a function that draws it on ``ax``."""

    title: str
    caption: str
    draw: Callable[..., Any]


@dataclass
class Page:
    """What a report says. All of it is plain text, and is escaped.

    Attributes
    ----------
    kind, title, description : str
        The sort of analysis, its subject, and the subject's own description.
    answer : list of str
        Paragraphs, of which the first is the headline.
    tables : list of Table
        The results. The start of the first goes with the answer, and the rest after the plots.
    plots : list of Plot
    inputs : list of str or Table
    method : list of str
    notes : list of str
        What was assumed or left out on the way.
    command : str
        What makes this page again.
    """

    kind: str
    title: str
    answer: list[str]
    tables: list[Table]
    plots: list[Plot]
    inputs: list[str | Table]
    method: list[str]
    description: str = ""
    notes: list[str] = field(default_factory=list)
    command: str = ""

    def html(self) -> str:
        """Return the page."""
        environment = jinja2.Environment(
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
        )
        environment.filters["unbroken"] = _unbroken
        source = (resources.files(__package__) / "page.html.jinja").read_text(encoding="utf-8")
        tables = [table for table in self.tables if table.rows]
        is_short = bool(tables) and tables[0].total <= _ROWS_IN_ANSWER
        return environment.from_string(source).render(
            page=self,
            summary=[t if is_short else t.head(_ROWS_IN_ANSWER - 2) for t in tables[:1]],
            details=tables[is_short:],
            plots=[(plot, _svg(plot, at)) for at, plot in enumerate(self.plots)],
            version=_version(),
            today=date.today().isoformat(),
        )


def _unbroken(text: str) -> Markup:
    """Escape text, and keep a line from ending inside a number such as 1.6e-8."""
    safe = str(escape(printable(text)))
    return Markup(re.sub(r"[+−]?\d(\.\d{1,12})?e-\d+", r'<span class="number">\g<0></span>', safe))


def _svg(plot: Plot, number: int) -> Markup:
    """Draw a plot whose text stays text, so that the reader's fonts supply any letters we lack."""
    settings = {"svg.fonttype": "none", "svg.hashsalt": str(number)}
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, file = FittingFigure(layout="constrained"), io.StringIO()
        plot.draw(ax=figure.add_subplot())
        figure.savefig(
            file, format="svg", metadata=_NO_METADATA, bbox_inches="tight", pad_inches=0.04
        )
    drawing = file.getvalue()
    # Every plot would repeat the same names of groups. matplotlib has escaped the text itself.
    return Markup(re.sub(r'<g id="[^"]*"', "<g", drawing[drawing.index("<svg") :]))


def _version() -> str:
    try:
        return metadata.version("fuzzybn")
    except metadata.PackageNotFoundError:  # run from a checkout that was never installed
        return ""
