"""One router's daemons, which share no file, socket or log with the machine's FRRouting."""

import os
import re
import shutil
import signal
import socket
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing.connection import wait
from pathlib import Path

from ftroute_controller._errors import LabError
from ftroute_controller._prerequisites import FRR_PATH
from ftroute_controller._programs import PATIENCE_SECONDS, run

# The daemons keep state at fixed paths. Cover those with empty folders, and the router's own.
_COVER = """
for folder in /run /var/tmp /var/lib/frr /etc/frr; do
    if [ -d $folder ]; then mount -n -t tmpfs tmpfs $folder; fi
done
if [ -d /etc/frr ]; then : >/etc/frr/vtysh.conf; fi
mkdir /run/frr
mount -n --no-canonicalize --bind . /run/frr
"""

# A newer daemon keeps its output open, so whoever read it from a pipe would wait for ever.
_DETACH = 'said=$1; shift; "$@" >$said 2>&1 || { cat $said >&2; exit 1; }'

# Root of a user namespace cannot become the user frr. Any user must be in the shell's group.
_AS_ROOT = "--user", "root", "--group", "frrvty"

# A daemon's shell takes a command that ends in a zero. Its answer ends in this and a status.
_END = b"\0\0\0"


def version() -> str:
    """The version of FRRouting that is installed."""
    return "".join(re.findall(r"version (\S+)", run(_program("zebra"), "--version"))[:1])


def _program(name: str) -> str:
    return shutil.which(name, path=FRR_PATH) or name


class FrrDaemons:
    """They run in the network and the mounts of the process `pid`, which must be its own.

    There, `vtysh` finds them. From outside, their sockets and logs are in `directory`.
    """

    def __init__(self, directory: Path, pid: int) -> None:
        self.directory = directory
        self._enter = "nsenter", f"--target={pid}", "--net", "--mount"
        self._running: dict[str, int] = {}
        if os.path.samefile(f"/proc/{pid}/ns/mnt", "/proc/self/ns/mnt"):
            raise LabError("FRRouting's daemons need mounts of their own")
        directory.mkdir()
        (directory / "empty.conf").touch()
        run(*self._enter, "sh", "-ec", f'cd "$1"\n{_COVER}', "sh", str(directory))

    def start(self, *names: str) -> None:
        """Start zebra, which keeps the kernel's routes, and these others, all unconfigured."""
        # Where there is a management daemon, zebra calls for it without a pause until it is there.
        manager = ["mgmtd"] if shutil.which("mgmtd", path=FRR_PATH) else []
        for name in (*manager, "zebra", *names):
            options = ["--daemon", "--vty_port", "0", "--log", f"file:/run/frr/{name}.log"]
            if name not in manager:
                options += ["--config_file", "/run/frr/empty.conf"]
            detached = "sh", "-c", _DETACH, "sh", f"/run/frr/{name}.out", _program(name)
            run(*self._enter, *detached, *options, *_AS_ROOT)
            self._running[name] = os.pidfd_open(self._pid_of(name))

    def processes(self) -> list[int]:
        return list(map(self._pid_of, self._running))

    def _pid_of(self, name: str) -> int:
        return int((self.directory / f"{name}.pid").read_text())

    def stop(self) -> None:
        """Kill them, with no chance to say goodbye."""
        while self._running:
            with open(self._running.popitem()[1]) as process, suppress(ProcessLookupError):
                signal.pidfd_send_signal(process.fileno(), signal.SIGKILL)
                wait([process.fileno()], PATIENCE_SECONDS)

    def configure(self, name: str, lines: Iterable[str]) -> None:
        """Send configuration, and raise if a line is refused. In a file it would be skipped."""
        if name == "zebra" and "mgmtd" in self._running:
            for line in lines:
                self._configure_zebra(line)
        else:
            self._send(name, lines)

    def _configure_zebra(self, line: str) -> None:
        """Each release moves more of zebra's commands to mgmtd, as 10.7 did `zebra work-queue`."""
        try:
            self._send("zebra", [line])
        except LabError as error:
            if "Unknown command" not in str(error):
                raise
            self._send("mgmtd", [line])

    def _send(self, name: str, lines: Iterable[str]) -> None:
        self.ask(name, "configure terminal", *lines, "end")

    def ask(self, name: str, *commands: str) -> str:
        """What one daemon prints for these commands. It costs far less than starting vtysh."""
        try:
            with socket.socket(socket.AF_UNIX) as shell:
                shell.settimeout(PATIENCE_SECONDS)
                shell.connect(str(self.directory / f"{name}.vty"))
                return "".join(_exchange(shell, name, x) for x in ("enable", *commands))
        except OSError as error:
            raise LabError(f"FRRouting's {name} does not answer: {error}") from error


def _exchange(shell: socket.socket, name: str, command: str) -> str:
    shell.sendall(command.encode() + b"\0")
    answer = b""
    while answer[-4:-1] != _END:
        if not (more := shell.recv(2**16)):
            raise ConnectionResetError("it has ended")
        answer += more
    text, status = answer[:-4].decode(errors="replace"), answer[-1]
    if status:
        raise LabError(f"FRRouting's {name} refused `{command.strip()}`: {text.strip()}")
    return text
