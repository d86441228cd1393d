"""Plots of results. Each draws on `ax`, or on a new figure that fits it, and returns the Axes."""

from typing import TYPE_CHECKING

from fuzzybn.lazy import lazy_exports

if TYPE_CHECKING:
    from fuzzybn.report.elicitation import plot_interview, plot_scale
    from fuzzybn.report.membership import plot_membership
    from fuzzybn.report.network import plot_network
    from fuzzybn.report.tornado import plot_tornado

__all__ = ["plot_interview", "plot_membership", "plot_network", "plot_scale", "plot_tornado"]

__getattr__ = lazy_exports(
    __name__,
    {
        "plot_interview": "elicitation",
        "plot_membership": "membership",
        "plot_network": "network",
        "plot_scale": "elicitation",
        "plot_tornado": "tornado",
    },
)
