"""Commands for ovs-vswitchd, on the socket that `ovs-appctl` uses."""

import json
from pathlib import Path


def socket_path(run_directory: str) -> str:
    """Raises `OSError` if no daemon has left its process ID there."""
    pid = Path(run_directory, "ovs-vswitchd.pid").read_text().strip()
    return f"{run_directory}/ovs-vswitchd.{pid}.ctl"


def request(command: str) -> bytes:
    return json.dumps({"id": 0, "method": command, "params": []}).encode()
