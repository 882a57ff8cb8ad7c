"""What an agent keeps for the one that takes its place if it dies, which then needs no controller.

It is in a file in memory, which the agent's owner holds open and never reads.
"""

import os
import pickle
import zlib
from contextlib import suppress
from typing import NamedTuple

from ftroute_controller._wire.messages import Binding, HostTable, Provision


class Memory(NamedTuple):
    provisions: tuple[Provision, ...] = ()
    using: int = 0
    host_table: HostTable | None = None
    hosts: tuple[Binding, ...] = ()


def save(descriptor: int, memory: Memory) -> None:
    os.pwrite(descriptor, zlib.compress(pickle.dumps(memory), 0), 0)


def load(descriptor: int) -> Memory:
    """Nothing, if none was saved, or if zlib's checksum shows that the agent died while saving."""
    with suppress(zlib.error):
        memory: Memory = pickle.loads(
            zlib.decompress(os.pread(descriptor, os.fstat(descriptor).st_size, 0))
        )
        return memory
    return Memory()
