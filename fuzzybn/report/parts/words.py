"""The sentences that every page uses, for a reader who has never met a fuzzy number."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from fuzzybn.report.parts.labels import in_line, wrapped
from fuzzybn.report.parts.spans import Span, tick_text

_NAMED = 4


def quoted(name: Any) -> str:
    """Put a name in quotes, for a sentence."""
    return f"“{in_line(wrapped(name, 160, lines=1))}”"


def listed(words: Sequence[str]) -> str:
    """Join a few words, and count the rest.

    Examples
    --------
    >>> listed("abc"), listed("abcdefg")
    ('a, b and c', 'a, b, c, d and 3 more')
    """
    shown = list(words)
    if len(shown) > _NAMED + 1:
        shown[_NAMED:] = [f"{len(shown) - _NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def rank_leaders(names: Sequence[Any], spans: Sequence[Span]) -> tuple[str, int]:
    """Name and count those whose most plausible value ties with the first one's."""
    pairs = zip(names, spans, strict=True)
    tied = [quoted(name) for name, span in pairs if math.isclose(span.mode, spans[0].mode)]
    return listed(tied), len(tied)


def overlap_words(spans: Sequence[Span]) -> str:
    """Warn if the first of a ranking may not be first under other inputs."""
    best, *others = spans
    if any(own.high > best.low and not (own.is_crisp and best.is_crisp) for own in others):
        return "Its range overlaps that of another, so the order may depend on the inputs."
    return ""


def counted(count: int, noun: str) -> str:
    """Write a count with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def estimate(span: Span, aside: str = "") -> str:
    """Continue a sentence that ends in "is" with a value and its range."""
    if span.is_crisp:
        return span.mode_text() + aside
    low, high = span.ends()
    lies = "lies roughly" if span.approximate else "lies"
    high += "*" * span.is_open
    return f"most plausibly {span.mode_text()}{aside}, and {lies} between {low} and {high}"


def probability_estimate(span: Span) -> str:
    """Do as `estimate` does, and add the odds of a probability that is not large."""
    if not 1e-13 < span.mode <= 0.25:
        return estimate(span)
    count = float(f"{1 / span.mode:.2g}")
    for size, word in (1e12, "trillion"), (1e9, "billion"), (1e6, "million"):
        if count >= size:
            return estimate(span, f" (about 1 in {tick_text(count / size)} {word})")
    return estimate(span, f" (about 1 in {count:,g})")


def range_verdict(spans: Iterable[Span]) -> str:
    """Say what the ranges promise. They are called exact only if each is proved so."""
    given = list(spans)
    if any(span.approximate for span in given):
        return (
            "These ranges are approximations by L-R arithmetic, for comparison with the "
            "literature. They guarantee nothing, and can reach outside 0 to 1."
        )
    if all(span.is_crisp for span in given):
        return "These figures have no range, as the inputs allow only one value for each."
    if all(span.exact for span in given):
        return "The ranges are exact: the inputs allow both ends of each, and nothing outside it."
    return (
        "The inputs allow nothing outside these ranges. One that is marked * may be wider than "
        "it needs to be."
    )


def range_method(spans: Iterable[Span]) -> list[str]:
    """Explain how to read the figures."""
    given = list(spans)
    if all(span.is_crisp for span in given):
        return []
    words = [
        "Each uncertain input is a range with a most plausible value: a fuzzy number. A result's "
        "most plausible value comes from those of the inputs, and its range from letting all "
        "inputs vary within theirs. It is not a confidence interval, and it holds only as far as "
        "the model and the inputs do. Ranges are rounded outward."
    ]
    if any(span.is_open for span in given):
        words.append(
            "For a range marked *, it is proved that no value lies outside it: it is guaranteed. "
            "Inputs were found that reach the ends of a narrower range, the attained one. The true "
            "range lies between the two."
        )
    return words
