"""ELECTRE II on any decision matrix. The alternative that ranks first is the most critical."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fmea_adapters.decision import kernel
from fmea_adapters.decision.kernel import Floats, Ints, Relation
from fuzzybn.errors import FuzzyWarning, InputError, LimitError
from fuzzybn.numbers.tabular import Tabular

if TYPE_CHECKING:
    from networkx import DiGraph

MAX_ALTERNATIVES = 2_000


@dataclass(frozen=True)
class Thresholds:
    """The least concordance and the most discordance of a strong and of a weak outranking."""

    c_strong: float = 0.7
    c_weak: float = 0.4
    d_strong: float = 0.3
    d_weak: float = 0.6

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
                raise InputError(f"the threshold {name} must be from 0 to 1: got {value!r}")
        for lesser, greater in (("c_weak", "c_strong"), ("d_strong", "d_weak")):
            if getattr(self, lesser) > getattr(self, greater):
                raise InputError(
                    f"the thresholds are out of order: {lesser} {getattr(self, lesser):g} is above "
                    f"{greater} {getattr(self, greater):g}"
                )

    @classmethod
    def of(cls, given: Thresholds | Mapping[str, float] | None) -> Thresholds:
        """Read thresholds from a mapping; those it leaves out keep their defaults."""
        if isinstance(given, Thresholds):
            return given
        if not isinstance(given, Mapping | None) or set(given or ()) - set(vars(cls())):
            raise InputError(f"the thresholds are named {', '.join(vars(cls()))}: got {given!r}")
        return cls(**given or {})

    def relations(self, concordance: Floats, discordance: Floats) -> tuple[Relation, Relation]:
        """Return the strong and the weak relation as Boolean matrices."""
        c_strong, c_weak, d_strong, d_weak = astuple(self)
        return (
            kernel.relation(concordance, discordance, c_strong, d_strong),
            kernel.relation(concordance, discordance, c_weak, d_weak),
        )


@dataclass(frozen=True, eq=False, repr=False)
class Outranking(Tabular):
    """The result of `electre`, with every step on the way to it.

    Attributes
    ----------
    matrix : DataFrame
        The alternatives' values on the criteria.
    weights : Series
        By criterion; they sum to 1.
    concordance, discordance : DataFrame
        For "the row outranks the column".
    thresholds : Thresholds
        Those that were applied.
    """

    matrix: pd.DataFrame
    weights: pd.Series
    concordance: pd.DataFrame
    discordance: pd.DataFrame
    thresholds: Thresholds
    _relations: tuple[Relation, Relation] = field(init=False)
    _orders: tuple[Ints, Ints] = field(init=False)

    def __post_init__(self) -> None:
        found = self.thresholds.relations(self.concordance.to_numpy(), self.discordance.to_numpy())
        object.__setattr__(self, "_relations", found)
        object.__setattr__(self, "_orders", kernel.orders(*found))

    @property
    def strong(self) -> DiGraph:
        """An edge from each alternative to those that it outranks strongly."""
        return self._graph(self._relations[0])

    @property
    def weak(self) -> DiGraph:
        """The same for weak outranking, which every strong one also is."""
        return self._graph(self._relations[1])

    @property
    def descending(self) -> list[list[Any]]:
        """Groups of tied alternatives, found from the top down; the most critical first."""
        return self._groups(self._orders[0])

    @property
    def ascending(self) -> list[list[Any]]:
        """Groups found from the bottom up; the most critical first."""
        return self._groups(self._orders[1])

    @property
    def final(self) -> DiGraph:
        """The intersection of both orders: an edge to every alternative that comes later."""
        return self._graph(kernel.intersection(*self._orders))

    @property
    def ranking(self) -> list[list[Any]]:
        """The layers of `final`. Within one, alternatives are tied or cannot be compared."""
        return self._groups(kernel.ranks(*self._orders))

    def to_frame(self) -> pd.DataFrame:
        """Return each alternative's rank and its place in both orders, most critical first."""
        columns = {
            self.matrix.index.name or "alternative": list(self.matrix.index),
            "rank": kernel.ranks(*self._orders),
            "descending": self._orders[0],
            "ascending": self._orders[1],
        }
        return pd.DataFrame(columns).sort_values("rank", kind="stable", ignore_index=True)

    def pairs(self) -> pd.DataFrame:
        """Return a row for each ordered pair, with its indices and how `a` outranks `b`."""
        a, b = np.nonzero(~np.eye(len(self.matrix), dtype=bool))
        columns = {
            "a": self.matrix.index[a],
            "b": self.matrix.index[b],
            "concordance": self.concordance.to_numpy()[a, b],
            "discordance": self.discordance.to_numpy()[a, b],
            "outranks": np.select(self._relations, ["strongly", "weakly"], "no")[a, b],
        }
        return pd.DataFrame(columns)

    def __str__(self) -> str:
        return order_text(self.ranking)

    def __repr__(self) -> str:
        return f"<Outranking {self}>"

    def _groups(self, places: Ints) -> list[list[Any]]:
        return [list(self.matrix.index[places == place]) for place in np.unique(places)]

    def _graph(self, relation: Relation) -> DiGraph:
        import networkx as nx

        graph, names = nx.DiGraph(), list(self.matrix.index)
        graph.add_nodes_from(names)
        graph.add_edges_from((names[a], names[b]) for a, b in np.argwhere(relation))
        return graph


