"""Headers as they arrive, in any released version."""

from ftroute import _kernel
from ftroute._switch.header import ANY_SWITCH, Header
from ftroute._switch.legacy import headers as old


def read_header(header: bytes) -> Header:
    return old.read_header(header)[0] if old.is_version_1(header) else Header.unpack(header)


def header_length(buffer: bytes) -> int:
    """The length of the header at the start of `buffer`, which must hold all of it."""
    measure = old.header_length if old.is_version_1(buffer) else _kernel.header_length
    return measure(buffer)


def heading(header: bytes) -> tuple[int, int]:
    """The tree and the waypoint, which is `ANY_SWITCH` if the next switch must read on."""
    if old.is_version_1(header):
        header = read_header(header).pack()
    tree, waypoint, read_on = _kernel.read_heading(header)
    return tree, ANY_SWITCH if read_on else waypoint
