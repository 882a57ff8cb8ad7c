"""The plots of the live network. Loads matplotlib."""

from ftroute._reports.flow_plot import plot_flows
from ftroute._reports.ping_plot import plot_pings

__all__ = ["plot_flows", "plot_pings"]
