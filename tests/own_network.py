"""Mininet networks as users make them, on one shared Open vSwitch. Use them in `run_isolated`."""

import select
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import ftroute_controller
from ftroute_controller import _linux as linux
from ftroute_controller._programs import run, wait_until
from ftroute_controller._wire import sockets
from ftroute_controller._wire.tables import CACHE_COOKIE

EXAMPLE = Path(__file__).parents[1] / "controller/examples/own_topo.py"

# Mininet would raise the machine's sysctls, and after an error mn would kill others' processes.
CAREFUL = "from mininet.net import Mininet; Mininet.inited = True; cleanup = lambda: None\n"


@contextmanager
def started(topo, **options):
    """A plain Mininet, but for its raising of the machine's sysctls."""
    from mininet.link import TCLink
    from mininet.net import Mininet
    from mininet.node import RemoteController

    Mininet.inited = True
    switch = options.pop("switch", ftroute_controller.FtrouteSwitch)
    net = Mininet(topo, switch=switch, controller=RemoteController, link=TCLink, **options)
    net.start()
    assert net.waitConnected(60, 0.1)
    yield net
    net.stop()


def ring(count):
    topo = ftroute_controller.load_topo(None, f"linear,{count}")
    topo.addLink("s1", f"s{count}")
    return topo


def has_links(net, count):
    """Wait for one build, of so many links."""

    def is_so():
        statuses = [switch.status() for switch in net.switches if switch.is_running]
        builds = {generation for status in statuses for generation in status.generations}
        return sum(len(status.ports) for status in statuses) == 2 * count and len(builds) == 1

    wait_until(is_so, f"a build of {count} links", 60)


def run_mn(folder, words):
    """What `mn` prints for a pingall with a remote controller. It knows `--switch ftroute`."""
    (folder / "careful.py").write_text(CAREFUL)
    command = [Path(sys.executable).parent / "mn", "--custom", f"{EXAMPLE},{folder}/careful.py"]
    command += ["--controller", "remote", "--test", "pingall", *words.split()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stderr


def tap(node, name=None):
    """A socket on a node's interface."""
    with linux.network_of(node.pid):
        return sockets.listener(name or node.intf().name, 2**22)


def heard(wire):
    """The frames that have come since this was last asked."""
    return list(iter(lambda: select.select([wire], [], [], 0)[0] and wire.recv(2**16), []))


def count(switch, counter):
    return switch.status().counters.get(counter, 0)


def count_uncached_flows(bridge):
    """By ovs-ofctl, the flows that a bridge holds besides its agent's flow cache."""
    flows = run("ovs-ofctl", "-O", "OpenFlow13", "--no-names", "--no-stats", "dump-flows", bridge)
    return sum(f"cookie={CACHE_COOKIE:#x}" not in line for line in flows.splitlines())
