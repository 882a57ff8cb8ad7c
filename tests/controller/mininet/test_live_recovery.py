"""The network changes under the controller, or the machine refuses what ftroute asks of it."""

import importlib.util
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from own_network import CAREFUL, ring, run_mn, started

import ftroute
import ftroute_controller
from ftroute_controller import run_isolated
from ftroute_controller._programs import run, wait_until

pytestmark = pytest.mark.live

DEBIANS_MININET = Path("/usr/lib/python3/dist-packages/mininet")


def example(name):
    """One of the scripts that come with Mininet."""
    return Path(importlib.util.find_spec("mininet").origin).parent / "examples" / name


def patient_example(name):
    """Its code, made to wait for its switches, which the copy on PyPI does not do."""
    return example(name).read_text().replace("net.start()", "net.start(); net.waitConnected()")


def run_script(code, *wrapper, feed="", **options):
    """All that a script prints."""
    command = [*wrapper, sys.executable, "-c", CAREFUL + code]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, input=feed, text=True, timeout=120, **pipes, **options).stdout


def losses(output):
    return re.findall(r"(\d+)% dropped", output)


def test_ten_networks_in_a_row_each_pass_their_first_pingall(isolated, tmp_path):
    shapes = (
        "linear,4 tree,2 single,3 linear,2,2 linear,3 campus reversed,3 tree,2,3 linear,5 minimal"
    )

    # The hold-down is short, so that builds are made of each network's remains.
    @isolated("--reconverge", 0.1)
    def _(controller, log):
        for number, shape in enumerate(shapes.split(), 1):
            output = run_mn(tmp_path, f"--topo {shape} --switch ftroute")
            assert losses(output) == ["0"], output
            if number % 2:
                wait_until(lambda n=number: log().count("is forgotten") >= n, "a pause", 10)
        threads = Path(f"/proc/{controller.pid}/task")
        wait_until(lambda: len(list(threads.iterdir())) < 15, "the connections' threads to end", 30)


def test_deleted_flows_and_groups_come_back(isolated):
    def rules():
        flows = run("ovs-ofctl", "-O", "OpenFlow13", "--no-stats", "dump-flows", "s2")
        groups = run("ovs-ofctl", "-O", "OpenFlow13", "dump-groups", "s2")
        return sorted(flows.splitlines()), sorted(groups.splitlines()[1:])

    @isolated()
    def _(controller, log):
        with started(ring(3)) as net:
            whole = rules()
            assert "has lost" not in log()
            deletions = "del-flows s2", "del-groups s2", "del-flows s2 in_port=2"
            for words in (*deletions, "add-flow s2 priority=0,actions=drop"):
                lines = log().count("s2 has lost")
                run("ovs-ofctl", "-O", "OpenFlow13", *words.split())
                wait_until(lambda: rules() == whole, "the rules", 20)
                assert log().count("s2 has lost") > lines
            assert net.pingAll(10) == 0

            controller.kill()
            assert net["s2"].connected()
            run("ovs-ofctl", "del-flows", "s2")
            assert not net["s2"].connected()


def test_mininets_mobility_example(isolated):
    code = patient_example("mobility.py")
    code = re.sub(r"class MobilitySwitch\( OVSSwitch", "class MobilitySwitch( FtrouteSwitch", code)

    @isolated()
    def _(controller, log):
        output = run_script(f"from ftroute_controller import FtrouteSwitch\n{code}")
        assert losses(output) == ["0"] * 4, output


def test_mininets_router_example(isolated):
    code = patient_example("linuxrouter.py")
    code = code.replace("Mininet( topo=topo", "Mininet( topo=topo, switch=FtrouteSwitch")
    # The first answer must come from a host that has yet to speak, and a router's far address.
    commands = "h1 ping -c 1 -W 10 h2\nh3 ping -c 1 -W 10 172.16.0.1\npingall\n"

    @isolated()
    def _(controller, log):
        output = run_script(f"from ftroute_controller import FtrouteSwitch\n{code}", feed=commands)
        assert (output.count(" 0% packet loss"), losses(output)) == (2, ["0"]), output


