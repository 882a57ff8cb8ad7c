"""The LLDP frames (IEEE 802.1AB) by which the controller finds links.

Switch and port are spelt as os-ken's own topology application spells them. A random token follows,
so that nobody can make up a probe.

Another application may flood a probe onwards, or a host that it has reached may send it again. Both
take time, so only a probe's earliest arrival shows a link.
"""

import secrets

from ftroute_controller._plan.wiring import End
from ftroute_controller._wire.frames import LLDP, SWITCH_MAC, ethernet

_ETHERNET = ethernet(bytes.fromhex("0180c200000e"), SWITCH_MAC, LLDP)
_END, _CHASSIS, _PORT, _LIFETIME, _DESCRIPTION = 0, 1, 2, 3, 6


class Prober:
    """Writes probes, and accepts only the latest that it wrote for each port."""

    def __init__(self) -> None:
        self._probes: dict[End, bytes] = {}
        self._origins: dict[bytes, End] = {}
        self._first_heard: dict[End, int] = {}

    def frame(self, end: End) -> bytes:
        """The probe to send out of a port. It stays the same until it is heard, however late."""
        if end in self._first_heard:
            del self._first_heard[end], self._origins[self._probes.pop(end)]
        if end not in self._probes:
            self._probes[end] = _new_probe(end)
            self._origins[self._probes[end]] = end
        return self._probes[end]

    def origin(self, frame: bytes, time: int) -> End | None:
        """The port that sent a frame, unless it is no probe, or was heard before `time`."""
        end = self._origins.get(frame)
        if end is None or self._first_heard.get(end, time) < time:
            return None
        self._first_heard[end] = time
        return end


def _new_probe(end: End) -> bytes:
    fields = {
        _CHASSIS: b"\x07dpid:%016x" % end.switch,
        _PORT: b"\x02" + end.port.to_bytes(4),
        _LIFETIME: (120).to_bytes(2),
        _DESCRIPTION: f"ftroute {secrets.token_hex(16)}".encode(),
        _END: b"",
    }
    return _ETHERNET + b"".join((kind << 9 | len(x)).to_bytes(2) + x for kind, x in fields.items())
