"""TCP and small UDP packets by ftroute, and in turn by plain flows along the very same links."""

import json
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from live_cases import Cases, Transfer

from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.pinger import Pair
from ftroute_controller._programs import run, wait_until
from ftroute_controller._wire import addressing
from ftroute_controller._wire.inet import ntop

UDP_BYTES = 64

# Each load's options for iperf3, and the bits a second in the unit of its figures.
LOADS = {
    "TCP, Mbit/s": ([], 10**6),
    "UDP, thousand packets/s": (
        ["--udp", "--bitrate=0", f"--length={UDP_BYTES}"],
        8000 * UDP_BYTES,
    ),
}


def received(lab: Lab, pair: Pair, seconds: int, options: list[str]) -> float:
    """The bits a second that reach the target."""
    client, server = map(lab.host, pair)
    with server.popen(["iperf3", "--server", "--one-off"]) as listener:
        try:
            wait_until(lambda: ":5201 " in server.pexec(["ss", "-Hltn"])[0], "iperf3")
            command = ["iperf3", "--client", server.IP(), "--time", str(seconds), "--json"]
            report = json.loads(client.pexec([*command, *options])[0])
        finally:
            listener.kill()
    return report["end"]["sum_received"]["bits_per_second"]


def processor_time(lab: Lab) -> Counter[str]:
    """In nanoseconds, of all the agents and of all the bridges' daemons."""
    total = Counter()
    for switch in lab.net.switches:
        daemon = Path(switch.run_directory, "ovs-vswitchd.pid").read_text().strip()
        for kind, pid in (("agents", switch.agent_pid), ("bridges", daemon)):
            for thread in Path(f"/proc/{pid}/task").iterdir():
                total[kind] += int((thread / "schedstat").read_text().split()[0])
    return total


@contextmanager
def plain_flows(lab: Lab, cases: Cases, transfer: Transfer) -> Iterator[None]:
    """Static flows in table 0, where they take the pair's packets before ftroute's flows can."""
    bridges = set()
    for way in (transfer.pair, transfer.pair[::-1]):
        ip = addressing.host_ip(way[1])
        arrivals = cases.arrivals(way, transfer.down, transfer.forbidden)
        outputs = [f"output:{cases.wiring.peers[end].port}" for end in arrivals[1:]]
        mac = addressing.mac_of(ip).hex(":")
        outputs.append(f"set_field:{mac}->eth_dst,output:{cases.blueprint.hosts[way[1]].end.port}")
        for end, output in zip(arrivals, outputs, strict=True):
            match = f"cookie=1,priority=9,in_port={end.port},ip,nw_dst={ntop(ip)}"
            flow = f"{match},actions=load:0->in_port,{output}"
            run("ovs-ofctl", "-O", "OpenFlow13", "add-flow", f"s{end.switch}", flow)
            bridges.add(f"s{end.switch}")
    before = lab.counters()["forwarded"]
    yield
    assert lab.counters()["forwarded"] - before < 1000, "plain flows were not used"
    for bridge in bridges:
        run("ovs-ofctl", "-O", "OpenFlow13", "del-flows", bridge, "cookie=1/-1")


def measure(lab: Lab, cases: Cases, transfer: Transfer, rounds: int, seconds: int) -> list[str]:
    """Each load's median rates, and the agents' processor time over the bridges'."""
    cells, spent = [], Counter()
    for options, unit in LOADS.values():
        rate = partial(received, lab, transfer.pair, seconds, options)
        ours, plain = [], []
        for _ in range(rounds):
            time.sleep(0.1)
            before = processor_time(lab)
            ours.append(rate() / unit)
            spent += processor_time(lab) - before
            with plain_flows(lab, cases, transfer):
                time.sleep(0.1)
                plain.append(rate() / unit)
        own, peer = statistics.median(ours), statistics.median(plain)
        cells.append(f"{own:.0f} / {peer:.0f} = {own / peer:.2f}")
    return [*cells, f"{spent['agents'] / spent['bridges']:.3f}"]


def print_transfers(cases: Cases, rounds: int, seconds: int, lab: Lab) -> None:
    columns = "links on the path", "down", "forbidden", *LOADS, "agents' time"
    print("|", " | ".join(columns), "|")
    print("| ---: " * len(columns) + "|")
    for transfer in cases.transfers():
        pair, down, forbidden = transfer
        lab.cut(down)
        lab.settle()
        for way in (pair, pair[::-1]):
            lab.forbid(way, forbidden, [])
        counts = map(len, (cases.our_path(*transfer), down, forbidden))
        cells = *map(str, counts), *measure(lab, cases, transfer, rounds, seconds)
        print("|", " | ".join(cells), "|", flush=True)
        lab.repair(down)
