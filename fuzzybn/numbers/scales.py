"""Linguistic scales: the fuzzy number that each of a set of words stands for."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzybn.errors import InputError
from fuzzybn.numbers.arithmetic import Floats
from fuzzybn.numbers.number import FuzzyNumber
from fuzzybn.numbers.tabular import Tabular

if TYPE_CHECKING:
    from pandas import DataFrame

BUILTIN_SCALES = ("interview", "ignition", "fmea", "trapezoidal")
"""The names that `Scale.of` knows."""

_ACCENTS_AND_INVISIBLES = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\u2060\ufeff]")
# A hyphen joins words only between letters: in "A-" and "3-5" it carries meaning.
_WORD_JOINERS = re.compile(r"_|(?<=[^\W\d])[-\u2010-\u2015](?=[^\W\d])")


def fold(text: object) -> str:
    """Reduce text to lower-case words without accents, so that spellings can be compared.

    Examples
    --------
    >>> fold("  Ocorrência_MÉDIA-alta ")
    'ocorrencia media alta'
    """
    plain = _ACCENTS_AND_INVISIBLES.sub("", unicodedata.normalize("NFKD", str(text)).casefold())
    return " ".join(_WORD_JOINERS.sub(" ", plain).split())


def _key(text: object) -> str:
    letters = fold(text).replace(" ", "")
    return letters.rstrip(".") or letters


class UnknownTermError(InputError, KeyError):
    """A word is not on the scale. It is a KeyError too, as a mapping's users expect."""

    __str__ = InputError.__str__  # KeyError would put the message in quotes


