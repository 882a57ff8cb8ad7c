"""The options that say how to read a topology. Each is a keyword of `load_topology`."""

import click

from ftroute._cli.help import reading_option

READER_OPTIONS = [
    reading_option(
        "--weight",
        metavar="RULE",
        help="A link's cost: an attribute's name, hops, coordinates, inverse-capacity or 1/ATTR.",
    ),
    reading_option(
        "--format",
        metavar="NAME",
        help="One of <ftroute._readwrite.formats.FORMATS>. By default the content says.",
    ),
    reading_option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250."),
    reading_option(
        "--directions",
        type=click.Choice(["merge", "keep"]),
        help="Whether A-B and B-A in a file are one link or two.",
    ),
    reading_option("--delimiter", metavar="CHAR", help="A table's separator, or tab or space."),
    reading_option("--decimal", metavar="MARK", help="A table's decimal mark: point or comma."),
    reading_option(
        "--columns",
        metavar="NAMES",
        help="An edge list's columns in order, such as id,source,target,weight.",
    ),
    reading_option(
        "--header/--no-header",
        default=None,
        help="Whether an edge list's first row names its columns.",
    ),
    reading_option(
        "--ports",
        type=click.Choice(["split", "keep"]),
        help="Whether r1:eth0 in an edge list is a node and its port, or a name.",
    ),
    reading_option("--sheet", metavar="NAME", help="The sheet of an .xlsx workbook."),
    reading_option(
        "--hosts", metavar="NAMES", help="The nodes that are hosts, with commas, or none."
    ),
]

TABLE_KEYWORDS = ("encoding", "delimiter", "decimal", "columns", "header", "sheet")
"""Those that `load_demands` takes too."""
READER_KEYWORDS = ("weight", "format", "directions", "ports", "hosts", *TABLE_KEYWORDS)
