"""The messages between the controller and an agent."""

import json
import zlib
from random import Random

import pytest

import ftroute
from ftroute_controller._wire import messages
from ftroute_controller._wire.messages import Provision, Reassembler


def test_a_message_survives_disorder_and_notices_damage():
    message, stale = (
        Provision(7, b"name", 2**64 - 1, Random(seed).randbytes(9000), (1, 0), (1,), b"")
        for seed in (0, 1)
    )
    pieces, reassembler = message.frames(), Reassembler()
    results = list(map(reassembler.add, [*stale.frames()[:3], pieces[1], *pieces[::-1]]))
    assert results == [None] * (len(results) - 1) + [message]
    with pytest.raises(ftroute.FormatError, match="damaged"):
        list(map(reassembler.add, [*pieces[:-1], pieces[-1][:-1] + bytes([pieces[-1][-1] ^ 1])]))


@pytest.mark.parametrize(
    ("message", "written"),
    [
        (messages.HostTable(()), ["Whereabouts", []]),
        (messages.Ack(3), ["Receipt", 3]),
        (messages.AddressQuery(b"\1"), ["Seek", {"": "01"}, False]),
        (messages.AddressConflict(b"\1", b"\2", True), ["Taken", {"": "01"}, {"": "02"}, True]),
        (messages.ProbeArrival(1, b"", 2), ["Heard", 1, {"": ""}, 2]),
    ],
)
def test_a_message_has_the_name_that_other_releases_know(message, written):
    (frame,) = message.frames()
    assert json.loads(zlib.decompress(frame[33:])) == written
    assert Reassembler().add(frame) == message
