"""What the commands say before any lab starts."""

import os
import socket
import subprocess
import sys

import pytest

from ftroute_controller import _prerequisites

SCENARIO = os.path.join(os.path.dirname(__file__), "../../../topologies/nordic-cuts.toml")


@pytest.mark.parametrize("module", ["_commands", "_agent.__main__", "_captures.headers"])
def test_light_modules_load_no_heavy_library(module):
    script = f"import sys, ftroute_controller.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"os_ken", "mininet", "networkx", "numpy"}.intersection(loaded)


def test_all_that_is_missing_comes_in_one_message(cli, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr("shutil.which", lambda name, path: not name.startswith(("ovs", "eth")))
    monkeypatch.setattr(_prerequisites, "MODULES", {"no_such_module": "os-ken>=5.0"})
    monkeypatch.setattr(sys, "orig_argv", ["python", "bin/ftroute", "live", "my net.gml"])
    result = cli("live", "my net.gml")
    assert result.exit_code == 2
    assert result.stderr.splitlines()[1:] == [
        "  sudo apt-get install -y openvswitch-switch ethtool",
        f"  {sys.executable} -m pip install 'os-ken>=5.0'",
        f"  sudo {sys.executable} bin/ftroute live 'my net.gml'",
    ]


def test_missing_frrouting_is_named_only_to_those_who_need_it(cli, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name, path: name not in ("zebra", "ospfd", "tc"))
    with_ospf, without = (cli("live", "ring:4", *x) for x in (["--baseline", "ospf"], []))
    assert (with_ospf.exit_code, without.exit_code) == (2, 2)
    assert "apt-get install -y iproute2 frr\n" in with_ospf.stderr
    assert "apt-get install -y iproute2\n" in without.stderr


@pytest.mark.parametrize("command", ["live", "controller"])
def test_without_the_extra_there_is_advice_and_no_traceback(command):
    hide = "import sys; sys.modules.update(os_ken=None, mininet=None)"
    script = f"{hide}; from ftroute._cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, command, "ring:4"], capture_output=True, text=True
    )
    assert (done.returncode, "pip install 'os-ken>=5.0'" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["grid:30x30"], "at most 500 switches"),
        (["ring:4", "--failures", "-1"], "at least 0"),
        (["ring:4", "--delay", "5"], "a time with its unit"),
        (["ring:4", "--delay", "2s"], "at most 1 s"),
        (["ring:4", "--delay", "auto"], "no link has a delay"),
        (["--topo", "linear,2", "--delay", "auto"], "no link of the Topo"),
        (["ring:4", "--kind", "fire"], "choose from carrier"),
        (["ring:4", "--model", "luck"], "unknown failure model"),
        (["ring:4", "--baseline", "rip"], "choose from fast-failover"),
        (["ring:4", "--baseline", "ospf", "--kill-controller"], "OSPF has no controller"),
        (["ring:4", "--baseline", "ospf", "--control-delay", "5"], "OSPF has no controller"),
        (["ring:4", "--baseline", "ospf-fast", "--datapath", "user"], "forward in the kernel"),
        (["ring:4", "--baseline", "reactive,rip"], "choose from fast-failover"),
        (["ring:4", "--baseline", "reactive,"], "unknown baseline ''"),
        (["ring:4", "--baseline", "ftroute,reactive", "--baseline", "reactive"], "named twice"),
        (["ring:4", "--baseline", "ftroute,reactive", "--cli"], "takes one --baseline"),
        (["ring:4", "--baseline", "ftroute,reactive", "--pcap", "."], "needs a file's name"),
        (["ring:4", "--baseline", "ftroute,reactive", "--bfd", "0"], "at least 10"),
        (["ring:4", "--repeat", "0"], "at least 1"),
        (["ring:4", "--demands", "topology"], "no traffic matrix of its own"),
        (["ring:4", "--demands", "/no/such.csv"], "such.csv"),
        (["ring:4", "--demands", "uniform", "--between", "0", "1"], "leave one out"),
        (["ring:4", "--flow", "tcp", *["--between", "0", "1"] * 2], "named twice"),
        (["ring:4", "--flow", "udp:150M", "--between", 0, 1, "--between", 1, 0], "200 Mbit/s in"),
        (["ring:4", "--failures", "0", "--plot", "pings=a.svg"], "with failures has a pings"),
        ([SCENARIO, "--repeat", "2"], "--repeat does not apply with a scenario"),
        ([SCENARIO, "--baseline", "ftroute,reactive", "--plot", "timeline=a.svg"], "is of one"),
        (["ring:4", "--flow", "quic"], "choose from tcp, udp"),
        (["ring:4", "--flow", "udp:1G"], "from 100k to 200M"),
        (["ring:4", "--flow", "tcp:"], "from 100k to"),
        (["ring:4", "--flow", "tcp", "--between", "1", "1"], "two different hosts"),
        (["ring:4", "--between", "0", "1"], "none is asked for"),
        (["ring:4", "--plot", "flows=a.svg"], "only a live drill with --flow"),
        (["ring:4", "--cli", "--flow", "tcp"], "--flow does not apply with --cli"),
        (["ring:4", "--bfd", "0"], "at least 10"),
        (["ring:4", "--pairs", "0"], "at least 1"),
        (["ring:4", "--fail", "0", "2"], "no link between"),
        (["ring:4", "--fail-node", "Rome"], "unknown node"),
        (["ring:4", "--fail", "0", "1", "--kind", "switch"], "cannot fail as a switch"),
        (["ring:4", "--pcap", "/no/such/folder/a.pcapng"], "folder does not exist"),
        (["ring:4", "--cli", "--json"], "--json does not apply with --cli"),
        (["ring:4", "--link-rate", "fast"], "from 100k to 1G"),
        (["ring:4", "--link-rate", "capacity"], "no link has a capacity"),
        (["ring:4", "--control-delay", "nan"], "from 0 to 250"),
        (["ring:4", "--reconverge", "-1"], "reconverge must be a number from 0"),
        (["ring:4", "--reconverge", "1", "--baseline", "reactive"], "does not reconverge"),
        (["ring:4", "--topo", "tree"], "--topo does not apply with a TOPOLOGY"),
        ([], "give a TOPOLOGY"),
        (["--topo", "tree", "--weight", "hops"], "--weight does not apply without a TOPOLOGY"),
        ([SCENARIO, "--failures", "1"], "--failures does not apply with a scenario"),
        ([SCENARIO, "--pcap", SCENARIO], "it is an input"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, monkeypatch, words, cause):
    monkeypatch.setattr("ftroute_controller._cli.live.require_lab", lambda _: None)
    monkeypatch.setattr("ftroute_controller._lab.launch.isolate", lambda *_: pytest.fail("a lab"))
    result = cli("live", *words)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_port_in_use_is_refused(spawn):
    pytest.importorskip("os_ken")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        process = spawn("controller", "ring:4", "--port", taken.getsockname()[1])
        _, complaint = process.communicate(timeout=120)
    assert (process.returncode, "already in use" in complaint) == (2, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--scheme", "luck"], "unknown scheme"),
        (["--app", "no_such_module"], "cannot load the application no_such_module"),
        (["--app", "json"], "json defines no subclass of OSKenApp"),
        (["--app", "ryu.app.no_such_sample"], "samples are looked for in this folder"),
    ],
)
def test_a_controller_refuses_before_it_listens(spawn, words, cause):
    pytest.importorskip("os_ken")
    process = spawn("controller", *words)
    _, complaint = process.communicate(timeout=120)
    assert (process.returncode, cause in complaint) == (2, True), complaint
