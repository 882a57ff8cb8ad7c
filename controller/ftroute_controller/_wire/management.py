"""A bridge's management socket, on which Open vSwitch speaks OpenFlow to local programs."""

import socket

from ftroute_controller._errors import LabError
from ftroute_controller._programs import PATIENCE_SECONDS
from ftroute_controller._wire import openflow as of

BODY = slice(8, None)
"""What follows the fixed part of a multipart reply or a port status."""
_MORE_FOLLOWS = 1


class ManagementSocket(socket.socket):
    """Its methods raise `OSError` if the bridge is not there, or once it has gone."""

    def __init__(self, path: str, timeout: float | None = None) -> None:
        super().__init__(socket.AF_UNIX)
        self._unread = b""
        try:
            self.settimeout(timeout)
            self.connect(path)
            self.sendall(of.message(of.HELLO))
        except OSError:
            self.close()
            raise

    def receive(self) -> list[tuple[int, bytes]]:
        """Read once, answer any echo request, and return each whole message's kind and body."""
        if not (data := self.recv(2**16)):
            raise ConnectionResetError("it has hung up")
        messages, self._unread = of.split_messages(self._unread + data)
        for kind, xid, body in messages:
            if kind == of.ECHO_REQUEST:
                self.sendall(of.message(of.ECHO_REPLY, body, xid))
        return [(kind, body) for kind, _, body in messages]


def count_flows(path: str, *selections: of.FlowSelection) -> list[of.FlowCounts]:
    """The counts of each selection, in the bridge that has this socket."""
    return list(map(of.read_counts, _ask(path, *map(of.count_request, selections))))


def live_ports(path: str) -> set[int]:
    """The ports that a bridge's fast-failover groups would use."""
    (descriptions,) = _ask(path, of.LIST_PORTS)
    return {number for number, _, is_live in of.read_ports(descriptions) if is_live}


def _ask(path: str, *requests: bytes) -> list[bytes]:
    """The answer to each multipart request, with its parts joined, or else a `LabError`."""
    answers, parts = list[bytes](), b""
    try:
        with ManagementSocket(path, PATIENCE_SECONDS) as bridge:
            bridge.sendall(b"".join(requests))
            while len(answers) < len(requests):
                for kind, body in bridge.receive():
                    if kind == of.ERROR:
                        raise LabError(f"the bridge at {path} refused a request")
                    if kind == of.MULTIPART_REPLY:
                        parts += body[BODY]
                        if not body[3] & _MORE_FOLLOWS:
                            answers.append(parts)
                            parts = b""
    except OSError as error:
        raise LabError(f"the bridge at {path} does not answer: {error}") from error
    return answers
