"""The fork server, which starts agents: `python -m ftroute_controller._agent PARENT_PID`.

Agents forked from one warm process start at once, and share its memory. Standard input is a
socket. Each request on it is a bridge's name, the folder of its sockets and a process in its
network, with the agent's end of a connection to its owner, and the file of its `Memory`. The
answer is the agent's process ID.
"""

import gc
import json
import os
import signal
import socket
import sys
import traceback
from functools import partial
from multiprocessing.connection import Connection, wait

from ftroute_controller import _linux as linux
from ftroute_controller._agent.loop import Loop
from ftroute_controller._programs import fork_tied


def main(parent_pid: int) -> None:
    """Serve requests until the parent ends. The agents end then too."""
    parent, requests = os.pidfd_open(parent_pid), socket.socket(fileno=0)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    # Garbage collection would write to every object, and so copy the pages that the agents share.
    gc.freeze()
    while parent not in wait([parent, requests]):
        request, descriptors, _, _ = socket.recv_fds(requests, 2**16, 2)
        if not request:
            return
        pid = fork_tied(partial(_run_agent, requests, request, *descriptors))
        for descriptor in descriptors:
            os.close(descriptor)
        requests.send(b"%d" % pid)


def _run_agent(requests: socket.socket, request: bytes, owner: int, memory_file: int) -> None:
    try:
        requests.close()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        name, directory, neighbour = json.loads(request)
        linux.enter_network(neighbour)
        # A decision takes far less time than the work that a failure gives the bridges.
        linux.run_first(priority=linux.AGENT)
        Loop(name, directory, Connection(owner), memory_file=memory_file).run()
    except Exception:
        traceback.print_exc()


if __name__ == "__main__":
    main(int(sys.argv[1]))
