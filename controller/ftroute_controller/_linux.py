"""The system calls for namespaces and interfaces that Python 3.11 does not wrap."""

import ctypes
import fcntl
import os
import signal
import socket
import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

_NEW_MOUNTS, _NEW_PIDS, _NEW_NETWORK = 0x20000, 0x20000000, 0x40000000
_RECURSIVE, _PRIVATE = 0x4000, 0x40000
_PR_SET_PDEATHSIG = 1
_GET_FLAGS, _SET_FLAGS, _UP, _RUNNING, _NO_ARP = 0x8913, 0x8914, 1, 0x40, 0x80
_FLAGS_REQUEST = struct.Struct("16sH22x")
_GET_MTU, _SET_MTU, _MTU_REQUEST = 0x8921, 0x8922, struct.Struct("16si20x")
_ETHTOOL, _GET_CHECKSUM_OFFLOAD, _ETHTOOL_REQUEST = 0x8946, 0x16, struct.Struct("16sP16x")
_PIDFD_GETFD = 438

DAEMON, AGENT, INSTRUMENT = 1, 2, 3
"""Real-time priorities, from the lowest. An instrument is what keeps or measures time."""


_LIBC = ctypes.CDLL(None, use_errno=True)


def _call(function: str, *arguments: object) -> int:
    if (result := int(getattr(_LIBC, function)(*arguments))) < 0:
        number = ctypes.get_errno()
        raise OSError(number, f"{function}: {os.strerror(number)}")
    return result


def unshare() -> None:
    """Take a new network and a private copy of the mounts; the next child gets process ID 1."""
    _call("unshare", _NEW_MOUNTS | _NEW_PIDS | _NEW_NETWORK)
    _call("mount", None, b"/", None, ctypes.c_ulong(_RECURSIVE | _PRIVATE), None)


def mount(kind: str, directory: str) -> None:
    """Mount a fresh proc, sysfs or tmpfs."""
    _call("mount", kind.encode(), directory.encode(), kind.encode(), ctypes.c_ulong(0), None)


def die_with_parent() -> None:
    """Have the kernel kill this process when its parent ends, however that happens."""
    _call("prctl", _PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def copy_descriptor(pid: int, descriptor: int) -> int:
    """A descriptor of this process's for a file that another has open."""
    process = os.pidfd_open(pid)
    try:
        return _call("syscall", *map(ctypes.c_long, (_PIDFD_GETFD, process, descriptor, 0)))
    finally:
        os.close(process)


def enter_network(pid: int) -> None:
    """Put this thread in a process's network for good."""
    with open(f"/proc/{pid}/ns/net") as away:
        _call("setns", away.fileno(), _NEW_NETWORK)


@contextmanager
def network_of(pid: int) -> Iterator[None]:
    """Put this thread in a process's network. Sockets and programs opened meanwhile stay there."""
    with open("/proc/thread-self/ns/net") as home:
        enter_network(pid)
        try:
            yield
        finally:
            _call("setns", home.fileno(), _NEW_NETWORK)


def run_first(thread: int = 0, priority: int = INSTRUMENT) -> None:
    """Run a thread ahead of all ordinary ones, if that is allowed, but not what it starts."""
    with suppress(PermissionError, ProcessLookupError):
        policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
        os.sched_setscheduler(thread, policy, os.sched_param(priority))


@contextmanager
def on_time(threads: Iterable[int] = (0,), priority: int = INSTRUMENT) -> Iterator[None]:
    """Have some threads, or else this one, `run_first` while the block runs."""
    usual = {}
    for thread in threads:
        with suppress(ProcessLookupError):
            usual[thread] = os.sched_getscheduler(thread), os.sched_getparam(thread)
            run_first(thread, priority)
    try:
        yield
    finally:
        for thread, before in usual.items():
            with suppress(PermissionError, ProcessLookupError):
                os.sched_setscheduler(thread, *before)


def threads_of(processes: Iterable[int]) -> Iterator[int]:
    """The threads of those processes that have not ended."""
    for pid in processes:
        with suppress(FileNotFoundError):
            yield from map(int, os.listdir(f"/proc/{pid}/task"))


def _ioctl(code: int, layout: struct.Struct, interface: str, value: int = 0) -> int:
    """Make a request of an interface, and return the value in the answer."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
        answer = fcntl.ioctl(handle, code, layout.pack(interface.encode(), value))
    return int(layout.unpack(answer)[1])


def mtu_of(name: str) -> int:
    """An interface's MTU."""
    return _ioctl(_GET_MTU, _MTU_REQUEST, name)


def has_carrier(name: str) -> bool:
    return bool(_ioctl(_GET_FLAGS, _FLAGS_REQUEST, name) & _RUNNING)


def set_mtu(name: str, mtu: int) -> None:
    _ioctl(_SET_MTU, _MTU_REQUEST, name, mtu)


def offloads_checksums(name: str) -> bool:
    """Whether an interface is left to finish the checksums of what it sends."""
    command = (ctypes.c_uint32 * 2)(_GET_CHECKSUM_OFFLOAD)
    _ioctl(_ETHTOOL, _ETHTOOL_REQUEST, name, ctypes.addressof(command))
    return bool(command[1])


def set_interface(name: str, up: bool, arp: bool = True) -> bool:
    """Do what `ip link set NAME up` or `down` does, without the delay of starting a program.

    Without `arp`, ARP is turned off too. Returns whether that changed anything.
    """
    before = _ioctl(_GET_FLAGS, _FLAGS_REQUEST, name)
    flags = (before | _UP if up else before & ~_UP) | (0 if arp else _NO_ARP)
    _ioctl(_SET_FLAGS, _FLAGS_REQUEST, name, flags)
    return flags != before


def set_ipv4(settings: Mapping[str, int]) -> None:
    """Change IPv4 settings of this network, named by their paths under /proc/sys/net/ipv4."""
    for name, value in settings.items():
        Path("/proc/sys/net/ipv4", name).write_text(str(value))


def set_ipv6(interface: str, **settings: int) -> None:
    """Change IPv6 settings of one interface of this network, or of "default", if it has IPv6."""
    folder = Path("/proc/sys/net/ipv6/conf", interface)
    if folder.exists():
        for name, value in settings.items():
            (folder / name).write_text(str(value))


def has_ipv6() -> bool:
    """Whether the kernel has IPv6 at all."""
    return os.path.isdir("/proc/sys/net/ipv6")
