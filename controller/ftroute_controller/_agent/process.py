"""A handle on an agent's process: start it, ask it, configure it and kill it."""

import json
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection

from ftroute_controller._agent.setup import AgentStatus, Setup
from ftroute_controller._errors import LabError

_TIMEOUT_SECONDS = 10

_fork_server_lock = threading.Lock()


@cache
def _fork_server(owner: int) -> tuple[socket.socket, "subprocess.Popen[bytes]"]:
    """The fork server of the process `owner`, and the socket that takes its requests."""
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        # -P keeps the working directory off the path of a process that runs as root.
        command = [sys.executable, "-P", "-m", "ftroute_controller._agent", str(owner)]
        return ours, subprocess.Popen(
            command, stdin=theirs.fileno(), stdout=subprocess.DEVNULL, start_new_session=True
        )


class AgentProcess:
    """The agent of the bridge `name`, in the network of the process `neighbour`."""

    def __init__(self, name: str, directory: str, neighbour: int, setup: Setup) -> None:
        ours, theirs = socket.socketpair()
        with theirs, _fork_server_lock:
            server, _ = _fork_server(os.getpid())
            request = json.dumps([name, directory, neighbour]).encode()
            try:
                socket.send_fds(server, [request], [theirs.fileno()])
                self.pid = int(server.recv(32))
                self._process = os.pidfd_open(self.pid)
            except (OSError, ValueError) as error:
                _fork_server.cache_clear()
                raise LabError(f"the agent of {name} did not start") from error
        self._connection, self._lock, self._serial = Connection(ours.detach()), threading.Lock(), 0
        self._connection.send(setup)

    def has_ended(self, patience: float | None = 0) -> bool:
        poller = select.poll()
        poller.register(self._process, select.POLLIN)
        return bool(poller.poll(patience))

    def ask(self, setup: Setup | None = None) -> AgentStatus | None:
        """Its status, once it has taken any new setup. None if it does not answer."""
        with self._lock, suppress(OSError, EOFError):
            self._serial += 1
            self._connection.send((self._serial, setup))
            while self._connection.poll(_TIMEOUT_SECONDS):
                serial, status = self._connection.recv()
                if serial == self._serial and isinstance(status, AgentStatus):
                    return status
        return None

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            signal.pidfd_send_signal(self._process, signal.SIGKILL)
        self.has_ended(patience=None)
        os.close(self._process)
        self._connection.close()
