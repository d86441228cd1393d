"""Questions about a fuzzy network that go beyond one query."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.analysis.formula import posterior_formula
    from fuzzybn.analysis.importance import fuzzy_node_importance, node_importance
    from fuzzybn.analysis.influence import ExtremeTables, extreme_tables, rank_rows
    from fuzzybn.analysis.likeliest import could_be_most_probable
    from fuzzybn.analysis.measures import FuzzyImportance, bracketed, importance_measures
    from fuzzybn.analysis.posteriors import marginals, rank_causes
    from fuzzybn.analysis.scenario_table import read_scenarios
    from fuzzybn.analysis.scenarios import single_findings, what_if

__all__ = [
    "ExtremeTables",
    "FuzzyImportance",
    "bracketed",
    "could_be_most_probable",
    "extreme_tables",
    "fuzzy_node_importance",
    "importance_measures",
    "marginals",
    "node_importance",
    "posterior_formula",
    "rank_causes",
    "rank_rows",
    "read_scenarios",
    "single_findings",
    "what_if",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "ExtremeTables": "influence",
        "FuzzyImportance": "measures",
        "bracketed": "measures",
        "could_be_most_probable": "likeliest",
        "extreme_tables": "influence",
        "fuzzy_node_importance": "importance",
        "importance_measures": "measures",
        "marginals": "posteriors",
        "node_importance": "importance",
        "posterior_formula": "formula",
        "rank_causes": "posteriors",
        "rank_rows": "influence",
        "read_scenarios": "scenario_table",
        "single_findings": "scenarios",
        "what_if": "scenarios",
    },
)