class Scale(Mapping[str, FuzzyNumber], Tabular):
    """A mapping from terms to fuzzy numbers that ignores case, accents and spacing.

    Parameters
    ----------
    terms : mapping
        Each term's number, ``(low, mode, high)``, four vertices or FuzzyNumber.
    name : str, default "custom"
        What messages call the scale.
    aliases : mapping, optional
        Other names for each term, such as translations.
    range : (float, float), optional
        The ends of the axis that the terms lie on; by default, as far as they reach.

    Examples
    --------
    >>> Scale.of("ignition")["Muito  BAIXA"]
    FuzzyNumber.triangular(0.0625, 0.25, 0.4375)
    >>> Scale({"rare": (0, 1, 3), "common": (2, 6, 10)}).range
    (0.0, 10.0)
    """

    def __init__(
        self,
        terms: Mapping[str, Any],
        name: str = "custom",
        aliases: Mapping[str, Sequence[str]] | None = None,
        range: Sequence[float] | None = None,
    ) -> None:
        if not isinstance(terms, Mapping) or not terms:
            raise InputError("a scale needs terms, such as low: [0, 0.1, 0.3]")
        self._name = str(name)
        self._numbers: dict[str, FuzzyNumber] = {}
        self._terms_by_key: dict[str, str] = {}
        for term, value in terms.items():
            self._add_term(str(term).strip(), value)
        self._aliases = self._add_aliases({} if aliases is None else aliases)
        self._range = self._checked_range(range)

    @classmethod
    def of(cls, scale: Scale | str | Mapping[str, Any]) -> Scale:
        """Return a scale given in any form.

        Parameters
        ----------
        scale : Scale, str or mapping
            One of ``"interview"``, ``"ignition"``, ``"fmea"`` and ``"trapezoidal"``; a mapping
            of terms to numbers; or what `to_dict` returns.
        """
        if isinstance(scale, Scale):
            return scale
        if isinstance(scale, str) and fold(scale) in BUILTIN_SCALES:
            return _builtin(fold(scale))
        if not isinstance(scale, Mapping):
            raise InputError(
                f"unknown scale {scale!r}; the built-in ones are {', '.join(BUILTIN_SCALES)}"
            )
        if not isinstance(scale.get("terms"), Mapping):
            return cls(scale)
        for key in scale:
            if key not in ("name", "terms", "aliases", "range"):
                raise InputError(f"unknown key {key!r}; a scale has name, terms, aliases and range")
        return cls(**scale)

    @property
    def name(self) -> str:
        """What messages call the scale."""
        return self._name

    @property
    def range(self) -> tuple[float, float]:
        """The ends of the axis that the terms lie on."""
        return self._range

    def term(self, text: str) -> str:
        """Return the scale's own spelling of a term or of one of its aliases."""
        try:
            return self._terms_by_key[_key(text)]
        except KeyError:
            raise UnknownTermError(
                f"unknown term {text!r}; the {self.name} scale has {', '.join(self)}"
            ) from None

    def aliases(self, term: str) -> tuple[str, ...]:
        """Return the other names of a term. On the built-in scales the first is Portuguese."""
        return self._aliases.get(self.term(term), ())

    def stretched(self, minimum: float, maximum: float) -> Scale:
        """Return the same terms, moved so that the scale runs from `minimum` to `maximum`."""
        start, stop = self.range
        if not minimum < maximum:
            raise InputError(f"the minimum {minimum:g} must be below the maximum {maximum:g}")
        if start == stop:
            raise InputError(f"the {self.name} scale is a single point and cannot be stretched")
        terms = {
            term: np.interp(number.vertices, self.range, (minimum, maximum)).clip(minimum, maximum)
            for term, number in self.items()
        }
        return Scale(terms, self.name, self._aliases, (minimum, maximum))

    def to_dict(self) -> dict[str, Any]:
        """Return plain data for YAML or JSON, which `of` reads back."""
        data: dict[str, Any] = {"name": self.name, "range": list(self.range)}
        data["terms"] = {term: list(number.vertices) for term, number in self.items()}
        if self._aliases:
            data["aliases"] = {term: list(names) for term, names in self._aliases.items()}
        return data

    def to_frame(self) -> DataFrame:
        """Return one row for each term, with its vertices and aliases."""
        import pandas as pd

        vertices = np.array([four_vertices(number) for number in self.values()])
        aliases = [", ".join(self.aliases(term)) for term in self]
        return pd.DataFrame({"term": list(self), **vertex_columns(vertices), "aliases": aliases})

    def __getitem__(self, term: str) -> FuzzyNumber:
        return self._numbers[self.term(term)]

    def __contains__(self, term: object) -> bool:
        return _key(term) in self._terms_by_key

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __repr__(self) -> str:
        return f"<Scale {self.name}: {', '.join(self)}>"

    def _add_term(self, term: str, value: Any) -> None:
        if term in self:
            raise InputError(f"the terms {self.term(term)!r} and {term!r} are the same word")
        try:
            self._numbers[term] = FuzzyNumber.of(four_vertices(FuzzyNumber.of(value)))
        except InputError as error:
            raise InputError(f"term {term!r}: {error}") from None
        self._add_spelling(term, term)

    def _add_aliases(self, aliases: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, ...]]:
        if not isinstance(aliases, Mapping):
            raise InputError("aliases must list other names by term, such as low: [baixo]")
        added: dict[str, tuple[str, ...]] = {}
        for text, names in aliases.items():
            term = self.term(text)
            for alias in names if isinstance(names, list | tuple) else [names]:
                self._add_spelling(str(alias), term)
                added[term] = (*added.get(term, ()), str(alias))
        return added

    def _add_spelling(self, spelling: str, term: str) -> None:
        if not _key(spelling):
            raise InputError("a term or an alias cannot be blank")
        owner = self._terms_by_key.setdefault(_key(spelling), term)
        if owner != term:
            raise InputError(f"{spelling!r} cannot mean both {owner!r} and {term!r}")

    def _checked_range(self, ends: Sequence[float] | None) -> tuple[float, float]:
        low = min(number.low for number in self._numbers.values())
        high = max(number.high for number in self._numbers.values())
        if ends is None:
            return low, high
        is_pair = isinstance(ends, list | tuple) and len(ends) == 2
        if not (is_pair and all(isinstance(end, Real) and np.isfinite(end) for end in ends)):
            raise InputError(f"a scale's range is two numbers, such as [0, 10]: got {ends!r}")
        if low < ends[0] or high > ends[1]:
            raise InputError(
                f"the terms run from {low:g} to {high:g}, outside the range {list(ends)}"
            )
        return float(ends[0]), float(ends[1])


def four_vertices(number: FuzzyNumber) -> tuple[float, ...]:
    """Return a triangle or a trapezoid as ``(a, b, c, d)``, and refuse a curved number."""
    lower, upper = number.cuts()
    if len(lower) > 2:
        slack = 1e-9 * (number.high - number.low)
        for ends in (lower, upper):
            if not np.allclose(ends, np.interp(number.alphas, (0, 1), ends[[0, -1]]), 0, slack):
                raise InputError(f"{number} has curved sides; give a triangle or a trapezoid")
    return float(lower[0]), float(lower[-1]), float(upper[-1]), float(upper[0])


def vertex_columns(vertices: Floats) -> dict[str, Floats]:
    """Name the columns of rows ``(a, b, c, d)``; the core has its own only among trapezoids."""
    a, b, c, d = vertices.T
    if (b < c).any():
        return {"low": a, "core_low": b, "core_high": c, "high": d}
    return {"low": a, "mode": b, "high": d}


@cache
def _builtin(name: str) -> Scale:
    data = json.loads(files(__package__).joinpath("scales.json").read_text(encoding="utf-8"))
    return Scale(name=name, **data[name])
