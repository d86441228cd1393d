"""What an aggregation returns: each step from the similarities to the value."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzybn.elicit.answers import read_number
from fuzzybn.elicit.conversion import onisawa as to_probability
from fuzzybn.elicit.panel import Panel
from fuzzybn.elicit.tables import beside, item_keys, ranks, with_one_shape
from fuzzybn.elicit.weights import name_of
from fuzzybn.errors import InputError
from fuzzybn.numbers import FuzzyNumber
from fuzzybn.numbers.arithmetic import Floats
from fuzzybn.numbers.defuzzify import defuzzify
from fuzzybn.numbers.scales import vertex_columns
from fuzzybn.numbers.tabular import Tabular

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame

_ELEVEN_BETAS = tuple(step / 10 for step in range(11))


class PanelAggregation(Mapping[Hashable, "Aggregation"], Tabular):
    """The aggregation of every item of a panel; ``result[item]`` is one item's Aggregation.

    Attributes
    ----------
    panel : Panel
        The opinions.
    beta : float
        The part of the consensus that comes from the weights.
    similarity : str
        The name of the similarity used.
    vertices : numpy.ndarray
        ``(items, 4)``: each aggregate as a trapezoid; NaN for an item that all skipped.
    similarities : numpy.ndarray
        ``(items, experts, experts)``; NaN for an expert who skipped.
    weights, mean_agreement, relative_agreement, consensus : numpy.ndarray
        ``(items, experts)``. An expert who skipped has no share, and NaN for mean agreement.
    agreement : numpy.ndarray
        Each item's mean similarity over pairs of experts; NaN with fewer than two.
    fell_back : numpy.ndarray of bool
        The items on which no two opinions overlap, so that the weights stand in for agreement.
    """

    def __init__(
        self, panel: Panel, importance: Floats, similarities: Floats, beta: float, similarity: str
    ) -> None:
        self.panel, self._importance, self.similarities = panel, importance, similarities
        self.beta, self.similarity = read_number(beta, "beta"), similarity
        if not 0 <= self.beta <= 1:
            raise InputError(f"beta must be from 0 to 1: got {self.beta:g}")
        answered = ~np.isnan(panel.vertices[..., 0])
        self._counts = answered.sum(axis=1)
        present = (answered @ importance)[:, None]
        self.weights = weights = answered * importance / np.where(present > 0, present, 1)
        edges = answered[:, None, :] & ~np.eye(len(panel.experts), dtype=bool)
        degrees = np.where(answered, similarities.sum(axis=2, where=edges), 0.0)
        totals = degrees.sum(axis=1, keepdims=True)
        others = np.where(self._counts > 1, self._counts - 1, np.nan)
        self.mean_agreement = np.where(answered, degrees / others[:, None], np.nan)
        self.agreement = totals[:, 0] / others / (others + 1)
        self.fell_back = self.agreement == 0
        self.relative_agreement = np.divide(degrees, totals, out=weights.copy(), where=totals > 0)
        self.consensus = self.beta * weights + (1 - self.beta) * self.relative_agreement
        self.vertices = _mixed(panel.vertices, self.consensus)

    @property
    def expert_weights(self) -> dict[Hashable, float]:
        """Each expert's weight on an item that nobody skipped."""
        return dict(zip(self.panel.experts, self._importance.tolist(), strict=True))

    def with_beta(self, beta: float) -> PanelAggregation:
        """Return the aggregation at another β, without computing the similarities again."""
        return PanelAggregation(
            self.panel, self._importance, self.similarities, beta, self.similarity
        )

    def crisp(self, method: str = "centroid") -> Floats:
        """Return each aggregate's ``"centroid"``, ``"bisector"`` or ``"mom"``."""
        a, b, c, d = np.nan_to_num(self.vertices).T
        values = defuzzify(np.array([0.0, 1.0]), np.array([a, b]), np.array([d, c]), method)
        return np.where(self._counts > 0, values, np.nan)

    def to_frame(self, defuzzifier: str = "centroid", *, onisawa: bool = False) -> DataFrame:
        """Return each item's aggregate, crisp value, rank, agreement and number of experts.

        Rank 1 is the highest crisp value, and ties share a rank.

        Parameters
        ----------
        defuzzifier : {"centroid", "bisector", "mom"}
            What gives the crisp value.
        onisawa : bool, default False
            Whether to add the probability of the crisp value, and of each end of the aggregate.
        """
        import pandas as pd

        crisp = self.crisp(defuzzifier)
        columns: dict[str, Any] = vertex_columns(self.vertices) | {"crisp": crisp}
        if onisawa:
            columns |= self._probabilities(crisp)
        columns |= {"rank": None, "agreement": self.agreement, "experts": self._counts}
        groups = item_keys(self.panel).get(self.panel.ranked_within or "")
        columns["rank"] = pd.array(ranks(crisp, groups), dtype="Int64")
        return beside(item_keys(self.panel), columns)

    def details(self) -> DataFrame:
        """Return a row for each opinion given, with each step to that expert's consensus."""
        items, experts = np.nonzero(~np.isnan(self.panel.vertices[..., 0]))
        columns: dict[str, Any] = {"expert": [self.panel.experts[at] for at in experts]}
        columns |= vertex_columns(self.panel.vertices[items, experts])
        columns |= {name: values[items, experts] for name, values in _steps(self).items()}
        keys = {name: [key[at] for at in items] for name, key in item_keys(self.panel).items()}
        return beside(keys, columns)

    def sweep(self, betas: Iterable[float] = _ELEVEN_BETAS, **options: Any) -> DataFrame:
        """Return `to_frame` at each β, to show how far values and ranks depend on it.

        Parameters
        ----------
        betas : iterable of float, optional
            By default 0, 0.1, ..., 1.
        **options
            Passed to `to_frame`.
        """
        import pandas as pd

        frames = []
        for beta in betas:
            result = self.with_beta(beta)
            frames.append(result.to_frame(**options))
            frames[-1].insert(0, "beta", result.beta)
        if not frames:
            raise InputError("a sweep needs at least one beta")
        return with_one_shape(pd.concat(frames, ignore_index=True))

    def __getitem__(self, item: Hashable) -> Aggregation:
        return Aggregation(self, self._positions[item])

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.panel.items)

    def __len__(self) -> int:
        return len(self.panel.items)

    def __repr__(self) -> str:
        return f"<PanelAggregation of {len(self)} items by {len(self.panel.experts)} experts>"

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {item: position for position, item in enumerate(self.panel.items)}

    def _probabilities(self, crisp: Floats) -> dict[str, Floats]:
        low, high = self.vertices[:, 0], self.vertices[:, 3]
        for at in np.flatnonzero((low < 0) | (high > 1)):
            raise InputError(
                f"Onisawa's formula needs scores from 0 to 1, but "
                f"{name_of(self.panel.items[at], 'item')} runs from {low[at]:g} to {high[at]:g}"
            )
        scores = {"probability_low": low, "probability": crisp, "probability_high": high}
        return {
            name: np.where(self._counts > 0, to_probability(np.nan_to_num(score)), np.nan)
            for name, score in scores.items()
        }


