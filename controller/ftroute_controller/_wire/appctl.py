"""Commands for ovs-vswitchd, on the socket that `ovs-appctl` uses."""

import json
import socket
from contextlib import suppress
from pathlib import Path

_TIMEOUT_SECONDS = 1.0


def socket_path(run_directory: str) -> str:
    """Raises `OSError` if no daemon has left its process ID there."""
    pid = Path(run_directory, "ovs-vswitchd.pid").read_text().strip()
    return f"{run_directory}/ovs-vswitchd.{pid}.ctl"


def request(command: str, *arguments: str) -> bytes:
    return json.dumps({"id": 0, "method": command, "params": arguments}).encode()


def ask(run_directory: str, command: str, *arguments: str) -> str:
    """What the daemon prints, or nothing if it refuses. Raises `OSError` if it does not answer."""
    with socket.socket(socket.AF_UNIX) as daemon:
        daemon.settimeout(_TIMEOUT_SECONDS)
        daemon.connect(socket_path(run_directory))
        daemon.sendall(request(command, *arguments))
        answer = b""
        while more := daemon.recv(2**16):
            with suppress(ValueError):
                return str(json.loads(answer := answer + more)["result"] or "")
    raise ConnectionResetError("it has hung up")
