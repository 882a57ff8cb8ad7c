"""Save every frame that crosses a link between switches, in one capture file."""

import bisect
import multiprocessing
import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from multiprocessing.connection import Connection

from ftroute import FileError
from ftroute._internal.commands import notice
from ftroute_controller._captures import pcapng
from ftroute_controller._lab.background import fork
from ftroute_controller._lab.faults import end_of
from ftroute_controller._lab.lab import Lab
from ftroute_controller._lab.taps import Arrival, Taps
from ftroute_controller._mininet.links import far_end, number_of
from ftroute_controller._plan.wiring import End

_ROUND_SECONDS = 0.02


@contextmanager
def recording(path: str | os.PathLike[str], lab: Lab) -> Iterator[None]:
    """Record while the block runs. A frame is saved once per link, at the port that it reaches.

    A process of its own does it, so that a busy drill does not hold it up.
    """
    ours, theirs = multiprocessing.Pipe()
    with closing(Taps(lab.net.switches)) as taps:
        fork(partial(_serve, taps, path, lab, theirs))
        theirs.close()
        try:
            yield
        finally:
            ours.send("finish")
            failure, dropped = ours.recv(), taps.take_drops()
    if failure:
        raise FileError(f"cannot write {os.fspath(path)}: {failure}")
    if dropped:
        notice(f"{os.fspath(path)} lacks {dropped:,} frames that came too fast to be saved")


def _interfaces(lab: Lab) -> dict[End, tuple[str, str]]:
    """The name and description of each port that a link reaches."""
    nodes = lab.wiring.nodes
    return {
        end_of(intf): (intf.name, f"{nodes[number_of(far_end(intf).node)]} -> {nodes[number]}")
        for number in nodes
        for intf in lab.switch(number).trunks()
    }


def _serve(taps: Taps, path: str | os.PathLike[str], lab: Lab, owner: Connection) -> None:
    failure = None
    try:
        _record(taps, path, lab, owner)
    except OSError as error:
        failure = error.strerror
    owner.recv()
    owner.send(failure)


def _record(taps: Taps, path: str | os.PathLike[str], lab: Lab, owner: Connection) -> None:
    interfaces = _interfaces(lab)
    indexes = {end: index for index, end in enumerate(interfaces)}
    # Written as it comes rather than atomically, so that Ctrl-C keeps what there is so far.
    with open(path, "wb") as stream:
        stream.write(pcapng.preamble(dict(interfaces.values())))
        waiting: list[Arrival] = []
        fresh: list[Arrival] = []
        finished_at = None
        while True:
            if finished_at is None and owner.poll(0 if len(fresh) > 1000 else _ROUND_SECONDS):
                finished_at = time.time_ns()
            # A frame that arrives during a round may be read before an earlier one elsewhere.
            complete_until = time.time_ns()
            fresh = taps.read()
            waiting = sorted(waiting + fresh)
            is_over = finished_at is not None and all(x.time > finished_at for x in fresh)
            ready = len(waiting) if is_over else bisect.bisect(waiting, (complete_until,))
            blocks = (pcapng.packet_block(indexes[x.end], x.time, x.frame) for x in waiting[:ready])
            stream.write(b"".join(blocks))
            stream.flush()
            del waiting[:ready]
            if is_over:
                return