class Aggregation(Tabular):
    """The aggregation of one item. Arrays are in the order of `experts`.

    Attributes
    ----------
    experts : tuple
        The experts' names, or their positions from 0.
    similarities : numpy.ndarray
        The similarity of each pair; NaN for an expert who skipped.
    weights, mean_agreement, relative_agreement, consensus : numpy.ndarray
        An expert who skipped has no share, and NaN for mean agreement.
    agreement : float
        The mean similarity over pairs of experts; NaN for a lone expert.
    fell_back : bool
        Whether no two opinions overlap, so that the weights stand in for agreement.
    beta : float
        The part of the consensus that comes from the weights.
    similarity : str
        The name of the similarity used.
    """

    def __init__(self, batch: PanelAggregation, position: int) -> None:
        self._item = batch.panel.items[position]
        self._opinions, self._vertices = batch.panel.vertices[position], batch.vertices[position]
        self.experts, self.beta, self.similarity = batch.panel.experts, batch.beta, batch.similarity
        self.similarities = batch.similarities[position]
        self.weights = batch.weights[position]
        self.mean_agreement = batch.mean_agreement[position]
        self.relative_agreement = batch.relative_agreement[position]
        self.consensus = batch.consensus[position]
        self.agreement = float(batch.agreement[position])
        self.fell_back = bool(batch.fell_back[position])

    @property
    def value(self) -> FuzzyNumber:
        """The aggregate: the sum of the opinions, weighted by `consensus`."""
        if np.isnan(self._vertices[0]):
            raise InputError(f"no expert gave an opinion on {name_of(self._item, 'item')}")
        return FuzzyNumber.of(self._vertices)

    @property
    def opinions(self) -> dict[Hashable, FuzzyNumber]:
        """The opinion of each expert who gave one."""
        given = zip(self.experts, self._opinions, strict=True)
        return {expert: FuzzyNumber.of(row) for expert, row in given if not np.isnan(row[0])}

    @cached_property
    def graph(self) -> Graph:
        """The complete networkx graph of the experts who answered.

        An edge has its ``similarity``, also as ``weight``. A node has its ``opinion``,
        ``weight``, ``mean_agreement``, ``relative_agreement`` and ``consensus``.
        """
        import networkx as nx

        graph = nx.Graph(beta=self.beta, similarity=self.similarity, agreement=self.agreement)
        opinions, steps = self.opinions, _steps(self)
        present = [(at, expert) for at, expert in enumerate(self.experts) if expert in opinions]
        for at, expert in present:
            figures = {name: float(values[at]) for name, values in steps.items()}
            graph.add_node(expert, opinion=opinions[expert], **figures)
        for (row, one), (column, other) in combinations(present, 2):
            similarity = float(self.similarities[row, column])
            graph.add_edge(one, other, weight=similarity, similarity=similarity)
        return graph

    def sweep(self, betas: Iterable[float] = _ELEVEN_BETAS) -> DataFrame:
        """Return the aggregate and its centroid at each β; by default 0, 0.1, ..., 1."""
        panel = Panel((self._item,), self.experts, self._opinions[None])
        alone = PanelAggregation(
            panel, self.weights, self.similarities[None], self.beta, self.similarity
        )
        return alone.sweep(betas).drop(columns=["item", "rank", "agreement", "experts"])

    def to_frame(self) -> DataFrame:
        """Return one row for each expert: their opinion, and each step to their consensus."""
        import pandas as pd

        opinions = vertex_columns(self._opinions)
        return pd.DataFrame({"expert": list(self.experts), **opinions, **_steps(self)})

    def __repr__(self) -> str:
        answered = len(self.opinions)
        value = self.value if answered else "without a value"
        return f"<Aggregation {value} from {answered} of {len(self.experts)} experts>"

    def _repr_html_(self) -> str:
        value = self.value if self.opinions else "none"
        return f"<p>Aggregate: {value}</p>{super()._repr_html_()}"


def _steps(result: Aggregation | PanelAggregation) -> dict[str, Floats]:
    return {
        "weight": result.weights,
        "mean_agreement": result.mean_agreement,
        "relative_agreement": result.relative_agreement,
        "consensus": result.consensus,
    }


def _mixed(opinions: Floats, shares: Floats) -> Floats:
    """Return each item's weighted sum, which rounding may not take outside the opinions."""
    total = (np.where(np.isnan(opinions), 0.0, opinions) * shares[..., None]).sum(axis=1)
    return np.clip(total, np.fmin.reduce(opinions, axis=1), np.fmax.reduce(opinions, axis=1))
