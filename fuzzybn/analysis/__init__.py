"""Questions about a fuzzy network that go beyond one query."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.analysis.importance import fuzzy_node_importance, node_importance
    from fuzzybn.analysis.measures import FuzzyImportance, bracketed, importance_measures

__all__ = [
    "FuzzyImportance",
    "bracketed",
    "fuzzy_node_importance",
    "importance_measures",
    "node_importance",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "FuzzyImportance": "measures",
        "bracketed": "measures",
        "fuzzy_node_importance": "importance",
        "importance_measures": "measures",
        "node_importance": "importance",
    },
)
