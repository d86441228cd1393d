"""Plots of rankings. Each draws on `ax`, or on a new figure that fits it, and returns the Axes."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fmea_adapters.report.components import plot_components
    from fmea_adapters.report.failure_modes import plot_failure_modes
    from fmea_adapters.report.outranking import plot_outranking

__all__ = ["plot_components", "plot_failure_modes", "plot_outranking"]

__getattr__ = lazy_exports(
    __name__,
    {
        "plot_components": "components",
        "plot_failure_modes": "failure_modes",
        "plot_outranking": "outranking",
    },
)