def electre(
    matrix: pd.DataFrame | Any,
    weights: Sequence[float] | Mapping[Any, float] | None = None,
    *,
    directions: Sequence[str] | Mapping[Any, str] | None = None,
    thresholds: Thresholds | Mapping[str, float] | None = None,
    count_ties: bool = False,
) -> Outranking:
    """Rank alternatives by ELECTRE II.

    Parameters
    ----------
    matrix : DataFrame or array_like
        A row per alternative and a column per criterion, the most important criterion first.
    weights : sequence or mapping, optional
        One per criterion, on any scale. By default, rank-order centroid weights.
    directions : sequence or mapping, optional
        ``"max"`` (the default) where a greater value is more critical, ``"min"`` where a lesser is.
    thresholds : Thresholds or mapping, optional
        By default 0.7 and 0.4 for concordance, and 0.3 and 0.6 for discordance.
    count_ties : bool, default False
        Whether a criterion on which two alternatives tie counts towards both concordances.

    Examples
    --------
    >>> matrix = pd.DataFrame({"risk": [9, 5, 1], "spares": [0, 2, 2]}, ["pump", "fan", "lamp"])
    >>> electre(matrix, directions={"spares": "min"})
    <Outranking pump > fan > lamp>
    """
    limits, frame = Thresholds.of(thresholds), _checked_matrix(matrix)
    shares, signs = read_criteria(list(frame.columns), weights, directions)
    concordance, discordance = (
        pd.DataFrame(values, frame.index, frame.index)
        for values in kernel.indices(frame.to_numpy() * signs, shares, count_ties)
    )
    return Outranking(frame, pd.Series(shares, frame.columns), concordance, discordance, limits)


def roc_weights(count: int) -> Floats:
    """Return the rank-order centroid weights of `count` criteria, the most important first.

    Examples
    --------
    >>> roc_weights(2).tolist()
    [0.75, 0.25]
    """
    if count < 1:
        raise InputError(f"weights need at least one criterion: got {count}")
    return np.cumsum(1 / np.arange(count, 0, -1))[::-1] / count


def order_text(groups: list[list[Any]]) -> str:
    """Write an order on one line."""
    return " > ".join(", ".join(map(str, group)) for group in groups)


def read_criteria(criteria: list[Hashable], weights: Any, directions: Any) -> tuple[Floats, Floats]:
    """Return weights that sum to 1, and the sign that makes greater values more critical."""
    ways = _per_criterion(
        "directions", directions if directions is not None else {}, criteria, "max"
    )
    for criterion, way in zip(criteria, ways, strict=True):
        if way not in ("max", "min"):
            raise InputError(f"the direction of {criterion!r} must be max or min: got {way!r}")
    signs = np.array([1.0 if way == "max" else -1.0 for way in ways])
    if weights is None:
        return roc_weights(len(criteria)), signs
    given = _per_criterion("weights", weights, criteria, None)
    for criterion, weight in zip(criteria, given, strict=True):
        if not isinstance(weight, Real) or not 0 <= float(weight) < math.inf:
            raise InputError(f"the weight of {criterion!r} must be 0 or more: got {weight!r}")
    if not any(given):
        raise InputError("the weights cannot all be 0")
    return np.array(given, dtype=float) / sum(given), signs


def _per_criterion(kind: str, given: Any, criteria: list[Hashable], default: Any) -> list[Any]:
    if not hasattr(given, "items"):
        if isinstance(given, str) or not hasattr(given, "__len__"):
            raise InputError(f"the {kind} must be a list or a mapping, by criterion: got {given!r}")
        if len(given) != len(criteria):
            raise InputError(f"{len(criteria)} criteria need as many {kind}: got {len(given)}")
        return list(given)
    named = dict(given.items())
    if unknown := [name for name in named if name not in criteria]:
        valid = ", ".join(map(str, criteria))
        raise InputError(f"the {kind} name {unknown[0]!r}, but the criteria are {valid}")
    return [named.get(criterion, default) for criterion in criteria]


def _checked_matrix(matrix: Any) -> pd.DataFrame:
    try:
        given = pd.DataFrame(matrix)
    except (TypeError, ValueError) as error:
        raise InputError(
            "the decision matrix must be a table, with a row for each alternative "
            f"(read_decision_matrix reads a file): got {matrix!r:.60}"
        ) from error
    if given.empty:
        raise InputError("the decision matrix needs at least one alternative and one criterion")
    if len(given) > MAX_ALTERNATIVES:
        raise LimitError(f"{len(given):,} alternatives are past the limit of {MAX_ALTERNATIVES:,}")
    for kind, names in (("alternative", given.index), ("criterion", given.columns)):
        if names.has_duplicates:
            raise InputError(f"the {kind} {names[names.duplicated()][0]!r} is given twice")
    frame = given.apply(pd.to_numeric, errors="coerce").astype(float)
    for row, column in np.argwhere(frame.isna().to_numpy())[:1]:
        raise InputError(
            f"alternative {frame.index[row]!r} needs a number for {frame.columns[column]!r}: "
            f"got {given.iat[row, column]}"
        )
    infinite = np.isinf(frame.to_numpy())
    for criterion in frame.columns[infinite.any(axis=0) & ~infinite.all(axis=0)]:
        warnings.warn(
            f"{criterion} is infinite for some alternatives, so the finite differences on it count "
            "towards concordance but add no discordance",
            FuzzyWarning,
            stacklevel=3,
        )
    return frame
