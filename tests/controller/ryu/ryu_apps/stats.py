"""Shows a switch's flows, under the name that Ryu's ofctl_rest has."""

from ryu.app import wall


class RestStatsApi(wall.Wall):
    def greet(self, event):
        """It adds no flow."""
