"""Make links take time, in the same way for every method.

    a port sends -> the line's entry -> netem, or wirefilter -> its exit -> the port's own queue

Each direction of a link has a line of its own, beside the port. So the link stays one veth pair,
which loses its carrier as any other does, and a frame that is on the line when the link fails is
lost. Mininet would put netem behind the port's shaping, which OSPF's and BFD's packets bypass.
"""

import functools
import os
import subprocess
from collections.abc import Iterable, Mapping
from typing import Any

from ftroute_controller import _linux as linux
from ftroute_controller._errors import LabError
from ftroute_controller._lab.openvswitch import lab_directory
from ftroute_controller._limits import MAX_MTU
from ftroute_controller._plan.delays import Outlet
from ftroute_controller._prerequisites import require_wirefilter, search_path
from ftroute_controller._programs import run
from ftroute_controller._wire.frames import ETHERNET_BYTES

# wirefilter would cut a frame of over 2,046 bytes short. A VLAN's tag takes four beside the MTU.
_WIREFILTER_MTU = 2046 - ETHERNET_BYTES - 4

# netem holds more than the lab can send in the longest delay. wirefilter holds any number, and
# its tap holds those that it has yet to read.
_NETEM_FRAMES, _TAP_FRAMES = 2**17, 2**13

_EVERY_FRAME = "protocol all u32 match u32 0 0"

_wirefilters: "list[subprocess.Popen[str]]" = []


@functools.cache
def has_netem() -> bool:
    """Whether the kernel can delay frames. It is tried in a network that is gone at once."""
    try:
        trial = "tc", "qdisc", "add", "dev", "lo", "root", "netem"
        run("unshare", "--net", *trial, env={"PATH": search_path()})
    except LabError:
        return False
    return True


def line_notices(delays: Mapping[Outlet, float]) -> list[str]:
    """How the lines will depart from these delays. Raises if they cannot be made."""
    if not delays or has_netem():
        return []
    require_wirefilter()
    return [
        "this kernel has no netem, so wirefilter delays the links: it rounds each to a whole "
        f"millisecond, and carries packets of up to {_WIREFILTER_MTU:,} bytes with their headers"
    ]


def largest_mtu(delays: Mapping[Outlet, float]) -> int:
    """The longest packet that these delays' lines can carry."""
    return _WIREFILTER_MTU if delays and not has_netem() else MAX_MTU


def delay_links(net: Any, delays: Mapping[Outlet, float]) -> None:
    """Put a line at each of these ports of Mininet's network."""
    by_node: dict[Any, dict[int, float]] = {}
    for (name, port), seconds in delays.items():
        by_node.setdefault(net[name], {})[port] = seconds
    for node, ports in by_node.items():
        with linux.network_of(node.pid):
            linux.set_ipv6("default", disable_ipv6=1)
            for name in (node.intfs[port].name for port in ports):
                linux.set_mtu(name, min(linux.mtu_of(name), largest_mtu(delays)))
            (_with_netem if has_netem() else _with_wirefilter)(ports)
            _batch("tc", (x for port in ports for x in _diversion(node.intfs[port].name, port)))


def check_lines() -> None:
    """Raise if a line has stopped, since its link has then lost frames with no failure."""
    if any(process.poll() is not None for process in _wirefilters):
        raise LabError("wirefilter has ended, so one of the lab's links stopped carrying frames")


def _ends(port: int) -> tuple[str, str]:
    """The names of a line's entry and exit."""
    return f"delay{port}-in", f"delay{port}-out"


def _batch(program: str, lines: Iterable[str]) -> None:
    run(program, "-batch", "-", feed="".join(f"{line}\n" for line in lines))


def _with_netem(ports: Mapping[int, float]) -> None:
    links, queues = [], []
    for port, seconds in ports.items():
        entry, way_out = _ends(port)
        links.append(f"link add {entry} mtu 65535 type veth peer name {way_out} mtu 65535")
        links += [f"link set {name} up" for name in (entry, way_out)]
        queues.append(
            f"qdisc add dev {entry} root netem delay {seconds:.6f}s limit {_NETEM_FRAMES}"
        )
    _batch("ip", links)
    _batch("tc", queues)


def _with_wirefilter(ports: Mapping[int, float]) -> None:
    """wirefilter counts whole milliseconds. It ends when the lab does."""
    names = [name for port in ports for name in _ends(port)]
    _batch("ip", (f"tuntap add {name} mode tap" for name in names))
    _batch("ip", (f"link set {name} txqueuelen {_TAP_FRAMES} up" for name in names))
    for port, seconds in ports.items():
        entry, way_out = _ends(port)
        # It parts its two plugs at the first colon, so the first must be named in a file.
        (plug := lab_directory() / entry).write_text(f"tap://{entry}\n")
        delay, plugs = str(round(1000 * seconds)), f"{plug}:tap://{way_out}"
        process = subprocess.Popen(
            ["wirefilter", "--delay", delay, "--vde-plug", plugs],
            stdin=_console(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        assert process.stderr is not None
        with process.stderr:
            if "starting" not in (first_line := process.stderr.readline()):
                raise LabError(f"wirefilter did not start: {first_line.strip()}")
        # A wire does not wait for a processor.
        linux.run_first(process.pid)
        _wirefilters.append(process)


@functools.cache
def _console() -> int:
    """An input that stays open and says nothing. As a daemon, wirefilter would write to syslog."""
    return os.pipe()[0]


def _diversion(interface: str, port: int) -> list[str]:
    """The first place among the filters is left for a silent failure."""
    entry, way_out = _ends(port)
    return [
        f"qdisc replace dev {interface} clsact",
        f"qdisc add dev {way_out} clsact",
        f"filter add dev {interface} egress pref 2 {_EVERY_FRAME} indev {way_out} flowid :1",
        f"filter add dev {interface} egress pref 3 {_EVERY_FRAME} {_send_by(entry)}",
        f"filter add dev {way_out} ingress {_EVERY_FRAME} {_send_by(interface)}",
    ]


def _send_by(interface: str) -> str:
    return f"action mirred egress redirect dev {interface}"
