"""FMEA worksheets: reading them, ranking their failure modes, and querying them as networks."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fmea_adapters.fmea.comparison import Comparison, compare
    from fmea_adapters.fmea.graph import FailureGraph
    from fmea_adapters.fmea.probability_maps import DETECTION_MAP, OCCURRENCE_MAP
    from fmea_adapters.fmea.problems import WorksheetError
    from fmea_adapters.fmea.ranking import rank
    from fmea_adapters.fmea.rating_network import RatingNetwork
    from fmea_adapters.fmea.reader import read_worksheet
    from fmea_adapters.fmea.worksheet import Worksheet

__all__ = [
    "DETECTION_MAP",
    "OCCURRENCE_MAP",
    "Comparison",
    "FailureGraph",
    "RatingNetwork",
    "Worksheet",
    "WorksheetError",
    "compare",
    "rank",
    "read_worksheet",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "DETECTION_MAP": "probability_maps",
        "OCCURRENCE_MAP": "probability_maps",
        "Comparison": "comparison",
        "FailureGraph": "graph",
        "RatingNetwork": "rating_network",
        "Worksheet": "worksheet",
        "WorksheetError": "problems",
        "compare": "comparison",
        "rank": "ranking",
        "read_worksheet": "reader",
    },
)
