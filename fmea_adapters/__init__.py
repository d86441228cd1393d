"""FMEA ranking, expert panels and importance measures as computations on graphs."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fmea_adapters.fmea import rank, read_worksheet
    from fmea_adapters.systems import System

__all__ = ["System", "rank", "read_worksheet"]

__getattr__ = lazy_exports(
    __name__, {"System": "systems", "rank": "fmea", "read_worksheet": "fmea"}
)
