"""`ftroute export`."""

import os

import click

import ftroute
from ftroute._cli.help import Command
from ftroute._cli.options import Source, json_option, topology_options
from ftroute._cli.output import print_json, say


@click.command(cls=Command)
@topology_options(used=())
@click.option(
    "-o", "--output", metavar="FILE", required=True, help="A .graphml or .json file, or .gz of one."
)
@click.option("--to", metavar="FORMAT", help="graphml or json, if FILE's name does not say.")
@json_option
def command(source: Source, output: str, to: str | None, as_json: bool) -> None:
    """Write a topology as GraphML or node-link JSON."""
    from ftroute._readwrite.export import format_for

    graph = source.graph
    paths = output, source.topology
    if all(map(os.path.isfile, paths)) and os.path.samefile(*paths):
        raise ftroute.ParameterError(
            f"{output} is the file being read, and would lose what ftroute does not keep; "
            "choose another name"
        )
    to = format_for(output, to, advice=", or name one of the two formats with --to")
    ftroute.save_topology(graph, output, format=to)
    nodes, links = len(graph), graph.number_of_edges()
    if as_json:
        print_json({"nodes": nodes, "links": links, "output": output})
    else:
        say(f"Saved to {output} (nodes: {nodes:,}, links: {links:,})")
