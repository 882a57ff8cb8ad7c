"""The options that say how to read a topology. Each is a keyword of `load_topology`."""

import click

READER_OPTIONS = [
    click.option(
        "--weight",
        metavar="RULE",
        help="A link's cost: an attribute's name, hops, coordinates, inverse-capacity or 1/ATTR.",
    ),
    click.option(
        "--format",
        metavar="NAME",
        help="The file's format, such as graphml or edgelist. By default its content says.",
    ),
    click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250."),
    click.option(
        "--directions",
        type=click.Choice(["merge", "keep"]),
        help="Whether A-B and B-A in a file are one link or two.",
    ),
    click.option("--delimiter", metavar="CHAR", help="A table's separator, or tab or space."),
    click.option("--decimal", metavar="MARK", help="A table's decimal mark: point or comma."),
    click.option(
        "--columns",
        metavar="NAMES",
        help="An edge list's columns in order, such as id,source,target,weight.",
    ),
    click.option(
        "--header/--no-header",
        default=None,
        help="Whether an edge list's first row names its columns.",
    ),
]

TABLE_KEYWORDS = ("encoding", "delimiter", "decimal", "columns", "header")
"""Those that `load_demands` takes too."""
READER_KEYWORDS = ("weight", "format", "directions", *TABLE_KEYWORDS)
