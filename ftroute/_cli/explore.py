"""`ftroute explore`."""

import gc
import os
from contextlib import suppress
from typing import Any

import click

from ftroute._cli.help import Command
from ftroute._cli.options import Source, topology_options, with_options
from ftroute._cli.traffic import TRAFFIC_OPTIONS, take_demands


@click.command(cls=Command)
@topology_options()
@with_options(TRAFFIC_OPTIONS)
@click.option(
    "--rival",
    "rivals",
    multiple=True,
    metavar="MODULE:CLASS",
    help="Offer a router of your own too.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help="On loopback; 0 for any.  [default: 8642, or any if that is taken]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(
    source: Source, rivals: tuple[str, ...], port: int | None, no_browser: bool, **traffic: Any
) -> None:
    """Fail links and routers on a map in the browser, and watch packets and loads."""
    from ftroute._explore.explorer import Explorer, check_map_size
    from ftroute._explore.server import serve

    check_map_size(source.graph)
    demands = take_demands(source, traffic)
    is_file = os.path.isfile(source.topology)
    topology = os.path.abspath(source.topology) if is_file else source.topology
    own = [source.router(name, routers=True) for name in rivals]
    network = source.network_for(routers=True)
    explorer = Explorer(network, demands, traffic["capacity"], own, topology, source.reading)
    # A collection over a large network's objects would hold up a click for a tenth of a second.
    gc.freeze()
    # Ctrl-C is how it is meant to end.
    with suppress(KeyboardInterrupt):
        serve(explorer, port, browser=not no_browser)
