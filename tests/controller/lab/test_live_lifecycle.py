"""The lab as a process: its prompt, its ends, and scripts of one's own."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from ftroute_controller import LabError, run_isolated
from ftroute_controller._programs import wait_until

pytestmark = pytest.mark.live

EXAMPLE = Path(__file__).parents[3] / "controller/examples/own_script.py"


def machine_state():
    sysctls = ["net/core/rmem_max", "net/ipv4/neigh/default/gc_thresh3", "kernel/pty/max"]
    sysctls += ["net/ipv4/ip_forward", "net/ipv4/conf/all/send_redirects"]
    folders = "/run/openvswitch", "/var/lib/openvswitch", "/run/frr", "/var/tmp/frr"
    return (
        socket.if_nameindex(),
        Path("/proc/self/mounts").read_text(),
        [Path("/proc/sys", name).read_text() for name in sysctls],
        [sorted(Path(name).glob("*")) for name in folders],
    )


def marked_processes(mark):
    """The processes that have `mark` in their environment, however they have been reparented."""
    found = []
    for environment in Path("/proc").glob("[0-9]*/environ"):
        with suppress(OSError):
            if mark.encode() in environment.read_bytes():
                found.append(environment.parent.name)
    return found


def read_until(stream, text):
    assert any(text in line for line in stream), f"the lab ended without saying {text!r}"


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        pytest.param(signal.SIGINT, [], id="Ctrl-C"),
        pytest.param(signal.SIGKILL, [], id="SIGKILL"),
        pytest.param(
            signal.SIGKILL,
            ["--baseline", "ospf-fast", "--bfd", 100],
            id="SIGKILL with OSPF",
            marks=pytest.mark.live("vtysh"),
        ),
    ],
)
def test_nothing_is_left_behind(spawn, tmp_path, ending, words):
    before, mark = machine_state(), f"TMPDIR={tmp_path}"
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    lab = spawn("live", "ring:5", "--kind", "flap", *words, env=environment, start_new_session=True)
    read_until(lab.stderr, "failure 1")
    assert len(marked_processes(mark)) > 15
    if ending == signal.SIGINT:
        os.killpg(lab.pid, ending)
        assert lab.wait(120) == 130
        assert marked_processes(mark) == []
        assert "Traceback" not in lab.stderr.read()
    else:
        lab.kill()
        wait_until(lambda: not marked_processes(mark), "the lab's processes to end")
    assert machine_state() == before
    assert list(tmp_path.iterdir()) == []


def test_two_labs_at_once_each_with_a_prompt(spawn):
    labs = [spawn("live", "ring:4", "--cli") for _ in range(2)]
    for lab in labs:
        read_until(lab.stderr, "ready")
    script = "link s1 s2 down\nh1 ping -c 1 -w 30 h2\npath h1 h2\npath h1 h9\nnames\ncounters\n"
    broken, _ = labs[0].communicate(script, timeout=120)
    whole, _ = labs[1].communicate("path h1 h2\npingall\nexit\n", timeout=120)
    assert [lab.returncode for lab in labs] == [0, 0]
    for text in ("1 received", "delivered: s1 s4 s3 s2", "called 'h9'", "s4\th4\t3", "tables="):
        assert text in broken
    assert "delivered: s1 s2\n" in whole
    assert "12/12 received" in whole


def test_an_error_or_a_crash_in_the_lab_comes_out():
    with pytest.raises(ZeroDivisionError):
        run_isolated(lambda: 1 / 0)
    with pytest.raises(LabError, match="before it had finished"):
        run_isolated(lambda: os._exit(3))
    assert run_isolated(socket.if_nameindex) == [(1, "lo")]


def test_the_example_script_works():
    done = subprocess.run([sys.executable, EXAMPLE], capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    assert "3 received" in done.stdout
