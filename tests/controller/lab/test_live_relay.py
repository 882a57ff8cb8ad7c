"""The relay that puts the controller at a distance."""

import socket
import time
from functools import partial

import pytest

from ftroute_controller._lab import relay
from ftroute_controller._lab.background import fork
from ftroute_controller._lab.isolation import isolate
from ftroute_controller._lab.openvswitch import lab_directory
from ftroute_controller._wire.addressing import LOOPBACK, OPENFLOW_PORT

pytestmark = pytest.mark.live

DELAY_SECONDS = 0.2


def test_bytes_are_held_back_each_way():
    """A busy machine can only make them later."""

    def cross_both_ways():
        listener = socket.create_server((LOOPBACK, OPENFLOW_PORT))
        server, switch = relay.listen(lab_directory()), socket.socket(socket.AF_UNIX)
        fork(partial(relay.relay, server, DELAY_SECONDS))
        switch.connect(server.getsockname())
        controller, _ = listener.accept()
        for sender, receiver in ((switch, controller), (controller, switch)):
            sent = time.monotonic()
            sender.sendall(b"!")
            assert receiver.recv(1) == b"!"
            assert time.monotonic() - sent >= DELAY_SECONDS

    isolate(cross_both_ways, interactive=False)
