"""A handle on an agent's process: start it, keep it running, ask it, configure it and kill it."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from multiprocessing.connection import Connection, wait

from ftroute_controller._agent.setup import AgentStatus, Setup
from ftroute_controller._errors import LabError

_TIMEOUT_SECONDS = 10

# A process's sockets close a moment before it has ended.
_DYING_SECONDS = 1.0

# After this many deaths in so short a time, one more agent would only die in the same way.
_MOST_DEATHS, _DEATHS_SECONDS = 10, 10.0

# A server that dies can spoil two requests: the one that it has just answered, and the next.
_ATTEMPTS = 3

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


def _fork_agent(request: bytes, descriptors: list[int]) -> tuple[int, int] | None:
    """A new agent's process ID, and a descriptor for that process. None if none will start."""
    with _fork_server_lock:
        for _ in range(_ATTEMPTS):
            requests, server = _fork_server(os.getpid())
            try:
                socket.send_fds(requests, [request], descriptors)
                pid = int(requests.recv(32))
            except (OSError, ValueError):
                _fork_server.cache_clear()
                requests.close()
                server.kill()
                server.wait()
                continue
            with suppress(OSError):
                return pid, os.pidfd_open(pid)
    return None


class AgentProcess:
    """The agent of the bridge `name`, in the network of the process `neighbour`.

    If it dies, another takes its place, with the same tables. `on_death` is then called, from any
    thread, and told whether that was done. It is not if the agents keep dying.
    """

    def __init__(
        self,
        name: str,
        directory: str,
        neighbour: int,
        setup: Setup,
        on_death: Callable[[bool], None],
    ) -> None:
        self._name, self._setup, self._on_death = name, setup, on_death
        self._request = json.dumps([name, directory, neighbour]).encode()
        self._memory = os.memfd_create(f"{name}'s tables")
        self._lock, self._serial = threading.RLock(), 0
        self._deaths: list[float] = []
        self.has_ended = False
        self._start()

    def _start(self) -> None:
        ours, theirs = socket.socketpair()
        with ours, theirs:
            if not (agent := _fork_agent(self._request, [theirs.fileno(), self._memory])):
                raise LabError(f"the agent of {self._name} did not start")
            self.pid, self._process = agent
            self._connection = Connection(ours.detach())
        threading.Thread(target=self._watch, args=[os.dup(self._process)], daemon=True).start()
        with suppress(OSError):
            self._connection.send(self._setup)

    def _watch(self, process: int) -> None:
        wait([process])
        os.close(process)
        self._replace_if_dead()

    def _replace_if_dead(self, patience: float = 0) -> bool:
        """Whether a new agent has been started."""
        with self._lock:
            if self.has_ended or not wait([self._process], patience):
                return False
            self._close()
            self._deaths.append(now := time.monotonic())
            is_replaced = False
            if sum(death > now - _DEATHS_SECONDS for death in self._deaths) < _MOST_DEATHS:
                with suppress(LabError):
                    self._start()
                    is_replaced = True
            self.has_ended = not is_replaced
            self._on_death(is_replaced)
            return is_replaced

    def ask(self, setup: Setup | None = None) -> AgentStatus | None:
        """Its status, once it has taken any new setup. None if it does not answer."""
        with self._lock:
            self._setup = setup or self._setup
            while not (status := self._exchange(setup)):
                if not self._replace_if_dead(_DYING_SECONDS):
                    return None
            restarts = {"restarts": len(self._deaths)} if self._deaths else {}
            return replace(status, counters={**status.counters, **restarts})

    def _exchange(self, setup: Setup | None) -> AgentStatus | None:
        with suppress(OSError, EOFError):
            self._serial += 1
            self._connection.send((self._serial, setup))
            while self._connection.poll(_TIMEOUT_SECONDS):
                serial, status = self._connection.recv()
                if serial == self._serial and isinstance(status, AgentStatus):
                    return status
        return None

    def kill(self) -> None:
        with self._lock:
            if not self.has_ended:
                with suppress(ProcessLookupError):
                    signal.pidfd_send_signal(self._process, signal.SIGKILL)
                wait([self._process])
                self._close()
                self.has_ended = True
            os.close(self._memory)

    def _close(self) -> None:
        os.close(self._process)
        self._connection.close()