TWO_RINGS = """
import runpy
router = runpy.run_path({path!r})

class TwoRings(router["NetworkTopo"]):
    def build(self):
        super().build()
        for number in (1, 2):
            home, far, spare = f"s{{number}}", f"s{{number}}1", f"s{{number}}2"
            self.addLink(home, self.addSwitch(far))
            self.addLink(far, self.addSwitch(spare))
            self.addLink(spare, home)
        self.addLink(self.addHost("a", ip="192.168.1.7/24", defaultRoute="via 192.168.1.1"), "s11")
        self.addLink(self.addHost("b", ip="172.16.0.7/12", defaultRoute="via 172.16.0.1"), "s21")
"""


def test_a_drill_follows_pings_through_a_router(cli, tmp_path):
    (tmp_path / "rings.py").write_text(TWO_RINGS.format(path=str(example("linuxrouter.py"))))
    for words, pairs in [
        ([example("linuxrouter.py")], 12),
        ([tmp_path / "rings.py", "--fail", "s1", "s11", "--fail", "s2", "s21"], 30),
    ]:
        result = cli("live", "--custom", *words, "--json", "--report", tmp_path / "page.html")
        assert result.exit_code == 0, result.stderr
        figures = json.loads(result.stdout)
        assert (figures["connected_pairs"], figures["reached_pairs"]) == (pairs, pairs)


SMALL_NETWORK = """
import ftroute_controller
topo = ftroute_controller.load_topo(None, "linear,2")
net = ftroute_controller.FtrouteNet(topo, waitConnected=True)
try:
    net.start()
    net.pingAll()
finally:
    net.stop()
"""


@pytest.mark.live("setpriv")
def test_a_missing_capability_is_named_at_once(isolated):
    @isolated()
    def _(controller, log):
        output = run_script(SMALL_NETWORK, "setpriv", "--bounding-set", "-sys_ptrace")
        assert (output.count("without CAP_SYS_PTRACE"), losses(output)) == (1, ["0"]), output
        output = run_script(SMALL_NETWORK, "setpriv", "--bounding-set", "-net_raw")
        assert re.search("LabError: .* CAP_NET_RAW", output), output


def test_settings_that_cannot_be_changed_are_done_without_and_no_bridge_is_named(isolated):
    @isolated()
    def _(controller, log):
        # As in most containers. Only these namespaces see the mounts.
        run("mount", "--bind", "-o", "ro", "/proc/sys", "/proc/sys")
        output = run_script(SMALL_NETWORK)
        assert (output.count("cannot turn off IPv6"), losses(output)) == (1, ["0"]), output

    def start_without_tun():
        run("mount", "-t", "tmpfs", "none", "/dev/net")
        return run_script(SMALL_NETWORK)

    assert "LabError: Open vSwitch made no" in run_isolated(start_without_tun)


@pytest.mark.live("unshare")
def test_the_lab_runs_in_a_user_namespace():
    if subprocess.run(["unshare", "-Ur", "true"]).returncode:
        pytest.skip("needs user namespaces")
    command = ["unshare", "-Ur", sys.executable, "-m", "ftroute", "live", "ring:3", "--failures=1"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stderr.count("net.core.wmem_max")) == (0, 1), done.stderr


def test_a_wiring_fault_is_raised_under_debians_mininet(isolated, tmp_path):
    if not DEBIANS_MININET.exists():
        pytest.skip("needs Debian's Mininet")
    (tmp_path / "debian").mkdir()
    (tmp_path / "debian/mininet").symlink_to(DEBIANS_MININET)

    @isolated("ring:3")
    def _(controller, log):
        code = "import mininet; print(mininet.__file__)" + SMALL_NETWORK.replace(",2", ",4")
        output = run_script(code, env=os.environ | {"PYTHONPATH": str(tmp_path / "debian")})
        assert "debian/mininet" in output
        assert "LabError: the network is not ready" in output, output


def test_an_interface_name_that_is_too_long_is_named():
    def add_link():
        net = ftroute_controller.FtrouteNet()
        ends = net.addHost("workstation"), net.addSwitch("s1")
        net.addLink(*ends, intfName1="eth0")
        net.addLink(*ends)

    with pytest.raises(
        ftroute.TopologyError, match="workstation-eth1, but Linux allows at most 15"
    ):
        run_isolated(add_link)
