"""Tables as text and as HTML. Long ones show their first and last rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import combinations
from math import isclose

from fuzzybn.numbers.number import EXACT_TOLERANCE, FuzzyNumber

MAX_ROWS = 60
RANGE_HEADER = ("most plausible", "low", "high", "range")


def digits(*values: float) -> list[str]:
    """Write values to four significant digits, or enough to tell them apart and from 1."""
    apart = [(a, b) for a, b in combinations((*values, 1.0), 2) if not isclose(a, b, rel_tol=1e-11)]
    count = 4
    while count < 12 and any(f"{a:.{count}g}" == f"{b:.{count}g}" for a, b in apart):
        count += 1
    return [f"{value:.{count}g}" for value in values]


def range_cells(number: FuzzyNumber) -> list[str]:
    """Write a result under `RANGE_HEADER`."""
    if number.is_approximate or number.is_exact:
        verdict = "exact" if number.is_exact else "approximation"
        return [*digits(number.mode, number.low, number.high), verdict]
    reached = [
        outer if isclose(inner, outer, rel_tol=EXACT_TOLERANCE) else inner
        for inner, outer in zip(number.attained(0), number.cut(0), strict=True)
    ]
    *cells, least, most = digits(number.mode, number.low, number.high, *reached)
    return [*cells, f"outer bound; {least} to {most} attained"]


def number_text(number: FuzzyNumber) -> str:
    """Write a crisp number alone, and a fuzzy one as its vertices."""
    if number.is_crisp:
        return digits(number.mode)[0]
    return "(" + ", ".join(digits(*number.vertices)) + ")"


def some_rows(count: int, row: Callable[[int], list[str]]) -> list[list[str]]:
    """Build all of `count` rows, or the two ends with a row of dots between."""
    if count <= MAX_ROWS:
        return [row(at) for at in range(count)]
    head = [row(at) for at in range(MAX_ROWS // 2)]
    return [*head, ["..."] * len(head[0]), *map(row, range(count - MAX_ROWS // 2, count))]


@dataclass(frozen=True)
class Grid:
    """Cells of text under a header, with an optional title above and note below."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    note: str = ""

    def text(self) -> str:
        """Return aligned columns."""
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        lines = [
            "  ".join(map(str.ljust, cells, widths)).rstrip()
            for cells in (self.header, ["-" * width for width in widths], *self.rows)
        ]
        return "\n".join(filter(None, [self.title, *lines, self.note]))

    def html(self) -> str:
        """Return a table element. The classes keep notebooks from reading ``$`` as mathematics."""

        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        caption = f"<caption>{escape(self.title)}</caption>" if self.title else ""
        body = "".join(line("td", cells) for cells in self.rows)
        note = f"<p>{escape(self.note)}</p>" if self.note else ""
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table>{caption}'
            f"<thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>{note}</div>"
        )
