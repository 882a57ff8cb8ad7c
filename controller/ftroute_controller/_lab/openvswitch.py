"""The lab's own Open vSwitch daemons, which share no database, socket or log with the machine's."""

import os
import re
import shutil
from pathlib import Path

from ftroute_controller import _linux as linux
from ftroute_controller._programs import run
from ftroute_controller._wire import management
from ftroute_controller._wire.openflow import CONTROLLER, FlowSelection

# The lab's files live in a tmpfs that only the lab can see, so even SIGKILL leaves none behind.
# It needs an existing folder to cover: the first of these.
_MOUNT_POINTS = ("/run/openvswitch", "/var/lib/openvswitch", "/run")
_EMPTY_DATABASE = "empty.db"

# ovs-vswitchd allocates and frees 32 buffers of a port's MTU at each look at the port. With a
# trunk's MTU, the C library would fetch that memory from the kernel and return it every time.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(16 * 2**20)}


def make_directory() -> None:
    """Make the lab's folder. Call it only inside the lab's namespaces."""
    directory = next(filter(os.path.isdir, _MOUNT_POINTS))
    linux.mount("tmpfs", directory)
    os.environ |= _variables(directory)
    run("ovsdb-tool", "create", f"{directory}/{_EMPTY_DATABASE}")


def lab_directory() -> Path:
    return Path(os.environ["OVS_RUNDIR"])


def management_path(bridge: str) -> str:
    return f"{lab_directory()}/{bridge}.mgmt"


def _variables(directory: str) -> dict[str, str]:
    return dict.fromkeys(("OVS_RUNDIR", "OVS_DBDIR", "OVS_LOGDIR", "OVS_SYSCONFDIR"), directory)


class Daemons:
    """An ovsdb-server and an ovs-vswitchd, whose files are in `directory`."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.environment = os.environ | _variables(str(directory)) | _KEEP_MEMORY

    def run(self, *command: str) -> str:
        """Run one of Open vSwitch's programs on these daemons."""
        return run(*command, env=self.environment)

    def start(self, *settings: str) -> None:
        """Start them in this thread's network, with `settings` as arguments of ovs-vsctl."""
        database, usual = self.directory / "conf.db", ("--detach", "--no-chdir", "--pidfile")
        logging = "--log-file", "-vconsole:err", "-vsyslog:off"
        shutil.copy(lab_directory() / _EMPTY_DATABASE, database)
        self.run("ovsdb-server", str(database), "--remote=punix:db.sock", *usual, *logging)
        self.run("ovs-vsctl", "--no-wait", "--", "init", *settings)
        self.run("ovs-vswitchd", *usual, *logging)

    def last_error(self) -> str:
        """The last complaint in ovs-vswitchd's log, which is gone once the lab is."""
        path = self.directory / "ovs-vswitchd.log"
        log = path.read_text(errors="replace") if path.exists() else ""
        complaints: list[str] = re.findall(r"\|(?:WARN|ERR|EMER)\|(.*)", log)
        return complaints[-1] if complaints else "its log gives no reason"

    def count_packet_ins(self, bridge: str) -> int:
        """The packets that a bridge's own counters say were sent to a controller, alive or not."""
        # Counters reach OpenFlow only when the datapath's cache is swept.
        self.run("ovs-appctl", "revalidator/purge")
        to_controller = FlowSelection(cookie=None, out_port=CONTROLLER)
        return management.count_flows(management_path(bridge), to_controller)[0].packets
