"""Find all that is missing before anything starts, and say how to mend it in one message."""

import importlib.util
import os
import shlex
import shutil
import sys

from ftroute_controller._errors import LabError

# Each program that the lab runs, and the Debian or Ubuntu package that has it.
PROGRAMS = {
    "ovs-vswitchd": "openvswitch-switch",
    "ovsdb-server": "openvswitch-switch",
    "ovsdb-tool": "openvswitch-switch",
    "ovs-vsctl": "openvswitch-switch",
    "ovs-ofctl": "openvswitch-switch",
    "ovs-appctl": "openvswitch-switch",
    "mnexec": "mininet",
    "ifconfig": "net-tools",
    "ip": "iproute2",
    "tc": "iproute2",
    "ethtool": "ethtool",
    "ping": "iputils-ping",
    "unshare": "util-linux",
}

# What OSPF needs besides, and the folders in which FRRouting's packages put its daemons.
FRR_PROGRAMS = {
    "zebra": "frr",
    "ospfd": "frr",
    "bfdd": "frr",
    "nsenter": "util-linux",
    "mount": "mount",
}
FRR_PATH = os.pathsep.join(["/usr/lib/frr", "/usr/libexec/frr"])

# The `live` extra's requirements, by the module that each provides.
MODULES = {"os_ken": "os-ken>=5.0", "mininet": "mininet==2.3.0.dev6"}

Lack = tuple[str, str]
"""What is missing, and the command that supplies it."""


def search_path() -> str:
    """PATH with the system's folders, which an ordinary user's PATH often lacks."""
    return os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])


def require_modules(*modules: str) -> None:
    """Refuse unless these modules of the `live` extra are installed."""
    _refuse(_missing_modules(*modules))


def require_lab(frrouting: bool = False) -> None:
    """Refuse unless this process can start a lab, with or without FRRouting's routers."""
    if sys.platform != "linux":
        raise LabError("the live network needs Linux: run it in a Linux virtual machine")
    programs = PROGRAMS | FRR_PROGRAMS if frrouting else PROGRAMS
    _refuse([*_missing_programs(programs), *_missing_modules(*MODULES), *_missing_root()])


def require_wirefilter() -> None:
    """Refuse unless the program is installed that delays links where the kernel cannot."""
    _refuse(_missing_programs({"wirefilter": "vde-wirefilter"}))


def _missing_programs(programs: dict[str, str]) -> list[Lack]:
    path = os.pathsep.join([search_path(), FRR_PATH])
    missing = [name for name in programs if not shutil.which(name, path=path)]
    packages = " ".join(dict.fromkeys(programs[name] for name in missing))
    sudo = "sudo " if os.geteuid() else ""
    return [(", ".join(missing), f"{sudo}apt-get install -y {packages}")] if missing else []


def _missing_modules(*modules: str) -> list[Lack]:
    missing = [name for name in modules if not importlib.util.find_spec(name)]
    command = [sys.executable, "-m", "pip", "install", *(MODULES[name] for name in missing)]
    return [("Python's " + " and ".join(missing), shlex.join(command))] if missing else []


def _missing_root() -> list[Lack]:
    # sudo resets PATH, so the command names this interpreter in full.
    again = shlex.join(["sudo", sys.executable, *sys.orig_argv[1:]])
    return [("root", again)] if os.geteuid() else []


def _refuse(lacks: list[Lack]) -> None:
    if lacks:
        needs = "; ".join(what for what, _ in lacks)
        commands = "".join(f"\n  {command}" for _, command in lacks)
        raise LabError(f"the live network needs {needs}. Run:{commands}")
