"""`ftroute topologies`."""

import click

import ftroute
from ftroute._cli.help import Command
from ftroute._cli.options import json_option
from ftroute._cli.output import print_json, print_table, say_whole
from ftroute._errors import ParameterError


@click.command(cls=Command)
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option("--sizes", is_flag=True, help="Also read each one, and count its nodes and links.")
@json_option
def command(words: tuple[str, ...], sizes: bool, as_json: bool) -> None:
    """List or search the names of TopoHub's networks.

    A name must hold every WORD, in any case. A WORD may be a pattern, such as 'sndlib/nobel-*'.
    """
    from ftroute._readwrite.topohub import close_topohub_names, search_topohub

    if not (names := search_topohub(words)):
        close = close_topohub_names(words[-1])
        advice = f"; did you mean {', '.join(close)}?" if close else ""
        raise ParameterError(f"no TopoHub name has {' and '.join(map(repr, words))}{advice}")
    graphs = map(ftroute.load_topology, names if sizes else ())
    rows = [(graph.name, len(graph), graph.number_of_edges()) for graph in graphs]
    if as_json:
        counted = {"sizes": {name: {"nodes": n, "links": m} for name, n, m in rows}}
        print_json({"topologies": names} | (counted if sizes else {}))
    elif sizes:
        print_table(("name", "nodes", "links"), rows)
    else:
        for name in names:
            say_whole(name)
