"""Questions to a bridge's management socket, with a stand-in that gives set answers."""

import socket
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest

from ftroute_controller import LabError
from ftroute_controller._wire import management
from ftroute_controller._wire import openflow as of


def ports_reply(states, more):
    ports = b"".join(struct.pack("!I12x16s4xI24x", x, b"eth", state) for x, state in states.items())
    return of.message(of.MULTIPART_REPLY, struct.pack("!HH4x", 13, more) + ports)


@pytest.fixture
def live_ports(tmp_path, monkeypatch):
    """Ask for the live ports of a bridge that sends these bytes and then nothing more."""
    monkeypatch.chdir(tmp_path)

    def ask(answer):
        with socket.socket(socket.AF_UNIX) as server, ThreadPoolExecutor(1) as pool:
            server.bind("s1.mgmt")
            server.listen()
            asking = pool.submit(management.live_ports, "s1.mgmt")
            with server.accept()[0] as bridge:
                bridge.sendall(of.message(of.HELLO) + answer)
                bridge.shutdown(socket.SHUT_WR)
                return asking.result()

    return ask


def test_an_answer_in_several_parts_is_read_whole(live_ports):
    many = dict.fromkeys(range(1, 1021), 4)
    last = {2000: 4, 2001: 1, of.LOCAL: 4}
    answer = ports_reply(many, more=True) + ports_reply({1500: 4} | many, more=True)
    assert live_ports(answer + ports_reply(last, more=False)) == {*many, 1500, 2000}


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(ports_reply({1: 4}, more=True), "hung up"), (of.message(of.ERROR, bytes(4)), "refused")],
    ids=["cut off", "error"],
)
def test_half_an_answer_or_a_refusal_is_an_error(live_ports, answer, cause):
    with pytest.raises(LabError, match=cause):
        live_ports(answer)
