"""A panel's opinions, items by experts, as one array of trapezoids."""

from __future__ import annotations

import math
import sys
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fuzzybn.elicit.answers import read_number
from fuzzybn.elicit.interview import Bisection, Interview
from fuzzybn.elicit.weights import is_named, labelled, name_of
from fuzzybn.errors import InputError, LimitError
from fuzzybn.numbers import BUILTIN_SCALES, FuzzyNumber, Scale
from fuzzybn.numbers.arithmetic import Floats
from fuzzybn.numbers.scales import four_vertices

ScaleLike = Scale | str | Mapping[str, Any]

MAX_SIMILARITIES = 50_000_000
"""The most items × experts × experts in one panel; their similarities take 400 MB."""

SKIPPED = (math.nan,) * 4
_TRIANGLE = [0, 1, 1, 2]


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """What each expert thinks of each item. Build one with `of` or `fuzzybn.io.read_panel`.

    Attributes
    ----------
    items, experts : tuple
        Their names. An item that several columns identify is a tuple.
    vertices : numpy.ndarray
        ``(items, experts, 4)``: each opinion as a trapezoid, or NaN where it was skipped.
    scale : Scale or None
        The scale that terms were read on.
    weights : dict or None
        The experts' weights, if they came with the opinions.
    item_columns : tuple of str
        The headings of the items in tables.
    ranked_within : str or None
        One of those headings, such as a criterion, whose values are ranked separately.
    """

    items: tuple[Hashable, ...]
    experts: tuple[Hashable, ...]
    vertices: Floats
    scale: Scale | None = None
    weights: dict[Hashable, float] | None = None
    item_columns: tuple[str, ...] = ("item",)
    ranked_within: str | None = None

    @classmethod
    def of(cls, opinions: Any, scale: ScaleLike | None = None) -> Panel:
        """Gather opinions given in any form.

        Parameters
        ----------
        opinions : mapping, sequence, DataFrame, numpy.ndarray or Panel
            A row for each item, which holds the opinions by expert or by position. An array is
            ``(items, experts, 3 or 4)``, with NaN for a skipped opinion.
        scale : Scale, str or mapping, optional
            Needed if any opinion is a term.
        """
        scale = None if scale is None else Scale.of(scale)
        if isinstance(opinions, Panel):
            return opinions if scale is None else replace(opinions, scale=scale)
        if _is_vertex_array(opinions):
            rated, raters = opinions.shape[:2]
            check_size(rated, raters)
            vertices = opinions[..., _TRIANGLE] if opinions.shape[2] == 3 else opinions
            if _are_valid(vertices):
                return cls(tuple(range(rated)), tuple(range(raters)), vertices.astype(float), scale)
        rows = labelled(opinions, "items")
        cells = {item: labelled(row, "the experts' opinions") for item, row in rows.items()}
        if len({len(cells[item]) for item, row in rows.items() if not is_named(row)}) > 1:
            raise InputError("every item needs as many opinions; give None for a skipped one")
        experts = tuple({expert: None for row in cells.values() for expert in row})
        check_size(len(cells), len(experts))
        vertices = np.empty((len(cells), len(experts), 4))
        reader = OpinionReader(scale)
        for position, (item, row) in enumerate(cells.items()):
            try:
                vertices[position] = reader.row({expert: row.get(expert) for expert in experts})
            except InputError as error:
                raise InputError(f"{name_of(item, 'item')}, {error}") from None
        return cls(tuple(cells), experts, vertices, scale)

    def __repr__(self) -> str:
        return f"<Panel of {len(self.items)} items by {len(self.experts)} experts>"


class OpinionReader:
    """Turns opinions into four vertices each, looking any one term up only once."""

    def __init__(self, scale: Scale | None) -> None:
        self._scale = scale
        self._texts: dict[str, tuple[float, ...]] = {}

    def row(self, opinions: Mapping[Hashable, Any]) -> list[tuple[float, ...]]:
        """Read every expert's opinion of one item."""
        vertices = []
        for expert, opinion in opinions.items():
            try:
                vertices.append(self._read(opinion))
            except InputError as error:
                raise InputError(f"{name_of(expert)}: {error}") from None
        return vertices

    def _read(self, opinion: Any) -> tuple[float, ...]:
        if hasattr(opinion, "tolist"):  # arrays, NumPy scalars and rows of a frame
            opinion = opinion.tolist()
        if isinstance(opinion, list | tuple):
            return _listed_vertices(opinion)
        if isinstance(opinion, str):
            if opinion not in self._texts:
                self._texts[opinion] = self._read_text(opinion)
            return self._texts[opinion]
        if _is_missing(opinion):
            return SKIPPED
        if isinstance(opinion, Interview | Bisection):
            opinion = opinion.median()
        vertices = four_vertices(FuzzyNumber.of(opinion))
        if not math.isfinite(vertices[3] - vertices[0]):
            raise InputError(f"an opinion must be bounded: got {opinion}")
        return vertices

    def _read_text(self, text: str) -> tuple[float, ...]:
        if not text.strip():
            return SKIPPED
        if self._scale is not None and text in self._scale:
            return four_vertices(self._scale[text])
        if any(character.isdigit() for character in text):
            return (read_number(text, "the opinion"),) * 4
        if self._scale is None:
            raise InputError(
                f"the term {text!r} needs a scale: your own, or one of {', '.join(BUILTIN_SCALES)}"
            )
        return four_vertices(self._scale[text])


def check_size(items: int, experts: int) -> None:
    """Refuse a panel that is empty or past the limit."""
    if not items or not experts:
        raise InputError("there are no opinions to aggregate")
    if items * experts**2 > MAX_SIMILARITIES:
        raise LimitError(
            f"{items:,} items by {experts:,} experts pass the limit of {MAX_SIMILARITIES:,} "
            "similarities (items × experts × experts); aggregate the items in parts"
        )


def _listed_vertices(values: list[Any] | tuple[Any, ...]) -> tuple[float, ...]:
    # Ordered floats are the usual case, and skip the cost of building a FuzzyNumber.
    if len(values) in (3, 4) and set(map(type, values)) <= {float, int, np.float64}:
        a, b, c, d = values[0], values[1], values[-2], values[-1]
        if -math.inf < a <= b <= c <= d < math.inf:
            return a, b, c, d
    if values and all(map(_is_missing, values)):
        return SKIPPED
    numbers = [read_number(x, "a vertex") if isinstance(x, str) else x for x in values]
    return four_vertices(FuzzyNumber.of(numbers))


def _is_missing(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or value is getattr(sys.modules.get("pandas"), "NA", None)


def _is_vertex_array(opinions: Any) -> bool:
    return (
        isinstance(opinions, np.ndarray)
        and opinions.dtype.kind in "fi"
        and opinions.shape[2:] in ((3,), (4,))
    )


def _are_valid(vertices: Floats) -> bool:
    ordered = (vertices[..., :-1] <= vertices[..., 1:]).all(axis=2)
    valid = ordered & np.isfinite(vertices).all(axis=2)
    return bool((valid | np.isnan(vertices).all(axis=2)).all())
