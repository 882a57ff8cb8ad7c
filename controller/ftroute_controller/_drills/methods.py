"""The methods of a comparison, and which of the lab's options each one gets."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ftroute import ParameterError
from ftroute._internal.switching import look_up
from ftroute_controller._frr.config import TIMERS

OURS = "ftroute"

LAB_KEYWORDS = "kill_controller", "bfd", "datapath", "pcap", "reconverge", "control_delay"


def method_names(baselines: Iterable[str]) -> list[str]:
    """ftroute, whether or not it is named, and then the others in their order."""
    from ftroute_controller._control.baselines import BASELINES

    if isinstance(baselines, str) or not isinstance(baselines, Iterable):
        raise ParameterError(f"baselines must come as a list, not {baselines!r}")
    names = list(baselines)
    if not names:
        raise ParameterError("name a baseline to compare ftroute with")
    for name in names:
        look_up("baseline", name, {**BASELINES, **TIMERS, OURS: None})
        if names.count(name) > 1:
            raise ParameterError(f"the baseline {name} is named twice")
    return list(dict.fromkeys([OURS, *names]))


def pcap_of(path: str | os.PathLike[str], method: str) -> str:
    """A method's own capture file: lab.pcapng becomes lab-ospf.pcapng."""
    stem, suffix = os.path.splitext(path)
    if Path(path).is_dir() or not os.path.basename(stem):
        raise ParameterError(f"the capture needs a file's name, not {os.fspath(path)!r}")
    return f"{stem}-{method}{suffix}"


def share_out(
    names: list[str], given: Mapping[str, Any]
) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """Each method's keywords for `LabSettings`, and notices of those that not all of them get."""
    bridged = [name for name in names if name not in TIMERS]
    takers = {
        "kill_controller": (bridged, "OSPF has no controller"),
        "control_delay": (bridged, "OSPF has no controller"),
        "datapath": (bridged, "OSPF's routers always forward in the kernel"),
        "reconverge": ([OURS], "a baseline builds no tables of ftroute's"),
    }
    shares = {name: {**given, "baseline": None if name == OURS else name} for name in names}
    notices = []
    for key, (fitting, why) in takers.items():
        is_given = given.get(key) is not None if key == "reconverge" else given.get(key)
        if is_given and fitting != names:
            notices.append(f"--{key.replace('_', '-')} applies only to {', '.join(fitting)}: {why}")
        for name in set(names).difference(fitting):
            shares[name].pop(key, None)
    if given.get("pcap") is not None:
        for name, share in shares.items():
            share["pcap"] = pcap_of(given["pcap"], name)
        files = ", ".join(share["pcap"] for share in shares.values())
        notices.append(f"each method has a capture of its own: {files}")
    return shares, notices
