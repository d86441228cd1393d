"""What a page says of a panel of experts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fuzzybn.report.parts.tables import Table

if TYPE_CHECKING:
    from fuzzybn.elicit import PanelAggregation

_HEADINGS = {
    "failure_mode": "failure mode",
    "core_low": "plausible from",
    "core_high": "plausible to",
    "mode": "most plausible",
    "consensus": "share of the result",
}
_SIMILARITIES = {
    "area": "how much two opinions overlap",
    "probabilistic": "how evenly two opinions, read as densities, exceed each other",
    "distance": "how near two opinions are",
}


def panel_tables(result: PanelAggregation) -> list[Table]:
    """List the experts with their weights, and each opinion with its share of the result."""
    weights = [{"expert": str(name), "weight": w} for name, w in result.expert_weights.items()]
    opinions = result.details()
    steps = ["weight", "mean_agreement", "relative_agreement"]
    opinions = opinions.drop(columns=steps).rename(columns=_HEADINGS)
    return [Table.of("Experts", weights), Table.of("Opinions", opinions)]


def panel_method(result: PanelAggregation) -> str:
    """Explain how the opinions were combined."""
    measure = _SIMILARITIES.get(result.similarity, result.similarity)
    return (
        "The experts' opinions are combined as a weighted mean, by the similarity aggregation of "
        f"Hsu and Chen (1996). Of an expert's share, {result.beta * 100:g}% (β) comes from their "
        "weight, and the rest from how far the others agree with them. Agreement is measured by "
        f"{measure}."
    )
