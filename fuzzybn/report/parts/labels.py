"""Users' names as plot labels: wrapped, shortened, never read as mathematics, in a fitting font."""

from __future__ import annotations

import unicodedata
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.text import Text

from fuzzybn.io.text import printable

_LONGEST = 2000  # characters; no label shows more, so no time goes into them


def one_line(name: Any) -> str:
    """Return a name as one line without control characters."""
    return " ".join(printable(str(name)).split())


def width_of(text: str) -> int:
    """Count the columns of the widest line; East Asian letters take two."""
    return max(sum(map(_columns, line)) for line in text.split("\n"))


def wrapped(name: Any, width: int, lines: int = 2) -> str:
    r"""Break a name into lines. One too long loses its middle, as names often differ at the end.

    Examples
    --------
    >>> wrapped("Seal of the feed pump leaks on train B", 16)
    'Seal of the feed\npump l…n train B'
    """
    rest = one_line(name)
    done: list[str] = []
    if len(rest) > _LONGEST:
        rest = rest[: _LONGEST // 2] + rest[-_LONGEST // 2 :]
    while width_of(rest) > width and len(done) < lines - 1:
        head = _head(rest, width)
        breaks = [at + 1 for at, char in enumerate(rest[: len(head)]) if char in " _-=,/"]
        if rest[len(head)] != " " and breaks and breaks[-1] > len(head) // 3:
            head = head[: breaks[-1]]
        done.append(head.rstrip())
        rest = rest[len(head) :].lstrip()
    if width_of(rest) > width:
        start = _head(rest, width * 2 // 5)
        rest = f"{start}…{_head(rest[::-1], width - width_of(start) - 1)[::-1]}"
    return "\n".join([*done, rest])


def in_line(text: str) -> str:
    """Fence in Arabic or Hebrew, which would otherwise turn around the figures next to it."""
    is_leftward = any(unicodedata.bidirectional(char) in ("R", "AL") for char in text)
    return f"\u200e{text}\u200e" if is_leftward else text


def literal(label: Text) -> Text:
    """Make a label show its text as it is, in whichever installed fonts have its letters."""
    label.set_parse_math(False)
    label.set_usetex(False)
    own = list(rcParams["font.family"])
    known = _letters(font_manager.findfont(font_manager.FontProperties(family=own)))
    missing = sorted({ord(char) for char in label.get_text() if char != "\n"} - known)
    if others := list(dict.fromkeys(filter(None, map(_family_with, missing)))):
        label.set_fontfamily(own + others)
    return label


def _columns(char: str) -> int:
    if unicodedata.combining(char):
        return 0
    return 2 if unicodedata.east_asian_width(char) in "WF" else 1


def _head(text: str, width: int) -> str:
    for at, char in enumerate(text):
        if (width := width - _columns(char)) < 0:
            return text[:at]
    return text


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # matplotlib's list of fonts can outlive a font
        return frozenset()


@cache
def _family_with(letter: int) -> str | None:
    """Name an upright installed font that has a letter, a sans-serif one if possible."""
    fonts = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    fonts.sort(key=lambda font: (font.weight not in (400, "normal"), "Sans" not in font.name))
    # "Last Resort" claims every letter, and draws a box for each.
    usable = (font for font in fonts if not font.name.replace(" ", "").startswith("LastResort"))
    return next((font.name for font in usable if letter in _letters(font.fname)), None)
