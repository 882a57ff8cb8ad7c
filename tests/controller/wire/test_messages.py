"""The messages between the controller and an agent."""

from random import Random

import pytest

import ftroute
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
