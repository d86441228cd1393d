"""Tables as text and as HTML. Long ones show their first and last rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape

from fuzzybn.numbers.number import FuzzyNumber

MAX_ROWS = 60


def digits(*values: float) -> list[str]:
    """Write values to four significant digits, or enough to tell them apart and from 1."""
    distinct = len({f"{value:.12g}" for value in (*values, 1.0)})
    for count in range(4, 13):
        shown = [f"{value:.{count}g}" for value in values]
        if len({*shown, "1"}) == distinct:
            break
    return shown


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
