"""`ftroute decode`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ftroute._internal.commands import (
    Command,
    Source,
    json_option,
    notice,
    optional_topology_argument,
    print_json,
    say,
    say_unused,
    typed_link,
)

if TYPE_CHECKING:
    from ftroute._internal.networks import Namer
    from ftroute_controller._captures.headers import LabelledFrame

DISSECTOR = Path(__file__).parent.parent / "ftroute.lua"


@click.command(cls=Command)
@click.argument("capture")
@optional_topology_argument
# Like --version, it prints a fixed text and needs no arguments.
@click.version_option(
    str(DISSECTOR),
    "--dissector",
    message="%(version)s",
    help="Print the path of the Wireshark dissector, and exit.",
)
@json_option
def decode(source: Source, capture: str, as_json: bool) -> None:
    """Print the label headers in a pcap or pcapng file.

    With the TOPOLOGY and options that the lab ran with, labels are shown as the links they name.
    """
    say_unused(() if source.topology else source.building, "without a TOPOLOGY")
    from ftroute._internal.networks import Namer
    from ftroute_controller._captures.headers import read_labelled

    namer = Namer(source.network) if source.topology else None
    rows = (_row(frame, namer) for frame in read_labelled(capture))
    if as_json:
        print_json({"frames": list(rows)})
    else:
        _print(rows, capture)


def _row(frame: LabelledFrame, namer: Namer | None) -> dict[str, Any]:
    packet, header = frame.packet, frame.header
    row = {
        "frame": frame.number,
        "time": packet.time,
        "interface": packet.interface,
        "description": packet.description,
    }
    if header is None:
        return row | {"error": frame.summary}
    labels = {"labels": header.labels, "recovery": [step.label for step in header.steps]}
    row |= {
        "packet": frame.summary,
        "header_bytes": len(frame.raw_header),
        "tree": header.tree,
        "waypoint": header.waypoint.number,
        "returning": header.returning,
        **{name: [label.hex() for label in some] for name, some in labels.items()},
    }
    return row if namer is None else row | namer.names(frame.raw_header)


def _print(rows: Iterable[dict[str, Any]], capture: str) -> None:
    start = None
    for row in rows:
        start = row["time"] if start is None else start
        where = row["description"] or row["interface"]
        parts = [f"{row['frame']:>6}", f"{row['time'] - start:10.6f}", where, *_contents(row)]
        say("  ".join(filter(None, parts)))
    if start is None:
        notice(f"{capture} has no frames with a label header; capture on a link between switches")


def _contents(row: dict[str, Any]) -> list[str]:
    if "error" in row:
        return [row["error"]]
    parts = [row["packet"], "tree {tree} waypoint {waypoint}, {header_bytes} bytes".format_map(row)]
    for title, labels, links in (
        ("failed", "labels", "failed_links"),
        ("via", "recovery", "recovery_links"),
    ):
        named = zip(row[labels], row.get(links, [None] * len(row[labels])), strict=True)
        if names := [typed_link(link) if link else label for label, link in named]:
            parts.append(f"{title}: {', '.join(names)}")
    if presumed := row.get("presumed"):
        parts.append(f"presumed dead: {', '.join(map(str, presumed))}")
    return parts + ["returning to its source"] * row["returning"]
