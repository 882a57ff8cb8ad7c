"""Mininet's stand-in for a controller that runs by itself, as ftroute's does."""

from mininet import node

from ftroute_controller._wire.addressing import OPENFLOW_PORT


class QuietController(node.RemoteController):  # type: ignore[misc]
    def checkListening(self) -> None:
        """Switches retry until the controller listens, so Mininet need not try it by telnet."""
        self.port: int = self.port or OPENFLOW_PORT


class _LastResort(node.RemoteController):  # type: ignore[misc]
    @classmethod
    def isAvailable(cls) -> bool:
        return True


def offer_remote_by_default() -> None:
    """Let a script that names no controller use a remote one, where Mininet would give up.

    Mininet looks for a controller before it makes any switch, so this must be done at import.
    """
    node.DefaultController.__defaults__ = ((*node.DefaultControllers, _LastResort),)
