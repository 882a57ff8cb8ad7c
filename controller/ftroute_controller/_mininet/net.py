"""A Mininet that leaves the machine's settings and processes alone."""

import json
import shutil
import time
from typing import Any

from mininet.log import output
from mininet.net import Mininet
from mininet.topo import Topo

from ftroute_controller._errors import LabError
from ftroute_controller._limits import check_interface_name
from ftroute_controller._mininet.controllers import QuietController
from ftroute_controller._mininet.switch import FtrouteSwitch
from ftroute_controller._programs import wait_until

# A fault that lasts this long is not just a link being plugged in.
_FAULT_SECONDS = 2.0


class FtrouteNet(Mininet):  # type: ignore[misc]
    """Mininet with `FtrouteSwitch`, a remote controller on loopback, and no host-wide side effects.

    A plain `Mininet` works too, but raises a dozen of the machine's sysctls for good.

    Parameters
    ----------
    topo
        An `FtrouteTopo`, or any other `Topo`.
    **options
        Passed to `Mininet`.

    Examples
    --------
    >>> net = FtrouteNet(FtrouteTopo(network), waitConnected=True)  # doctest: +SKIP
    >>> net.start()  # doctest: +SKIP
    """

    def __init__(self, topo: Topo | None = None, **options: Any) -> None:
        # Mininet takes this flag to mean that the sysctls have been raised already.
        inited, Mininet.inited = Mininet.inited, True
        try:
            defaults = {"controller": QuietController, "switch": FtrouteSwitch}
            super().__init__(topo, **defaults | options)
        finally:
            Mininet.inited = inited

    def addLink(
        self,
        node1: Any,
        node2: Any,
        port1: int | None = None,
        port2: int | None = None,
        *arguments: Any,
        **options: Any,
    ) -> Any:
        """Add a link as Mininet does, but a switch that is running takes it at once.

        Returns
        -------
        Mininet's new link.
        """
        for side, node, port in ((1, node1, port1), (2, node2, port2)):
            node = self[node] if isinstance(node, str) else node
            number = node.newPort() if port is None else port
            check_interface_name(node.name, number, options.get(f"intfName{side}"))
        link = super().addLink(node1, node2, port1, port2, *arguments, **options)
        for intf in (link.intf1, link.intf2):
            if isinstance(intf.node, FtrouteSwitch) and intf.node.is_running:
                intf.node.attach(intf)
        return link

    def waitConnected(self, timeout: float | None = None, delay: float = 0.1) -> bool:
        """Wait until every switch is ready. With no timeout, a switch's fault raises `LabError`.

        Returns
        -------
        True, or False if the timeout passed first.
        """
        # For no timeout, Mininet 2.3.0 passes True.
        if timeout is not None and timeout is not True:
            return bool(super().waitConnected(timeout, delay))
        faults: dict[str, float] = {}
        waiting = self.switches
        while waiting := [switch for switch in waiting if not switch.connected()]:
            for switch in waiting:
                status = switch.status() if isinstance(switch, FtrouteSwitch) else None
                if status and status.fault:
                    since = faults.setdefault(status.fault, time.monotonic())
                    if time.monotonic() > since + _FAULT_SECONDS:
                        raise LabError(f"the network is not ready: {status.fault}")
            time.sleep(delay)
        return True

    def iperf(
        self,
        hosts: list[Any] | None = None,
        l4Type: str = "TCP",
        udpBw: str = "10M",
        fmt: str | None = None,
        seconds: int = 5,
        port: int = 5001,
    ) -> list[str]:
        """Measure the rate between two hosts with iperf3, by default the first and the last.

        It replaces Mininet's method, which kills every iperf on the machine, and takes the same
        arguments. `fmt` is one of iperf's letters.

        Returns
        -------
        The rates received and sent, as text. For UDP, `udpBw` comes before them.
        """
        if not shutil.which("iperf3"):
            raise LabError("iperf needs iperf3. Run: apt-get install -y iperf3")
        if l4Type not in ("TCP", "UDP"):
            raise LabError(f"iperf sends TCP or UDP, not {l4Type!r}")
        client, server = hosts or (self.hosts[0], self.hosts[-1])
        udp = ["--udp", "--bitrate", str(udpBw)] if l4Type == "UDP" else []
        common = ["iperf3", "--port", str(port)]
        sending = ["--client", server.IP(), "--time", str(seconds), "--connect-timeout", "5000"]
        with server.popen([*common, "--server", "--one-off"]) as listener:
            try:
                wait_until(lambda: f":{port} " in server.pexec(["ss", "-Hltn"])[0], "iperf3", 10)
                report, complaint, _ = client.pexec([*common, *sending, *udp, "--json"])
            finally:
                listener.kill()
        result = json.loads(report) if report.startswith("{") else {"error": complaint or report}
        if "error" in result:
            raise LabError(f"iperf3 from {client} to {server} failed: {result['error'].strip()}")
        totals = (
            result["end"].get(x) or result["end"]["sum"] for x in ("sum_received", "sum_sent")
        )
        rates = [*udp[-1:], *(_spell(total["bits_per_second"], fmt or "m") for total in totals)]
        output(f"*** Results: {rates}\n")
        return rates


def _spell(bits_per_second: float, letter: str) -> str:
    """As iperf does: k, m and g are bits in thousands, and their capitals are bytes in 1,024s."""
    letter = letter if letter in tuple("kmgKMG") else "m"
    power = "kmg".index(letter.lower()) + 1
    if letter.isupper():
        return f"{bits_per_second / 8 / 1024**power:.2f} {letter}Bytes/sec"
    return f"{bits_per_second / 1000**power:.2f} {letter.upper()}bits/sec"
