"""`ftroute info`."""

import click

from ftroute._cli.help import Command
from ftroute._cli.options import Source, json_option, topology_options
from ftroute._cli.output import print_facts, print_json, say, say_whole


@click.command(cls=Command)
@topology_options(used=())
@click.option("--names", is_flag=True, help="Also list the nodes, as other commands name them.")
@json_option
def command(source: Source, names: bool, as_json: bool) -> None:
    """Show what was read from a topology.

    Says which attribute became the weight, and what was merged, dropped or filled in.
    """
    from ftroute._graph.summary import summarise

    facts = summarise(source.graph)
    if source.saved:
        facts["format"] = "ftr"
    listed = [str(node) for node in source.graph] if names else []
    if as_json:
        print_json(facts | ({"names": listed} if names else {}))
        return
    facts["link_attributes"] = ", ".join(facts["link_attributes"]) or None
    # Reading printed the notices themselves.
    facts["notices"] = len(facts["notices"])
    for name in ("lans", "overloaded_routers", "links_with_two_costs"):
        if not facts[name]:
            del facts[name]
    title = facts.pop("name") or source.topology
    print_facts({name.replace("_", " "): value for name, value in facts.items()}, title)
    if listed:
        say()
    for name in listed:
        say_whole(name)
