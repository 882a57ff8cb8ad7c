"""`ftroute build`."""

import click

from ftroute._cli.help import Command
from ftroute._cli.options import Source, json_option, topology_options
from ftroute._cli.output import print_json, print_table, say


@click.command(cls=Command)
@topology_options()
@click.option("-o", "--output", metavar="FILE", help="Save the network here, as a .ftr file.")
@json_option
def command(source: Source, output: str | None, as_json: bool) -> None:
    """Build labels and tables, and show their sizes."""
    from ftroute._drills.results import percentile
    from ftroute._network.build import connectivity_labels

    network = source.network
    if output is not None:
        network.save(output)
    labels = connectivity_labels(network)
    sizes = {
        "node_label_bytes": labels.node_sizes(),
        "link_label_bytes": labels.link_sizes(),
        "address_bytes": network.address_sizes(),
        "table_bytes": network.table_sizes(),
    }
    spread = {
        name: {"median": percentile(sorted(x), 50), "max": max(x, default=0), "total": sum(x)}
        for name, x in sizes.items()
    }
    if as_json:
        built = {name: getattr(network, name) for name in ("scheme", "hierarchy", "f", "k")}
        counts = {"trees": network.tree_count, "levels": labels.levels}
        print_json(built | counts | spread | {"output": output})
        return
    print_table(
        ("bytes in each", "median", "largest", "in all"),
        [
            (name.removesuffix("_bytes").replace("_", " "), *x.values())
            for name, x in spread.items()
        ],
        f"{source.topology}: {network.scheme}, f = {network.f}, k = {network.k},"
        f" {network.tree_count:,} trees",
    )
    if output is not None:
        say(f"Saved to {output}")
